"""A panel that shows a map, flat or on the torso, with its key."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QVBoxLayout, QWidget

from bspm.figures.map_files import save_map
from bspm.figures.scale import ColourScale
from bspm.model.map import Map
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.maps import prepare_skin
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.colour_bar import ColourBar
from bspm.viewer.widgets.correction_menus import show_lead_menu
from bspm.viewer.widgets.dialogs import CSV_FORMAT
from bspm.viewer.widgets.flat_view import FlatView

if TYPE_CHECKING:
    from bspm.viewer.widgets.torso_view import TorsoView


class MapPanel(Panel):
    """A subclass implements `current`. A click picks the lead, if the current study has it."""

    follows = Change.STUDY | Change.LEAD

    def __init__(self, session: Session, view: "FlatView | TorsoView") -> None:
        super().__init__(session)
        self.view, self.colour_bar = view, ColourBar()
        self.projection = "2d" if isinstance(view, FlatView) else "3d"
        both = QWidget()
        layout = QVBoxLayout(both)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(view, 1)
        layout.addWidget(self.colour_bar)
        self.set_view(both)
        view.electrodes.picked.connect(self._pick)
        view.electrodes.menu_wanted.connect(self._show_menu)
        self.add_export("Save values as CSV…", CSV_FORMAT, lambda path: save_map(self.current()[0], path))

    def current(self) -> tuple[Map, ColourScale]:
        raise NotImplementedError

    def refresh(self, changed: Change) -> None:
        if changed & Change.THEME:
            self.view.set_theme(self.theme)
            self.colour_bar.set_theme(self.theme)
        if changed != Change.LEAD:
            map, scale = self.current()
            prepare_skin(self.session, map)
            self.view.show_map(map, scale)
            self.colour_bar.show_map(map, scale)
            self.set_detail(self.describe(map))
        self.view.select(self.session.lead)

    def describe(self, map: Map) -> str:
        return ", ".join(filter(None, (map.title, map.detail)))

    def save_figure(self, path: Path) -> None:
        map, scale = self.current()
        save_map(map, path, view=self.projection, scale=scale)

    def _is_of_study(self, label: str) -> bool:
        return self.session.current is not None and label in self.study.template.labels

    def _pick(self, label: str) -> None:
        if self._is_of_study(label):
            self.session.pick_lead(label)

    def _show_menu(self, label: str, place: QPoint) -> None:
        if self._is_of_study(label) and self.current()[0].subject.startswith(self.study.subject):
            show_lead_menu(self, self.session, label, place)
