"""A named set of docked panels."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QToolBar, QWidget

from bspm.viewer.panel import Panel
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import row


class Entry(NamedTuple):
    title: str
    description: str
    needs_study: bool = True


WORKSPACES = {
    "maps": Entry("Maps", "The potentials on the torso, through the beat"),
    "signals": Entry("Signals", "The recording, its beats and its leads, and their corrections"),
    "rhythm": Entry("Rhythm", "Intervals, variability and alternans"),
    "vectors": Entry("Vectors", "The P, QRS and T loops"),
    "late_potentials": Entry("Late potentials", "Simson's analysis, and its maps"),
    "time_frequency": Entry("Time-frequency", "Scalograms and wavelet packets"),
    "templates": Entry("Templates", "Averaged beats by heart rate"),
    "compare": Entry("Compare", "Two studies side by side"),
    "cohort": Entry("Cohort", "Many studies at once", needs_study=False),
    "live": Entry("Live", "A recording while it is made", needs_study=False),
}
"""By the name of its file in `workspaces/`, which is imported when the workspace is first shown."""


class Tabs:
    """Panels behind one another, the first in front."""

    def __init__(self, *panels: Panel) -> None:
        self.panels = panels


class Row:
    """Parts side by side. `shares` are their relative sizes."""

    orientation = Qt.Orientation.Horizontal

    def __init__(self, *parts: "Part", shares: Sequence[float] | None = None) -> None:
        self.parts = parts
        self.shares = shares or [1] * len(parts)


class Column(Row):
    """Parts from top to bottom."""

    orientation = Qt.Orientation.Vertical


Part = Panel | Tabs | Row


class Workspace(QMainWindow):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(self.DockOption.AllowNestedDocks | self.DockOption.AllowTabbedDocks)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setContentsMargins(6, 6, 6, 0)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.session = session
        self.docks: dict[Panel, QDockWidget] = {}
        self._root: Part = Row()
        self._fitted = False
        import_module(f"bspm.viewer.workspaces.{name}").build(self)

    def arrange(self, root: Part) -> None:
        self._root = root
        for panel in _panels(root):
            dock = self.docks[panel] = QDockWidget(panel.title, self)
            dock.setTitleBarWidget(panel.title_bar)
            dock.setWidget(panel)
            dock.visibilityChanged.connect(panel.set_in_front)
            dock.visibilityChanged.connect(self._name_panels)
        self.reset_layout()

    def add_toolbar(self, controls: QWidget) -> None:
        """Controls across the top, for what all the panels show."""
        toolbar = QToolBar(self, movable=False)
        toolbar.addWidget(row(controls, margins=(0, 0, 0, 6)))
        self.addToolBar(toolbar)

    def reset_layout(self) -> None:
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self._first(self._root))
        self._split(self._root)
        for dock in self.docks.values():
            dock.show()
        self._fitted = False
        self._fit()
        for part in _parts(self._root):
            if isinstance(part, Tabs):
                self._first(part).raise_()

    def panel(self, title: str) -> Panel:
        return next(panel for panel in self.docks if panel.title == title)

    def bring_forward(self, title: str) -> None:
        self.docks[self.panel(title)].raise_()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._fitted:
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _name_panels(self) -> None:
        """A tab has the panel's name already."""
        for panel, dock in self.docks.items():
            panel.heading.setVisible(not self.tabifiedDockWidgets(dock))

    def _first(self, part: Part) -> QDockWidget:
        return self.docks[_panels(part)[0]]

    def _split(self, part: Part) -> None:
        if isinstance(part, Row):
            for before, after in pairwise(part.parts):
                self.splitDockWidget(self._first(before), self._first(after), part.orientation)
            for each in part.parts:
                self._split(each)
        elif isinstance(part, Tabs):
            for panel in part.panels[1:]:
                self.tabifyDockWidget(self._first(part), self.docks[panel])

    def _fit(self) -> None:
        """Give each dock its share, which Qt would not keep as the window grows."""
        if not self.isVisible():
            return
        sizes = list(_sizes(self._root, self.width(), self.height()))
        docks = [self._first(part) for part, _, _ in sizes]
        self.resizeDocks(docks, [round(width) for _, width, _ in sizes], Qt.Orientation.Horizontal)
        self.resizeDocks(docks, [round(height) for _, _, height in sizes], Qt.Orientation.Vertical)
        self._fitted = True


def _parts(part: Part) -> Iterator[Part]:
    yield part
    for each in part.parts if isinstance(part, Row) else part.panels if isinstance(part, Tabs) else ():
        yield from _parts(each)


def _panels(part: Part) -> list[Panel]:
    return [each for each in _parts(part) if isinstance(each, Panel)]


def _sizes(part: Part, width: float, height: float) -> Iterator[tuple[Part, float, float]]:
    if not isinstance(part, Row):
        yield part, width, height
        return
    for each, share in zip(part.parts, part.shares, strict=True):
        share /= sum(part.shares)
        across = part.orientation == Qt.Orientation.Horizontal
        yield from _sizes(each, width * share if across else width, height if across else height * share)
