"""A map on a projection of the skin, in vector graphics. Flat maps and views of the torso share this."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from contourpy import FillType, contour_generator
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from bspm.figures.arms import sleeve_mm
from bspm.figures.contour_labels import label_contours
from bspm.figures.landmarks import GUIDES, chest_sites, extremes, has_electrodes, summary
from bspm.figures.scale import ColourScale
from bspm.figures.skin import EDGE, EDGE_SMOOTHING_MM, skin_of
from bspm.figures.style import INK, MUTED, SKIN, SMALL_PT, TEXT_PT, level_text, plain
from bspm.maps.surface import bounded
from bspm.model.arrays import Floats, Mask
from bspm.model.map import Map

Detail = Literal["full", "small"]
"""'small' leaves out the lettering and thins the lines, for a map under about two inches wide."""

DOT: dict[str, Any] = {"marker": "o", "ms": 2.3, "mfc": INK, "mec": "white", "mew": 0.3, "ls": ""}
REBUILT: dict[str, Any] = {"marker": "X", "ms": 5.0, "mfc": "white", "mec": INK, "mew": 0.55, "ls": ""}
ABSENT: dict[str, Any] = {"marker": "o", "ms": 2.4, "mfc": "white", "mec": MUTED, "mew": 0.5, "ls": ""}
SITE: dict[str, Any] = {"marker": "s", "ms": 4.6, "mfc": "none", "mec": INK, "mew": 0.6, "ls": ""}
SITE_HALO: dict[str, Any] = SITE | {"mec": "white", "mew": 1.3, "alpha": 0.7}
EXTREME_PT = 9.0
LABEL_MM = 22.0  # about the size of a site's name, on the skin
FIELD_LAYER, SHADE_LAYER, MARK_LAYER = 2, 3, 4


@dataclass(frozen=True, eq=False)
class Raster:
    """What a picture shows at each node of a regular grid, whose axes are in millimetres."""

    x: Floats
    y: Floats
    unrolled: Floats  # rows x columns x (turn, height)
    body: Floats  # rows x columns, smooth, above `EDGE` inside the outline
    sideways_mm: Floats | float = 0.0  # as in `arms`; a flat map shows no arms


class Projection(Protocol):
    @property
    def raster(self) -> Raster: ...

    def place(self, unrolled_points: Floats) -> tuple[Floats, Mask]:
        """Where these points are in the picture, and which can be seen."""


def region(raster: Raster, level: Floats) -> Path:
    """The outline of where `level` passes `EDGE`."""
    generator = contour_generator(raster.x, raster.y, level, fill_type=FillType.ChunkCombinedCode)
    (points,), (codes,) = generator.filled(EDGE, np.inf)  # type: ignore[misc]
    return Path(np.zeros((1, 2))) if points is None else Path(points, codes)


def coloured(map: Map, raster: Raster) -> Floats:
    """Rows x columns, above `EDGE` on measured skin."""
    skin = skin_of(map)
    trunk = EDGE + (sleeve_mm(map.layout) - raster.sideways_mm) / EDGE_SMOOTHING_MM
    return np.minimum(np.minimum(skin.sample(skin.cover, raster.unrolled), raster.body), trunk)


def draw_skin(axes: Axes, map: Map, raster: Raster) -> PathPatch:
    """The grey body; returns the patch of measured skin on it."""
    axes.add_artist(PathPatch(region(raster, raster.body), facecolor=SKIN, edgecolor="none", zorder=1))
    outline = region(raster, coloured(map, raster))
    patch = PathPatch(outline, facecolor="none", edgecolor="white", linewidth=0.5, zorder=FIELD_LAYER + 0.5)
    axes.add_artist(patch)
    return patch


def draw_field(
    axes: Axes, map: Map, projection: Projection, scale: ColourScale, clip: PathPatch, detail: Detail
) -> None:
    """Bands and contour lines, inside `clip`."""
    skin, raster = skin_of(map), projection.raster
    values = bounded(map, skin.sample(skin.field(map), raster.unrolled))
    # Left out well beyond the clip, so that files hold no hidden curves and no label lands there.
    field = np.ma.masked_array(values, coloured(map, raster) < 0.02)
    if not field.count():
        return
    inner, beyond = scale.levels[1:-1], np.abs(values).max() + np.abs(scale.levels).max() + scale.step
    grid = raster.x, raster.y, field
    bands = axes.contourf(
        *grid, [-beyond, *inner, beyond], colors=scale.colours, zorder=FIELD_LAYER, algorithm="serial"
    )
    bands.set(edgecolor="face", linewidth=0.25, clip_path=clip, gid="bands")  # no seams under the dashes
    levels = inner[(inner > field.min()) & (inner < field.max())]
    if not len(levels):
        return
    weight = (1.0 if detail == "full" else 0.6) * (1.35 if scale.style == "bw" else 1.0)
    zero = (levels == 0) & scale.signed
    lines = axes.contour(*grid, levels, colors=INK, zorder=FIELD_LAYER + 0.1, algorithm="serial")
    lines.set(clip_path=clip, gid="contours", linewidth=weight * np.where(zero, 1.15, 0.42))
    lines.set_linestyle([(0, (6, 3.5)) if level < 0 and scale.signed else "solid" for level in levels])
    if scale.style != "bw":
        lines.set_alpha(np.where(zero, 1.0, 0.72).tolist())
    elif detail == "full":
        paths = dict(zip(levels.tolist(), lines.get_paths(), strict=True))
        label_contours(axes, paths, clip.get_path(), _mark_places(map, projection), zorder=SHADE_LAYER - 0.1)


def _mark_places(map: Map, projection: Projection) -> Floats:
    """Where there is ink that a label must not cover."""
    layout = map.layout
    sites = np.reshape(list(chest_sites(layout).values()), (-1, 2))
    points = [layout.unrolled[list(extremes(map))], sites, sites - (0, 14)]
    xy, seen = projection.place(np.vstack(points + [layout.unrolled] * has_electrodes(layout)))
    return xy[seen]


def draw_guides(axes: Axes, projection: Projection, detail: Detail) -> None:
    """The sternum, the spine and the axillary lines."""
    shown_mm = projection.raster.unrolled[..., 1]
    heights = np.linspace(shown_mm.min(), shown_mm.max(), 80)
    look: dict[str, Any] = {
        "color": INK,
        "alpha": 0.5,
        "lw": 0.6 if detail == "full" else 0.35,
        "ls": (0, (1, 2.2)),
    }
    for turn in GUIDES.values():
        xy, seen = projection.place(np.column_stack([np.full(len(heights), turn), heights]))
        axes.plot(*np.where(seen[:, None], xy, np.nan).T, **look, zorder=MARK_LAYER)


def draw_marks(axes: Axes, map: Map, projection: Projection, detail: Detail, *, still: bool = True) -> None:
    """The lines down the torso, the electrodes, and V1 to V6, whose names avoid a `still` map's extremes."""
    layout, full = map.layout, detail == "full"
    if layout.oriented:
        draw_guides(axes, projection, detail)
    xy, seen = projection.place(layout.unrolled)
    absent = ~np.isfinite(map.values)
    size = (1.0 if full else 0.42) * (0.8 if len(xy) > 200 else 1.0)
    groups = {
        "electrodes": (DOT, ~map.rebuilt & ~absent),
        "rebuilt": (REBUILT, map.rebuilt & ~absent),
        "absent": (ABSENT, absent),
    }
    for name, (look, which) in groups.items() if has_electrodes(layout) else ():
        scaled = look | {"ms": look["ms"] * size, "mew": look["mew"] * size**2}
        axes.plot(*xy[which & seen].T, **scaled, zorder=MARK_LAYER, clip_on=False, in_layout=False, gid=name)
    if full and (sites := chest_sites(layout)):
        discs = xy[[row for row in extremes(map) if still and seen[row]]]
        xy, seen = projection.place(np.array(list(sites.values())))
        halo = [withStroke(linewidth=1.4, foreground="white", alpha=0.85)]
        axes.plot(*xy[seen].T, **SITE_HALO, zorder=MARK_LAYER)
        axes.plot(*xy[seen].T, **SITE, zorder=MARK_LAYER, gid="sites")
        for role, point in zip(np.array(list(sites))[seen], xy[seen], strict=True):
            # Below its square, unless an extreme's disc would lie on it there.
            across, down = np.transpose(point - discs)
            above = ((np.abs(across) < LABEL_MM) & (down > LABEL_MM / 4) & (down < 2 * LABEL_MM)).any()
            label = axes.annotate(role, point, (0, 4.2 if above else -5.2), textcoords="offset points")
            label.set(ha="center", va="baseline" if above else "top")
            label.set(size=6, weight="bold", color=INK, path_effects=halo, zorder=MARK_LAYER, in_layout=False)


