"""The vector loops in a plane, and inside the torso. Neither needs OpenGL."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, PathPatch
from matplotlib.patheffects import withStroke

from bspm.analysis.vectors import Vectors
from bspm.dsp.loops import PLANES, Loop
from bspm.figures.drawing import region
from bspm.figures.landmarks import camera_axes
from bspm.figures.projection import torso_view
from bspm.figures.scale import round_step
from bspm.figures.style import INK, MUTED, RULE, SMALL_PT, TEXT_PT, WAVE_COLOURS
from bspm.figures.torso import frame_torso
from bspm.geometry.landmarks import SITES
from bspm.geometry.surface import points_on
from bspm.geometry.torso import standard_torso
from bspm.model.arrays import Floats
from bspm.model.errors import check_choice
from bspm.model.layout import Torso
from bspm.model.study import Study

MARK_MS = 10.0
LPS_FROM_FRANK = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_ARROW_SHARES = (0.3, 0.75)  # of the way round a loop
_FILLED_SHARE = 0.9  # of the way to the skin
_TILT_DEG = 24.0
_SMALLEST_ARROWED = 0.15  # of the picture: an arrowhead would hide a smaller loop
_HALO = [withStroke(linewidth=2, foreground="white")]


def mark_times_ms(loop: Loop) -> Floats:
    """Every `MARK_MS` from the wave's onset."""
    return np.arange(loop.times_ms[0], loop.times_ms[-1], MARK_MS)


def arrow_times_ms(loop: Loop) -> Floats:
    along = np.r_[0, np.linalg.norm(np.diff(loop.xyz_uv), axis=0).cumsum()]
    return np.interp(along[-1] * np.array(_ARROW_SHARES), along, loop.times_ms)


def all_points_uv(*subjects: Vectors, waves: tuple[str, ...] = tuple(WAVE_COLOURS)) -> Floats:
    """The origin, and the points of these loops."""
    loops = [loop.xyz_uv for each in subjects for wave, loop in each.loops.items() if wave in waves]
    return np.hstack([np.zeros((3, 1)), *loops])


def housing(study: Study) -> Torso:
    """The torso to draw the loops in: the study's own where it is known which way that faces."""
    return study.layout.torso if study.layout is not None and study.layout.oriented else standard_torso()


def seat(points_uv: Floats, torso: Torso) -> tuple[Floats, float]:
    """Where Frank's axes meet, and the mm per µV, so that these points just fill the chest."""
    belt = points_on(torso, np.array([SITES[role] for role in "IEAM"]))
    half_width, half_depth = np.linalg.norm(belt[:2] - belt[2:], axis=1) / 2
    middle_uv = (points_uv.min(axis=1) + points_uv.max(axis=1)) / 2
    reach = np.linalg.norm((points_uv.T - middle_uv) / (half_width, half_width, half_depth), axis=1).max()
    mm_per_uv = _FILLED_SHARE / reach if reach else 1.0
    return belt.mean(axis=0) - mm_per_uv * LPS_FROM_FRANK @ middle_uv, mm_per_uv


def loop_camera(side: str) -> Floats:
    """As `camera_axes`, but the oblique view looks down, since most loops lie near the horizontal plane."""
    tilt = np.radians(_TILT_DEG if side == "oblique" else 0)
    return np.array(
        [[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]]
    ) @ camera_axes(side)


def axis_uv(points_uv: Floats) -> float:
    """A round length for the three axes."""
    return round_step(0.4 * np.linalg.norm(points_uv, axis=0).max() or 1.0)


def draw_plane(
    axes: Axes,
    plane: str,
    vectors: Vectors,
    other: Vectors | None = None,
    *,
    waves: tuple[str, ...] = tuple(WAVE_COLOURS),
) -> None:
    """The three planes of the same loops share one scale. `other` is laid over them, dashed."""
    check_choice("plane", plane, PLANES)
    view, subjects = PLANES[plane], [vectors] if other is None else [vectors, other]
    points = all_points_uv(*subjects, waves=waves)
    seen, width = view.project(points), 1.36 * (np.ptp(points, axis=1).max() or 1.0)
    low = (seen.min(axis=1) + seen.max(axis=1) - width) / 2
    step = round_step(width / 7)
    for start, set_ticks in zip(low, (axes.set_xticks, axes.set_yticks), strict=True):
        set_ticks(step * np.arange(np.ceil(start / step), (start + width) / step), [])
    axes.set(xlim=(low[0], low[0] + width), ylim=(low[1], low[1] + width), aspect="equal", axisbelow=True)
    axes.tick_params(length=0)
    axes.grid(color=RULE, linewidth=0.4)
    axes.spines[:].set(color=RULE, linewidth=0.6)
    axes.set_title(view.title, loc="left", fontsize=TEXT_PT, fontweight="bold", color=INK)
    axes.set_title(f"grid {step:g} µV", loc="right", fontsize=SMALL_PT - 0.5, color=MUTED)
    _draw_cross(axes, view.ends, -low / width)
    for each in subjects:
        for wave, loop in each.loops.items():
            if wave in waves:
                _draw_loop(
                    axes, loop, np.array(view.axes), 0, WAVE_COLOURS[wave], width, dashed=each is other
                )


