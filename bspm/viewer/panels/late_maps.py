"""Each electrode's filtered QRS as a map."""

from bspm.figures.scale import ColourScale
from bspm.maps.late_potentials import late_potential_maps
from bspm.model.map import Map
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments
from bspm.viewer.widgets.flat_view import FlatView
from bspm.viewer.widgets.map_panel import MapPanel
from bspm.viewer.widgets.torso_view import TorsoView

MAP_CHOICES = {"duration": "Duration", "rms40": "RMS40", "late": "Latest 40 ms"}


class LateMapPanel(MapPanel):
    hint = "Simson's analysis of each electrode by itself. The latest 40 ms are the same in all of them."

    def __init__(self, session: Session, view: FlatView | TorsoView, shown: Segments) -> None:
        self.title = "Flat map" if isinstance(view, FlatView) else "Torso"
        super().__init__(session, view)
        self._shown = shown

    def current(self) -> tuple[Map, ColourScale]:
        map = self.result(late_potential_maps, self.study)[self._shown.value]
        return map, ColourScale.of(map)
