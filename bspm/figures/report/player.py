"""The data that player.js draws from. All interpolation, scales and wording are settled here."""

import base64
import gzip
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from bspm.figures.arms import sleeve_mm
from bspm.figures.landmarks import GUIDES, SIDES, chest_sites, extremes, has_electrodes, side_name, step_text
from bspm.figures.map_figure import extreme_texts
from bspm.figures.scale import ColourScale
from bspm.figures.skin import CELL_MM, COLUMNS, flat_heights, skin_of
from bspm.figures.style import INK, SERIES, SKIN, WARNING, WAVE_COLOURS, level_text
from bspm.figures.wrapping import on_skin, wrapping
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.intervals import Span
from bspm.maps.surface import bounded
from bspm.model.arrays import Floats
from bspm.model.layout import Layout
from bspm.model.map import Map

PRECISION = 2.5e-4  # of a panel's largest value: 0.5 µV in a beat of 2 mV
READOUT_PRECISION = 2.5e-5  # of the values that are shown as numbers
MOST_TRACES = 64  # of maps on the standard points, which have no leads to show
GUIDE_DOT_MM = 7.0
_BUTTONS = ("right", "front", "left", "back")


@dataclass(frozen=True, eq=False)
class Panel:
    """One torso. Its maps, one for each frame, have values at the same electrodes."""

    name: str
    maps: Sequence[Map]
    traced: bool = True  # its leads are drawn behind the time slider


@dataclass(frozen=True, eq=False, kw_only=True)
class Show:
    """One entry of the player's menu: panels side by side on one torso, with one scale."""

    title: str
    panels: Sequence[Panel]
    details: Sequence[str]  # one for each frame
    times_ms: Sequence[float] = ()  # evenly spaced; none for a single frame
    waves_ms: Mapping[str, Span] = field(default_factory=dict)


def still(title: str, detail: str, maps: Mapping[str, Map]) -> Show:
    return Show(title=title, panels=[Panel(name, [map]) for name, map in maps.items()], details=[detail])


def player_data(shows: Sequence[Show]) -> dict[str, Any]:
    """For JSON. The first map's torso is that of all."""
    packer, layout = _Packer(), shows[0].panels[0].maps[0].layout
    mesh = wrapping(layout.torso)
    heights = np.arange(layout.torso.unrolled[:, 1].min(), layout.torso.unrolled[:, 1].max(), GUIDE_DOT_MM)
    guides = np.array([(turn, height) for turn in GUIDES.values() for height in heights])
    names = list(GUIDES) if layout.oriented else [f"{360 * turn:g}°" for turn in GUIDES.values()]
    return {
        "look": {"ink": INK, "skin": SKIN, "cursor": WARNING, "waves": WAVE_COLOURS, "series": SERIES},
        "grid": {"columns": COLUMNS, "cellMm": CELL_MM, "girthMm": GIRTH_MM},
        "torso": {
            "points": packer.places(mesh.unrolled, mesh.vertices_mm, mesh.normals),
            "sideways": packer.add(mesh.sideways_mm, 0.1),
            "closed": layout.torso.builtin,  # so its far side need not be drawn
            "faces": packer.add(mesh.faces, 1),
            "guides": packer.on_torso(layout, guides) if layout.oriented else None,
            "guideNames": names,
            "sides": [{"name": side_name(layout, side), "degrees": SIDES[side]} for side in _BUTTONS],
            "startDegrees": SIDES["oblique"],
        },
        "shows": [_show(show, packer) for show in shows],
        "layouts": list(packer.layouts.values()),
        "numbers": packer.text(),
    }