def draw_in_torso(axes: Axes, vectors: Vectors, torso: Torso, *, side: str = "oblique") -> None:
    camera = loop_camera(side)
    view = torso_view(replace(torso, vertices_mm=torso.vertices_mm @ camera.T @ camera_axes(side)), side)
    axes.add_artist(PathPatch(region(view.raster, view.raster.body), facecolor="#eceef2", lw=0, zorder=0))
    frame_torso(axes, view, style="bw")
    points = all_points_uv(vectors)
    centre, scale = seat(points, torso)
    centre = camera[:2] @ centre
    reach_uv = axis_uv(points)
    page = scale * camera[:2] @ LPS_FROM_FRANK
    for name, direction in zip("XYZ", page.T, strict=True):
        tip = centre + reach_uv * direction
        axes.add_artist(
            FancyArrowPatch(
                tuple(centre),
                tuple(tip),
                arrowstyle="-|>",
                mutation_scale=6,
                color=MUTED,
                lw=0.6,
                zorder=4,
                shrinkA=0,
                shrinkB=0,
            )
        )
        label = tip + 11 * direction / (np.linalg.norm(direction) or 1)
        axes.text(label[0], label[1], name, size=SMALL_PT, color=MUTED, ha="center", va="center", zorder=4)
    for wave, loop in vectors.loops.items():
        _draw_loop(axes, loop, page, centre[:, None], WAVE_COLOURS[wave], float(np.ptp(view.raster.x)) / 2)
    axes.set_xlabel(
        f"Axes {reach_uv:g} µV long; a dot every {MARK_MS:g} ms", size=SMALL_PT - 0.5, color=MUTED
    )


def _draw_cross(axes: Axes, ends: tuple[str, ...], origin: Floats) -> None:
    axes.axhline(0, color=MUTED, linewidth=0.5, zorder=1)
    axes.axvline(0, color=MUTED, linewidth=0.5, zorder=1)
    x, y = origin
    places = [
        (0.015, y + 0.01, "left", "bottom"),
        (0.985, y + 0.01, "right", "bottom"),
        (x + 0.015, 0.01, "left", "bottom"),
        (x + 0.015, 0.985, "left", "top"),
    ]
    for name, (left, up, across, along) in zip(ends, places, strict=True):
        text = axes.text(left, up, name, transform=axes.transAxes, ha=across, va=along, path_effects=_HALO)
        text.set(size=SMALL_PT - 1, color=MUTED)


def _draw_loop(
    axes: Axes,
    loop: Loop,
    page: Floats,
    origin: Floats | float,
    colour: str,
    width: float,
    *,
    dashed: bool = False,
) -> None:
    """`page` takes X, Y, Z to the picture, which is about `width` wide."""
    points = origin + page @ loop.xyz_uv
    axes.plot(
        *points, color=colour, linewidth=0.9 if dashed else 1.2, ls=(0, (3, 1.5)) if dashed else "-", zorder=5
    )
    if not dashed:
        axes.fill(*points, color=colour, alpha=0.1, linewidth=0, zorder=4)
        axes.plot(*(origin + page @ loop.at(mark_times_ms(loop))), "o", ms=2.3, mew=0, color=colour, zorder=5)
    if np.ptp(points, axis=1).max() > _SMALLEST_ARROWED * width:
        for time_ms in arrow_times_ms(loop):
            tail, head = (origin + page @ loop.at(time_ms + np.array([-1.5, 1.5]))).T
            tail = head - 0.02 * width * (head - tail) / (np.linalg.norm(head - tail) or 1)
            arrow = FancyArrowPatch(tail, head, arrowstyle="-|>", mutation_scale=10, shrinkA=0, shrinkB=0)
            arrow.set(color=colour, linewidth=0, zorder=6)
            axes.add_artist(arrow)
