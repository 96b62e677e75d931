"""What can be done to a lead or to beats, wherever they are clicked."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from bspm.viewer.state import corrections
from bspm.viewer.state.beats import name_beats
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import show_menu

Entries = dict[str, Callable[[], object]]


def lead_entries(session: Session, label: str) -> Entries:
    bad = label not in session.study.bad_leads
    return {
        f"Mark {label} {'bad' if bad else 'good'}": partial(corrections.mark_lead, session, label, bad=bad)
    }


def show_lead_menu(parent: QWidget, session: Session, label: str, place: QPoint) -> None:
    session.pick_lead(label)
    show_menu(parent, place, lead_entries(session, label))


def beat_entries(session: Session) -> Entries:
    """For the chosen beats."""
    chosen, averaged = session.beats, session.study.beats.averaged
    if not chosen or len(averaged) == 1:
        return {}
    entries: Entries = {}
    name, include = name_beats(chosen), partial(corrections.include_beats, session, chosen)
    if averaged[list(chosen)].any():
        entries[f"Exclude {name} from the average"] = partial(include, included=False)
    if not averaged[list(chosen)].all():
        entries[f"Include {name} in the average"] = partial(include, included=True)
    entries[f"Remove {name}"] = partial(corrections.remove_beats, session, chosen)
    entries[f"Average exactly {name}"] = partial(corrections.average_exactly, session, chosen)
    if len(chosen) == 1:
        entries[f"Average the beats like {name}"] = partial(corrections.average_like, session, chosen[0])
        entries[f"Map {name}"] = partial(_map_single_beat, session)
    return entries


def _map_single_beat(session: Session) -> None:
    session.set_display(single_beat=True)
    session.workspace_wanted.emit("maps")
