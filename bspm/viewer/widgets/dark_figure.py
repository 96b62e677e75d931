"""A figure made for white paper, recoloured for the dark theme."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, QuadMesh
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from bspm.viewer.theme import Theme

_GREY_CHROMA = 0.2  # a colour whose channels differ by less is a shade of ink or paper
_LEAST_LIGHTNESS = 0.58  # of a coloured line on the dark surface


def darken(figure: Figure, theme: Theme) -> None:
    """Ink and paper change places. Colours that stand for values, and what is drawn on them, stay."""
    kept: set[Artist] = set()
    for axes in figure.findobj(Axes):
        axes.tick_params(which="both", colors=theme.muted, grid_color=theme.border)
        for axis in (axes.xaxis, axes.yaxis, *([axes.zaxis] if hasattr(axes, "zaxis") else [])):
            kept.update(part for tick in _ticks(axis) for part in tick.findobj())
            if hasattr(axis, "line"):  # in 3D, where it is none of the figure's children
                axis.line.set_color(theme.muted)
        if axes.images or any(isinstance(each, QuadMesh | ContourSet) for each in axes.collections):
            kept.update(axes.lines, axes.collections, axes.patches)
            kept.update(part for text in axes.texts if _lies_on(axes, text) for part in text.findobj())
    for artist in set(figure.findobj()) - kept:
        _recolour(artist, theme)


def _ticks(axis: Any) -> list[Artist]:
    return [*axis.majorTicks, *axis.minorTicks]


def _lies_on(axes: Axes, text: Text) -> bool:
    haloed = bool(text.get_path_effects()) or text.get_bbox_patch() is not None
    return haloed or axes.bbox.contains(*text.get_window_extent().get_points().mean(axis=0))


def _recolour(artist: Any, theme: Theme) -> None:
    if isinstance(artist, Text):
        parts: tuple[str, ...] = ("color",)
        if artist.get_path_effects():
            artist.set_path_effects([withStroke(linewidth=2, foreground=theme.surface)])
        if (box := artist.get_bbox_patch()) is not None:
            _recolour(box, theme)
    elif isinstance(artist, Line2D):
        parts = ("markerfacecolor", "markeredgecolor", "color")
    elif isinstance(artist, Patch) or (isinstance(artist, Collection) and artist.get_array() is None):
        parts = ("facecolor", "edgecolor")
    else:
        return
    for part in parts:
        colours = to_rgba_array(getattr(artist, f"get_{part}")())
        if len(colours) and colours[:, 3].any():
            swapped = _swapped(colours, theme)
            artist.set(**{part: swapped if isinstance(artist, Collection) else tuple(swapped[0])})


def _swapped(colours: np.ndarray, theme: Theme) -> np.ndarray:
    rgb = colours[:, :3]
    lightness = rgb.mean(axis=1, keepdims=True)
    ink, paper = np.array(to_rgb(theme.text)), np.array(to_rgb(theme.surface))
    greys = np.clip(ink + lightness * (paper - ink) + rgb - lightness, 0, 1)
    lift = np.clip((_LEAST_LIGHTNESS - lightness) / (1 - np.minimum(lightness, _LEAST_LIGHTNESS)), 0, 1)
    grey = np.ptp(rgb, axis=1, keepdims=True) < _GREY_CHROMA
    return np.column_stack([np.where(grey, greys, rgb + lift * (1 - rgb)), colours[:, 3]])
