"""The path of the heart vector through one wave, and its measures. +X is left, +Y feet, +Z back."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bspm.model.arrays import Floats, Result


class Plane(NamedTuple):
    title: str
    axes: tuple[tuple[int, int, int], tuple[int, int, int]]  # the page's right and its up
    ends: tuple[str, str, str, str]  # what lies to the left, right, bottom and top

    def project(self, xyz: Floats) -> Floats:
        return np.array(self.axes) @ xyz


PLANES = {
    "frontal": Plane("Frontal", ((1, 0, 0), (0, -1, 0)), ("Right", "Left", "Feet", "Head")),
    "horizontal": Plane("Horizontal", ((1, 0, 0), (0, 0, 1)), ("Right", "Left", "Front", "Back")),
    "sagittal": Plane("Left sagittal", ((0, 0, 1), (0, -1, 0)), ("Front", "Back", "Feet", "Head")),
}
"""As seen from the front, from above and from the left."""

_SCAN_LINES = 400
_EIGHT_SHARE = 0.25  # a lesser lobe this large, next to the greater, makes a figure of eight
_LINE_SHARE = 0.01  # of the square of its extent: a loop that encloses less has no sense of rotation
_SMOOTHING_ORDER = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Loop(Result):
    xyz_uv: Floats = field(repr=False)  # 3 x points, from the wave's onset to its end
    times_ms: Floats = field(repr=False)
    integral_mv_ms: Floats  # the area vector
    peak_uv: Floats  # the longest vector
    peak_ms: float
    normal: Floats  # of the best plane; seen from its tip, the loop turns counter-clockwise
    planarity: float  # the share of the variance that lies in that plane
    roundness: float  # its second principal SD over its first
    area_mv2: float  # enclosed in that plane; both lobes of a figure of eight count
    length_mv: float
    peak_speed_mv_s: float

    @property
    def mean_speed_mv_s(self) -> float:
        return 1000 * self.length_mv / float(np.ptp(self.times_ms))

    def at(self, times_ms: Floats | float) -> Floats:
        return vector_at(self.xyz_uv, self.times_ms, times_ms)

    def rotation(self, plane: str) -> str:
        """'clockwise', 'counter-clockwise', 'figure of eight' or 'linear', as `PLANES` shows it."""
        points = PLANES[plane].project(self.xyz_uv)
        counter, clockwise = enclosed(points)
        if counter + clockwise <= _LINE_SHARE * np.sum(np.ptp(points, axis=1) ** 2):
            return "linear"
        if min(counter, clockwise) > _EIGHT_SHARE * max(counter, clockwise):
            return "figure of eight"
        return "counter-clockwise" if counter > clockwise else "clockwise"


def loop(xyz_uv: Floats, rate_hz: float, span_ms: tuple[float, float], *, smoothing_ms: float) -> Loop:
    """The loop between limits that may fall between samples.

    Noise would add to its length and speed, so those two come from a cubic fit over `smoothing_ms`.
    """
    sampled_ms = np.arange(xyz_uv.shape[1]) * (1000 / rate_hz)
    inside = (sampled_ms > span_ms[0] + 1e-6) & (sampled_ms < span_ms[1] - 1e-6)
    times_ms = np.r_[span_ms[0], sampled_ms[inside], span_ms[1]]
    points = vector_at(xyz_uv, sampled_ms, times_ms)
    peak = np.linalg.norm(points, axis=0).argmax()
    variances, axes = np.linalg.eigh(np.cov(points))
    least, middle, most = np.maximum(variances, 0)
    in_plane = axes[:, :0:-1].T
    counter, clockwise = enclosed(in_plane @ points)
    even_ms = np.linspace(*span_ms, len(times_ms) - 1)
    steps_uv = _steps_uv(vector_at(points, times_ms, even_ms), round(smoothing_ms * rate_hz / 1000))
    return Loop(
        xyz_uv=points,
        times_ms=times_ms,
        integral_mv_ms=np.asarray(np.trapezoid(points, times_ms)) / 1000,
        peak_uv=points[:, peak],
        peak_ms=float(times_ms[peak]),
        normal=np.cross(*in_plane) * (1 if counter >= clockwise else -1),
        planarity=float((most + middle) / (most + middle + least)) if most else np.nan,
        roundness=float(np.sqrt(middle / most)) if most else np.nan,
        area_mv2=(counter + clockwise) / 1e6,
        length_mv=float(steps_uv.sum()) / 1000,
        peak_speed_mv_s=float(steps_uv.max() / (even_ms[1] - even_ms[0])),
    )


def vector_at(xyz_uv: Floats, sampled_ms: Floats, times_ms: Floats | float) -> Floats:
    return np.array([np.interp(times_ms, sampled_ms, lead) for lead in xyz_uv])


def azimuth_deg(vector: Floats) -> float:
    """0° to the left, positive backward."""
    return float(np.degrees(np.arctan2(vector[2], vector[0]))) if vector[0] or vector[2] else np.nan


def elevation_deg(vector: Floats) -> float:
    """0° down, 180° up."""
    return angle_deg(vector, np.array([0.0, 1, 0]))


def angle_deg(a: Floats, b: Floats) -> float:
    if not (a.any() and b.any()):
        return np.nan
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b)))


def enclosed(points: Floats) -> tuple[float, float]:
    """The areas that a closed path (2 x points) goes round counter-clockwise, and clockwise."""
    (x, y), (next_x, next_y) = points, np.roll(points, -1, axis=1)
    spacing = np.ptp(y) / _SCAN_LINES
    lines = y.min() + spacing * (np.arange(_SCAN_LINES)[:, None] + 0.5)
    downward = (y > lines).astype(int) - (next_y > lines)
    along = (lines - y) / np.where(next_y == y, 1, next_y - y)
    crossings = np.where(downward, x + along * (next_x - x), x.max())
    order = crossings.argsort(axis=1)
    turns = np.take_along_axis(downward, order, axis=1).cumsum(axis=1)[:, :-1]
    areas = spacing * np.diff(np.take_along_axis(crossings, order, axis=1))
    return float(areas[turns > 0].sum()), float(areas[turns < 0].sum())


def _steps_uv(points: Floats, window: int) -> Floats:
    from scipy.signal import savgol_filter

    window = min(window, points.shape[1] - 1) | 1
    if window > _SMOOTHING_ORDER + 1:
        points = savgol_filter(points, window, _SMOOTHING_ORDER)
    return np.linalg.norm(np.diff(points), axis=0)
