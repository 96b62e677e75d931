"""The filtered QRS and P wave over their maps and their noise, beside the measures."""

from PySide6.QtWidgets import QPushButton

from bspm.analysis.late_potentials import OWN_LIMITS
from bspm.model.settings import Settings
from bspm.viewer.panels.filtered_wave import FilteredWavePanel
from bspm.viewer.panels.late_maps import MAP_CHOICES, LateMapPanel
from bspm.viewer.panels.late_measures import (
    AttractorPanel,
    LateMeasuresPanel,
    NoiseByCountPanel,
    NoiseSpectrumPanel,
)
from bspm.viewer.panels.setting_controls import follow_settings, setting_choice, settings_popover, xyz_choice
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments, button, row
from bspm.viewer.widgets.flat_view import FlatView
from bspm.viewer.widgets.torso_view import TorsoView
from bspm.viewer.workspace import Column, Row, Tabs, Workspace

_SECTION = "late_potentials"
_HIGHPASS = {hz: f"{hz:g} Hz" for hz in (25.0, 40.0, 80.0)}
_MORE = (
    "highpass_hz",
    "lowpass_hz",
    "noise_windows",
    "max_noise_uv",
    "max_fqrs_ms",
    "min_rms40_uv",
    "max_las40_ms",
)


def build(workspace: Workspace) -> None:
    def redraw(_: object) -> None:
        for panel in maps:
            panel.redraw()

    session, shown = workspace.session, Segments(MAP_CHOICES, redraw)
    maps = [LateMapPanel(session, view, shown) for view in (TorsoView(), FlatView())]
    workspace.add_toolbar(
        row(
            *(
                "High-pass",
                setting_choice(session, _SECTION, "highpass_hz", _HIGHPASS),
                _reset_button(session),
            ),
            *(None, "Map", shown, None),
            *("X, Y, Z from", xyz_choice(session), settings_popover(session, "More", _SECTION, _MORE)),
        )
    )
    waves = Row(FilteredWavePanel(session, "qrs"), FilteredWavePanel(session, "p"), shares=(6, 4))
    below = Row(
        maps[0], Tabs(maps[1], NoiseSpectrumPanel(session), NoiseByCountPanel(session)), shares=(4, 6)
    )
    beside = Column(LateMeasuresPanel(session), AttractorPanel(session), shares=(60, 40))
    workspace.arrange(Row(Column(waves, below, shares=(45, 55)), beside, shares=(70, 30)))


def _reset_button(session: Session) -> QPushButton:
    def reset() -> None:
        unset = dict.fromkeys(OWN_LIMITS)
        session.correct("Find the limits again", lambda study: study.settings.changed(late_potentials=unset))

    def enable(settings: Settings) -> None:
        widget.setEnabled(any(getattr(settings.late_potentials, name) is not None for name in OWN_LIMITS))

    widget = button("Find limits again", reset, tooltip="Drop the limits that were dragged")
    follow_settings(session, enable)
    return widget
