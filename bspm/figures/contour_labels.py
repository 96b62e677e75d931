"""With no colour to tell them apart, contours carry their values."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from bspm.figures.style import INK, level_text
from bspm.model.arrays import Floats

SHORTEST_MM = 150.0  # a shorter line would be hidden by its label
CLEARANCE_MM = 13.0  # from a label's middle to the nearest mark
ENOUGH_MM = 30.0  # further from all marks than this, a place is chosen for being level


def label_contours(
    axes: Axes, lines: dict[float, Path], inside: Path, marks: Floats, *, zorder: float
) -> None:
    """Label each long line once, where it is level and clear of `marks`, the edge and other labels."""
    crowd = np.vstack([marks, np.asarray(inside.vertices)[::3]])
    for level, path in lines.items():
        for line in path.to_polygons(closed_only=False):
            steps = np.gradient(np.asarray(line), axis=0)
            lengths = np.hypot(*steps.T) + 1e-9
            free = np.linalg.norm(np.asarray(line)[:, None] - crowd, axis=2).min(axis=1)
            free *= inside.contains_points(line)
            best = np.argmax(np.minimum(free, ENOUGH_MM) + 5 * np.abs(steps[:, 0]) / lengths)
            if lengths.sum() < SHORTEST_MM or free[best] < CLEARANCE_MM:
                continue
            x, y = np.asarray(line)[best]
            label = axes.text(x, y, level_text(level), size=6, color=INK, ha="center", va="center_baseline")
            label.set(bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.7}, zorder=zorder)
            crowd = np.vstack([crowd, [(x + shift, y) for shift in (-CLEARANCE_MM, 0, CLEARANCE_MM)]])
