"""A map on the torso as a still picture. It needs no OpenGL, and only its shading is pixels."""

from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from bspm.figures.drawing import SHADE_LAYER, Detail, draw_map, region
from bspm.figures.projection import TorsoView, torso_view
from bspm.figures.scale import ColourScale
from bspm.figures.style import INK
from bspm.model.map import Map


def draw_torso(
    axes: Axes,
    map: Map,
    *,
    side: str = "front",
    scale: ColourScale | None = None,
    style: str | None = None,
    detail: Detail = "full",
    caption: bool = False,
) -> ColourScale:
    """Draw the map from one of `landmarks.SIDES`, and return its scale.

    To draw over it, `projection.torso_view(map.layout.torso, side)` places points and gives a grid.
    """
    scale = scale or ColourScale.of(map)
    scale = replace(scale, style=style or scale.style)
    view = torso_view(map.layout.torso, side, detail)
    frame_torso(axes, view, style=scale.style)
    draw_map(axes, map, view, scale, detail=detail, caption=caption)
    return scale


def frame_torso(axes: Axes, view: TorsoView, *, style: str = "colour") -> None:
    """The limits, the outline, and the shading that will lie over whatever is drawn on the skin."""
    x, y = view.raster.x, view.raster.y
    outline = PathPatch(region(view.raster, view.raster.body), fill=False, edgecolor=INK, linewidth=0.5)
    outline.set(zorder=SHADE_LAYER + 0.1, alpha=0.7)
    axes.add_artist(outline)
    image = axes.imshow(
        view.shading(0.45 if style == "bw" else 1.0), origin="lower", extent=(x[0], x[-1], y[0], y[-1])
    )
    image.set(interpolation="bilinear", zorder=SHADE_LAYER, clip_path=outline)
    axes.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), aspect="equal", xticks=[], yticks=[], frame_on=False)