class _Packer:
    """Arrays as whole numbers in one compressed block; each is named by its place there."""

    def __init__(self) -> None:
        self.layouts: dict[Layout, dict[str, Any]] = {}
        self._parts: list[bytes] = []
        self._size = 0

    def add(self, values: ArrayLike, quantum: float) -> dict[str, float]:
        whole = np.rint(np.nan_to_num(np.ravel(values)) / quantum).astype(np.int64)
        # Neighbours differ little, and the bytes of like rank are alike: both help the compression.
        steps = np.diff(whole, prepend=0).astype("<i4")
        self._parts.append(steps.view(np.uint8).reshape(-1, 4).T.tobytes())
        self._size += 4 * len(steps)
        return {"at": self._size - 4 * len(steps), "count": len(steps), "quantum": float(quantum)}

    def places(self, unrolled: Floats, xyz_mm: Floats, outward: Floats) -> dict[str, Any]:
        columns = {"turn": (unrolled[:, 0], 1e-4), "height": (unrolled[:, 1], 0.1)}
        columns |= {name: (values, 0.1) for name, values in zip("xyz", xyz_mm.T, strict=True)}
        columns |= {f"n{name}": (values, 0.002) for name, values in zip("xyz", outward.T, strict=True)}
        return {name: self.add(*column) for name, column in columns.items()}

    def on_torso(self, layout: Layout, unrolled: Floats) -> dict[str, Any]:
        return self.places(unrolled, *on_skin(layout.torso, unrolled))

    def layout(self, layout: Layout) -> int:
        """Its index in `layouts`."""
        if layout not in self.layouts:
            sites = chest_sites(layout)
            self.layouts[layout] = {
                "labels": layout.labels if has_electrodes(layout) else [],
                "electrodes": self.on_torso(layout, layout.unrolled),
                "siteNames": list(sites),
                "sites": self.on_torso(layout, np.array(list(sites.values()))) if sites else None,
                "sleeveMm": sleeve_mm(layout),
            }
        return list(self.layouts).index(layout)

    def text(self) -> str:
        return base64.b64encode(gzip.compress(b"".join(self._parts), 6, mtime=0)).decode()


def _show(show: Show, packer: _Packer) -> dict[str, Any]:
    frames = list(zip(*(panel.maps for panel in show.panels), strict=True))
    own = [ColourScale.of(*maps) for maps in frames]
    scales = list(dict.fromkeys([ColourScale.of(*(map for maps in frames for map in maps)), *own]))
    return {
        "title": show.title,
        "unit": frames[0][0].unit,
        "details": show.details,
        "timesMs": [round(float(time_ms), 3) for time_ms in show.times_ms],
        "wavesMs": show.waves_ms,
        "first": int(np.argmax([np.nanstd(maps[0].values) for maps in frames])),
        "heightsMm": flat_heights(*frames[0]),
        "scales": [_scale(scale, frames[0][0].unit) for scale in scales],
        "ownScales": [scales.index(scale) for scale in own],
        "panels": [_panel(panel, packer) for panel in show.panels],
    }


def _scale(scale: ColourScale, unit: str) -> dict[str, Any]:
    return {
        "low": scale.low,
        "step": scale.step,
        "signed": scale.signed,
        "colours": [to_hex(colour) for colour in scale.colours],
        "ticks": [[float(level), level_text(level)] for level in scale.ticks(7)],
        "caption": f"Contour {step_text(scale, unit)}",
    }


def _panel(panel: Panel, packer: _Packer) -> dict[str, Any]:
    first, skin = panel.maps[0], skin_of(panel.maps[0])
    values = np.array([map.values for map in panel.maps])
    quantum = PRECISION * (float(np.nanmax(np.abs(values))) or 1.0)
    weights, patterns = _factors(
        np.array([bounded(map, skin.field(map)).ravel() for map in panel.maps]), quantum
    )
    known = np.isfinite(first.values)
    traced = np.flatnonzero(known & ~first.rebuilt)
    if not has_electrodes(first.layout):
        traced = np.unique(traced[np.linspace(0, len(traced) - 1, MOST_TRACES).astype(int)])
    kept = np.arange(len(known)) if has_electrodes(first.layout) else traced
    return {
        "name": panel.name,
        "layout": packer.layout(first.layout),
        "bottomMm": skin.bottom_mm,
        "cover": packer.add(skin.cover, 0.002),
        "weights": packer.add(weights, 1e-5),
        "patterns": packer.add(patterns, quantum),
        "values": packer.add(values[:, kept].T, quantum * READOUT_PRECISION / PRECISION),
        "traced": np.searchsorted(kept, traced).tolist() if panel.traced else [],
        "rebuilt": np.flatnonzero(first.rebuilt).tolist(),
        "absent": np.flatnonzero(~known).tolist() if has_electrodes(first.layout) else [],
        "extremes": [extremes(map) for map in panel.maps],
        "captions": [extreme_texts(map) for map in panel.maps],
    }


def _factors(fields: Floats, quantum: float) -> tuple[Floats, Floats]:
    """Frames x terms and terms x cells, whose product is within `quantum` of `fields` at every cell.

    No entry of a matrix passes its largest singular value, so the terms below `quantum` can go.
    """
    fields = fields.astype(float)
    squares, weights = np.linalg.eigh(fields @ fields.T)
    weights = weights[:, squares >= min(quantum**2, squares[-1])]
    return weights, weights.T @ fields