def draw_extremes(axes: Axes, map: Map, projection: Projection, detail: Detail) -> None:
    xy, seen = projection.place(map.layout.unrolled)
    for row, sign in zip(extremes(map), "+_", strict=True):
        if seen[row]:
            for look in extreme_looks(sign, EXTREME_PT if detail == "full" else 0.58 * EXTREME_PT):
                axes.plot(*xy[row], **look, zorder=MARK_LAYER + 1, clip_on=False, gid=f"extreme{sign}")


def extreme_looks(sign: str, size_pt: float = EXTREME_PT) -> list[dict[str, Any]]:
    """A white disc, and on it Matplotlib's marker '+' or '_'."""
    return [
        {"marker": "o", "ms": size_pt, "mfc": "white", "mec": INK, "mew": size_pt / 14, "ls": ""},
        {"marker": sign, "ms": 0.58 * size_pt, "mec": INK, "mew": size_pt / 8, "ls": ""},
    ]


def draw_map(
    axes: Axes, map: Map, projection: Projection, scale: ColourScale, *, detail: Detail, caption: bool
) -> None:
    clip = draw_skin(axes, map, projection.raster)
    draw_field(axes, map, projection, scale, clip, detail)
    draw_marks(axes, map, projection, detail)
    draw_extremes(axes, map, projection, detail)
    if caption:
        axes.set_xlabel(
            plain(summary(map, scale)), size=SMALL_PT if detail == "full" else 6, color=INK, labelpad=2
        )


def draw_colour_bar(
    axes: Axes, scale: ColourScale, unit: str, *, horizontal: bool = False, ticks: int = 11
) -> None:
    """Fill `axes` with the scale's bands."""
    colours = ScalarMappable(BoundaryNorm(scale.levels, scale.n_bands), ListedColormap(scale.colours))
    bar = axes.figure.colorbar(colours, cax=axes, orientation="horizontal" if horizontal else "vertical")
    levels = scale.ticks(ticks)
    bar.set_ticks(list(levels), labels=[level_text(level) for level in levels])
    bar.minorticks_off()
    axes.spines["outline"].set(edgecolor=INK, linewidth=0.5)
    axes.tick_params(labelsize=SMALL_PT, length=2, width=0.5, pad=2, color=INK, labelcolor=INK)
    if scale.signed:
        (axes.axvline if horizontal else axes.axhline)(0, color=INK, linewidth=1.15)
    if horizontal:
        axes.set_xlabel(plain(unit), size=TEXT_PT - 1, color=INK, labelpad=2)
    else:
        axes.set_title(plain(unit), size=TEXT_PT - 1, color=INK, loc="left", pad=6)
