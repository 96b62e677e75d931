"""A, B and their difference side by side, flat or on the standard torso."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure
from PySide6.QtWidgets import QGridLayout, QWidget

from bspm.figures.comparison import comparison_figure
from bspm.figures.comparison_style import PARTS, comparison_scales, measures_text
from bspm.figures.flat import flat_heights
from bspm.figures.landmarks import SIDES
from bspm.figures.scale import ColourScale
from bspm.maps.comparison import Comparison
from bspm.maps.pair_summary import pair_notes, point_table
from bspm.viewer.panel import Panel, Table
from bspm.viewer.state.compare import Comparing
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.colour_bar import ColourBar
from bspm.viewer.widgets.controls import ElidedLabel, Segments, check_box, label, row, tip
from bspm.viewer.widgets.flat_view import FlatView
from bspm.viewer.widgets.torso_view import TorsoView


class _SideBySide(Panel):
    follows = Change.STUDIES | Change.TIME
    projection = ""

    def __init__(self, comparing: Comparing, views: Sequence[FlatView | TorsoView]) -> None:
        super().__init__(comparing.session)
        self.comparing = comparing
        self.views = dict(zip(PARTS, views, strict=True))
        self.names = {part: ElidedLabel(role="muted") for part in PARTS}
        self.bars = {part: ColourBar() for part in PARTS}
        self.notes = ElidedLabel(role="muted")
        self.magnify = check_box(
            "Magnify the difference",
            lambda on: comparing.set(magnify=on),
            tooltip="Give A − B a colour scale of its own",
        )
        self.add_tool(self.magnify)
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(4, 0, 4, 0)
        grid.setVerticalSpacing(2)
        for column, (part, name) in enumerate(PARTS.items()):
            heading = row(label(name, role="title"), self.names[part])
            heading.layout().setStretch(1, 1)  # type: ignore[union-attr]
            for index, widget in enumerate((heading, self.views[part], self.bars[part])):
                grid.addWidget(widget, index, column)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.notes, 3, 0, 1, len(PARTS))
        grid.setRowStretch(1, 1)
        self.set_view(holder)
        comparing.changed.subscribe(lambda _: self.redraw())

    def show_maps(self, comparison: Comparison, scales: dict[str, ColourScale]) -> None:
        raise NotImplementedError

    def refresh(self, changed: Change) -> None:
        if changed == Change.TIME and self.comparing.choice.kind != "immediate":
            return
        comparison = self.comparing.comparison()
        scales, within = self._scales(comparison), comparison.within_noise
        if changed & Change.THEME:
            for widget in (*self.views.values(), *self.bars.values()):
                widget.set_theme(self.theme)
        self.show_maps(comparison, scales)
        self.views["difference"].electrodes.hatched = within
        for part, bar in self.bars.items():
            bar.show_map(getattr(comparison, part), scales[part])
        for part, map in (("a", comparison.a), ("b", comparison.b)):
            self.names[part].setText(", ".join(filter(None, (map.subject, map.detail))))
        self.names["difference"].setText("" if within is None else "hatched where it is within the noise")
        self.set_detail(f"{comparison.a.title}. {measures_text(comparison)}")
        if changed != Change.TIME:
            notes = pair_notes(self.comparing.pair(), comparison)
            self.notes.setText(" ".join(notes))
            self.notes.setToolTip(tip("\n".join(notes)))
            self.magnify.setChecked(scales["difference"] is not scales["a"])
            self.magnify.setEnabled(comparison.a.signed)

    def figure(self) -> Figure:
        comparison, pair = self.comparing.comparison(), self.comparing.pair()
        marked_ms = self.comparing.choice.marked_ms(pair.a)
        return comparison_figure(
            comparison, view=self.projection, scales=self._scales(comparison), pair=pair, marked_ms=marked_ms
        )

    def table(self) -> Table:
        return point_table(self.comparing.comparison())

    def _scales(self, comparison: Comparison) -> dict[str, ColourScale]:
        return comparison_scales(comparison, magnify=self.comparing.options.magnify)


class FlatComparison(_SideBySide):
    title = "Flat maps"
    hint = "Both maps on the standard torso, each against its mean over the skin that both cover."
    projection = "2d"

    def __init__(self, comparing: Comparing) -> None:
        self.flats = [FlatView() for _ in PARTS]
        super().__init__(comparing, self.flats)

    def show_maps(self, comparison: Comparison, scales: dict[str, ColourScale]) -> None:
        heights_mm = flat_heights(comparison.a, comparison.b)
        for part, view in zip(PARTS, self.flats, strict=True):
            view.show_map(getattr(comparison, part), scales[part], heights_mm=heights_mm)


class TorsoComparison(_SideBySide):
    title = "Torsos"
    hint = "Drag any torso to turn all three, and with Shift to move them. The wheel zooms."
    projection = "3d"

    def __init__(self, comparing: Comparing) -> None:
        self.torsos = [TorsoView() for _ in PARTS]
        super().__init__(comparing, self.torsos)
        self.sides = Segments({side: side.capitalize() for side in SIDES}, self.torsos[0].look_from)
        self.add_tool(self.sides)
        self._leading = False
        for view in self.torsos:
            view.side_changed.connect(partial(self._follow_camera, view))

    def show_maps(self, comparison: Comparison, scales: dict[str, ColourScale]) -> None:
        for part, view in self.views.items():
            view.show_map(getattr(comparison, part), scales[part])

    def _follow_camera(self, leader: TorsoView) -> None:
        if self._leading:  # the others announce their own moves too
            return
        self._leading = True
        for view in self.torsos:
            if leader.side is None:
                view.side = None
                view.copy_camera(leader)
            elif view is not leader:
                view.look_from(leader.side)
        self._leading = False
        self.sides.set_value(leader.side)
