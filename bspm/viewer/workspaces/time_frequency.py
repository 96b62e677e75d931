"""The scalogram of one lead, over the packets of a box that is drawn on it."""

from PySide6.QtWidgets import QWidget

from bspm.analysis.time_frequency import named_leads
from bspm.model.errors import InputError
from bspm.model.settings import Settings
from bspm.viewer.panels.packets import LeafTablePanel, LeavesPanel, RebuiltPanel
from bspm.viewer.panels.setting_controls import follow_settings, setting_choice
from bspm.viewer.panels.transforms import LevelsPanel, ScalogramPanel, SubjectsPanel
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, NumberBox, button, row
from bspm.viewer.workspace import Column, Row, Tabs, Workspace

_WAVES = {"beat": "Whole beat", "p": "P", "qrs": "QRS", "t": "ST-T", "qrst": "QRST"}
_NO_BOX = {"box_ms": (), "box_hz": (), "leaves": ()}


def build(workspace: Workspace) -> None:
    session = workspace.session
    main = Tabs(ScalogramPanel(session), LevelsPanel(session), SubjectsPanel(session))
    packets = Column(LeavesPanel(session), RebuiltPanel(session), LeafTablePanel(session))
    workspace.add_toolbar(_controls(session))
    workspace.arrange(Row(main, packets, shares=(64, 36)))


def _controls(session: Session) -> QWidget:
    def show(settings: Settings) -> None:
        chosen = settings.scalogram
        lead.set_options(
            {"": "The picked electrode"} | {label: label for label in named_leads(session.study)}
        )
        lead.set_value(chosen.lead)
        highpass.set_value(chosen.highpass_hz)
        clear.setEnabled(any(getattr(chosen, name) for name in _NO_BOX))

    def set_highpass() -> None:
        if highpass.text().strip() and highpass.value is None:
            show(session.study.settings)
            raise InputError("Type the high-pass in Hz, or nothing for none.")
        session.change_settings("scalogram", highpass_hz=highpass.value)

    def clear_box() -> None:
        session.correct("Clear the box", lambda study: study.settings.changed(scalogram=_NO_BOX))

    lead = Choice({}, lambda label: session.change_settings("scalogram", lead=label))
    lead.setObjectName("lead")
    wave = setting_choice(session, "scalogram", "wave", _WAVES, also=_NO_BOX)
    highpass = NumberBox(set_highpass, placeholder="none")
    clear = button("Clear box", clear_box, tooltip="Take the packets of the whole wave")
    follow_settings(session, show)
    return row("Lead", lead, "Wave", wave, "High-pass", highpass, "Hz", None, clear)
