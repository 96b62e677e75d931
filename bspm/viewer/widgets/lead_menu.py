"""The menu of a lead, wherever it is clicked."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from bspm.viewer.state import corrections
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import show_menu


def show_lead_menu(parent: QWidget, session: Session, label: str, place: QPoint) -> None:
    session.pick_lead(label)
    bad = label not in session.study.bad_leads
    text = f"Mark {label} {'bad' if bad else 'good'}"
    show_menu(parent, place, {text: lambda: corrections.mark_lead(session, label, bad=bad)})
