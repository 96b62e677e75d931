"""The wavelet packets of the box: their leaves, their table and the signal rebuilt from the chosen ones."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.dsp.packets import Packets
from bspm.figures.time_frequency import draw_leaves, draw_rebuilt, packets_figure
from bspm.storage.transforms import save_transform
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.setting_controls import setting_choice
from bspm.viewer.panels.transforms import BANK_CHOICES, TransformPanel, transformed
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.table_panel import TablePanel

_LEVELS = {None: "Usual depth"} | {level: f"Level {level}" for level in range(1, 11)}


def toggle_leaf(session: Session, result: Packets, leaf: int) -> None:
    """Without the last of the chosen leaves, the choice is the box's again."""
    leaves = sorted(set(np.flatnonzero(result.chosen).tolist()) ^ {leaf})
    session.change_settings("scalogram", leaves=leaves)


class LeavesPanel(TransformPanel):
    title, kind = "Packets", "packets"
    hint = "The power of each leaf in the box. Click a leaf to take it into the rebuilt signal, or out."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_tool(setting_choice(session, "scalogram", "packet_wavelet", BANK_CHOICES))
        self.add_tool(setting_choice(session, "scalogram", "packet_level", _LEVELS, also={"leaves": ()}))
        self.canvas.mpl_connect("button_press_event", self._click)

    def draw(self, figure: Figure) -> None:
        draw_leaves(figure.add_subplot(), self.found)
        self._drawn = self.found.packets

    def _click(self, event: Any) -> None:
        if event.button == 1 and event.inaxes is not None:
            toggle_leaf(
                self.session, self._drawn, int(np.searchsorted(self._drawn.bands_hz[:-1, 1], event.xdata))
            )


class RebuiltPanel(TransformPanel):
    title, kind = "Rebuilt", "packets"
    hint = "The box's signal, and what the chosen leaves make of it."

    def draw(self, figure: Figure) -> None:
        draw_rebuilt(figure.add_subplot(), self.found)

    def time_axes(self) -> list[Axes]:
        return self.canvas.figure.axes

    def table(self) -> Table:
        result = self.found.packets
        return columns({"time_ms": result.times_ms, "signal_uv": result.uv, "rebuilt_uv": result.rebuilt_uv})


class LeafTablePanel(TablePanel):
    title = "Leaves"
    hint = "In frequency order. Click a row to take the leaf into the rebuilt signal, or out."
    follows = Change.STUDY | Change.LEAD
    stretched_column = 2

    def table(self) -> Table:
        self._found = transformed(self, "packets")[0]
        rows = [
            ["✓" * chosen, leaf, f"{low_hz:.4g}–{high_hz:.4g}", *values]
            for leaf, low_hz, high_hz, *values, chosen in self._found.packets.table()[1]
        ]
        return ["", "Leaf", "Hz", "RMS µV", "µV²", "%"], rows

    def row_clicked(self, row: int) -> None:
        toggle_leaf(self.session, self._found.packets, row)

    def figure(self) -> Figure:
        return packets_figure(self._found)

    def save_table(self, path: Path) -> None:
        save_transform(self._found.exported("packets"), path)
