"""The map that the session asks for, on the torso and flat."""

from pathlib import Path

from bspm.figures.landmarks import SIDES, side_name
from bspm.figures.map_files import save_map
from bspm.figures.scale import ColourScale
from bspm.figures.skin_picture import Fill
from bspm.figures.style import NEGATIVE, POSITIVE
from bspm.model.map import Map
from bspm.viewer.state.events import Change
from bspm.viewer.state.maps import extreme_paths, marked_ms, movie_writer, shown_map
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments
from bspm.viewer.widgets.dialogs import MOVIE_FORMATS
from bspm.viewer.widgets.electrodes import ExtremePath
from bspm.viewer.widgets.flat_view import FlatView
from bspm.viewer.widgets.map_panel import MapPanel
from bspm.viewer.widgets.torso_view import TorsoView

_AGAINST = {None: "", "wilson": ", against the Wilson terminal", "mean": ", against the mean"}
_FILLS: dict[str, Fill] = {"smooth": "smooth", "electrodes": "electrodes"}


class _SessionMap(MapPanel):
    follows = Change.STUDIES | Change.DISPLAY | Change.TIME | Change.LEAD

    def __init__(self, session: Session, view: FlatView | TorsoView) -> None:
        super().__init__(session, view)
        self.add_export(
            "Save playback as a movie…",
            MOVIE_FORMATS,
            lambda path: movie_writer(session, view=self.projection)(path),
        )

    def current(self) -> tuple[Map, ColourScale]:
        return shown_map(self.session)

    def describe(self, map: Map) -> str:
        return super().describe(map) + _AGAINST[self.session.display.reference]

    def whose(self) -> str:
        return self.session.shown.subject

    def refresh(self, changed: Change) -> None:
        if changed == Change.TIME and self.session.display.kind != "immediate":
            return
        self.view.fill = _FILLS.get(self.session.display.style, "bands")
        self.colour_bar.smooth = self.view.fill == "smooth"
        super().refresh(changed)
        self.view.electrodes.paths = self._paths()

    def save_figure(self, path: Path) -> None:
        if self.view.fill != "bands" or self.session.display.paths:  # the figures for print have neither
            self.save_picture(path)
            return
        map, scale = self.current()
        session = self.session
        save_map(
            map, path, view=self.projection, scale=scale, study=session.shown, marked_ms=marked_ms(session)
        )

    def _paths(self) -> list[ExtremePath]:
        display, study = self.session.display, self.session.shown
        if not display.paths:
            return []
        highest, lowest = extreme_paths(study, display.paths)
        return [ExtremePath(lowest, NEGATIVE), ExtremePath(highest, POSITIVE)]


class FlatPanel(_SessionMap):
    title = "Flat map"
    hint = "The torso cut open under the right arm. Click an electrode to see its trace."

    def __init__(self, session: Session) -> None:
        self.flat = FlatView()
        super().__init__(session, self.flat)

    def caption(self) -> str:
        return self.detail.text()


class TorsoPanel(_SessionMap):
    title = "Torso"
    hint = "Drag to turn it, and with Shift to move it. The wheel zooms. Click an electrode to see its trace."

    def __init__(self, session: Session) -> None:
        self.torso = TorsoView()
        super().__init__(session, self.torso)
        self.sides = Segments({side: side.capitalize() for side in SIDES}, self.torso.look_from)
        self.add_tool(self.sides)
        self.torso.side_changed.connect(lambda: self.sides.set_value(self.torso.side))
        self.add_export("Save this view…", {".png": "PNG image"}, self.save_picture)

    def refresh(self, changed: Change) -> None:
        super().refresh(changed)
        if changed & Change.STUDIES:
            self.sides.set_texts(
                [side_name(self.study.require_layout(), side).removeprefix("From ") for side in SIDES]
            )

    def caption(self) -> str:
        return super().describe(self.current()[0])

    def describe(self, map: Map) -> str:
        return ""
