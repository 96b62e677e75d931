"""The settings of the analysis, a step at a time."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from bspm.model.settings import Settings
from bspm.model.study import Applied
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, button, label, row
from bspm.viewer.widgets.settings_form import SettingsForm, scrolling

_SECTIONS = {
    "conditioning": "Reference, baseline, mains",
    "filters": "Optional filters",
    "detection": "Finding beats",
    "averaging": "Averaging",
    "waves": "Wave limits",
    "maps": "Interpolation",
    "study": "Subject and span",
}
_CHOSEN_BY_MOUSE = ("mode", "like_beat", "chosen_beats")  # in the panel of the ways of averaging


class AnalysisSettingsPanel(Panel):
    title = "Settings"
    hint = "A change reruns the steps that it affects, and can be undone."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.section = Choice(_SECTIONS, lambda _: self.redraw())
        self.defaults = button("Defaults", self._restore, tooltip="Put back the defaults of this step")
        self.forms: dict[str, SettingsForm] = {}
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 0, 0)
        for name in _SECTIONS:
            form = SettingsForm(
                getattr(Settings(), name), partial(self._change, name), names=_defaults(name), explained=True
            )
            self.forms[name] = form
            form.hide()
            layout.addWidget(form)
        self.applied = label(wrap=True)
        layout.addWidget(row(self.applied, margins=(4, 0, 4, 0)))
        layout.addStretch()
        self.add_controls(row(self.section, None, self.defaults, margins=(4, 2, 4, 2)))
        self.set_view(scrolling(content))
        self.export_button.hide()

    def refresh(self, changed: Change) -> None:
        for name, form in self.forms.items():
            form.show_section(getattr(self.study.settings, name))
            form.setVisible(name == self.section.value)
        self.applied.setText(_in_effect(self.study.applied))
        self.applied.setVisible(self.section.value == "conditioning")
        section = getattr(self.study.settings, self.section.value)
        defaults = _defaults(self.section.value)
        self.defaults.setEnabled(any(getattr(section, key) != defaults[key] for key in defaults))

    def _change(self, section: str, name: str, value: Any) -> None:
        self.session.change_settings(section, **{name: value})

    def _restore(self) -> None:
        name = self.section.value
        self.session.correct(
            f"Restore the defaults of {name}", lambda study: study.settings.changed(**{name: _defaults(name)})
        )


def _in_effect(applied: Applied) -> str:
    zero = "no zero" if applied.knot_ms is None else "zero at {:.0f} to {:.0f} ms".format(*applied.knot_ms)
    mains = "no mains" if applied.mains_hz is None else f"{applied.mains_hz:.4g} Hz"
    return f"In effect: reference {applied.reference}, {zero}, {mains} subtracted."


def _defaults(section: str) -> dict[str, Any]:
    values = vars(getattr(Settings(), section))
    return {name: values[name] for name in values if section != "averaging" or name not in _CHOSEN_BY_MOUSE}
