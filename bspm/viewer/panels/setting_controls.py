"""Controls that each show a setting of the current study, and change it as a step that can be undone."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from PySide6.QtWidgets import QPushButton

from bspm.analysis.corrections import with_times_set
from bspm.model.settings import Settings
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, popover
from bspm.viewer.widgets.settings_form import SettingsForm

_XYZ_SOURCES = {
    "auto": "The best source",
    "recorded": "Recorded leads",
    "frank": "Frank's electrodes",
    "torso": "The torso",
    "kors": "12 leads, Kors",
    "inverse_dower": "12 leads, inverse Dower",
}


def follow_settings(session: Session, show: Callable[[Settings], object]) -> None:
    """Call `show` now, and whenever the current study's settings may have changed."""

    def follow(changed: Change) -> None:
        if changed & Change.STUDY and session.current is not None:
            show(session.study.settings)

    session.changed.subscribe(follow)
    follow(Change.STUDY)


def setting_choice(
    session: Session,
    section: str,
    name: str,
    options: Mapping[Any, str],
    *,
    tooltip: str = "",
    also: Mapping[str, Any] | None = None,
) -> Choice:
    """A value that was set elsewhere joins the options. `also` is set along with each choice."""

    def choose(value: Any) -> None:
        session.change_settings(section, **{name: value}, **also or {})

    def show(settings: Settings) -> None:
        value = getattr(getattr(settings, section), name)
        choice.set_options({**options, value: options.get(value, str(value))})
        choice.set_value(value)

    choice = Choice(options, choose, tooltip=tooltip)
    choice.setObjectName(name)
    follow_settings(session, show)
    return choice


def settings_popover(session: Session, text: str, section: str, names: Iterable[str]) -> QPushButton:
    form = SettingsForm(
        getattr(Settings(), section),
        lambda name, value: session.change_settings(section, **{name: value}),
        names=names,
    )
    follow_settings(session, lambda settings: form.show_section(getattr(settings, section)))
    return popover(text, form)


def set_times(session: Session, label: str, section: str, **values: Any) -> None:
    """For settings that are times on the template."""
    session.correct(label, lambda study: with_times_set(study, **{section: values}))


def xyz_choice(session: Session) -> Choice:
    return setting_choice(session, "vectors", "xyz_source", _XYZ_SOURCES)
