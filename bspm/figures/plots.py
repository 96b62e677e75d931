"""The figures that scripts may call. Each returns a Matplotlib figure, and needs no display."""

from matplotlib.figure import Figure

from bspm.figures.comparison import comparison_figure
from bspm.figures.map_figure import map_figure
from bspm.figures.vectors import vectors_figure
from bspm.maps.comparison import Comparison
from bspm.model.errors import check_type
from bspm.model.map import Map
from bspm.model.study import Study


def plot_map(map: Map, *, view: str = "2d") -> Figure:
    """Flat ("2d") or on the torso ("3d")."""
    check_type("map", map, Map, "bspm.maps")
    return map_figure(map, view=view)


def plot_comparison(comparison: Comparison, *, view: str = "2d") -> Figure:
    """Both maps and their difference on one scale, flat ("2d") or on the torso ("3d")."""
    check_type("comparison", comparison, Comparison, "bspm.maps.compare")
    return comparison_figure(comparison, view=view)


def plot_vectors(study: Study) -> Figure:
    """The P, QRS and T loops in the torso and in three planes, with their measures."""
    check_type("study", study, Study, "bspm.analyze or bspm.load")
    return vectors_figure(study)
