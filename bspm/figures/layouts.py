"""Where a layout's electrodes are: a chart to place them by."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from bspm.figures.drawing import MARK_LAYER, SITE, Projection, draw_guides, region
from bspm.figures.landmarks import chest_sites
from bspm.figures.map_figure import FOOTER_IN, flat_panels, torso_panels
from bspm.figures.page import HEADER_IN, MARGIN_IN, Page, symbol
from bspm.figures.projection import torso_view
from bspm.figures.scale import VIEWS
from bspm.figures.style import ACCENT, INK, MUTED, PAGE_WIDTH_IN, SMALL_PT, WARNING, plain, shortened
from bspm.figures.torso import frame_torso
from bspm.model.errors import check_choice, listing
from bspm.model.layout import Layout

PALE_SKIN = "#eceef1"
ELECTRODE: dict[str, Any] = {"marker": "o", "ms": 4.0, "mfc": ACCENT, "mec": "white", "mew": 0.4, "ls": ""}
WITH_ROLE = ELECTRODE | {"mfc": WARNING}
PALE_SITE: dict[str, Any] = SITE | {"ms": 6.5, "mec": MUTED, "mew": 0.5}
WIDTH_IN = PAGE_WIDTH_IN - 2 * MARGIN_IN
MARGIN_MM = 35.0
SEAM_MM = 8.0  # a label this near the flat chart's edge would be struck through by it
MOST_LABELS = 400  # more would overlap
GALLERY_COLUMNS = 3


def layout_figure(layout: Layout, *, view: str = "2d") -> Figure:
    """Flat, each electrode has its label. On the torso, only those with a role have theirs."""
    check_choice("view", view, VIEWS)
    if view == "2d":
        heights = layout.unrolled[:, 1] if _limbs_matter(layout) else layout.unrolled[layout.mapped, 1]
        span = min(heights.min(), -90) - MARGIN_MM, max(heights.max(), 60) + MARGIN_MM
        page, panels = flat_panels(layout, span, WIDTH_IN)
    else:
        page, panels = torso_panels(layout, "colour", WIDTH_IN)
    page.header(layout.name, _description(layout), "")
    for axes, projection in panels:
        _draw_layout(axes, layout, projection)
        _draw_labels(axes, layout, projection, every=view == "2d" and len(layout.labels) <= MOST_LABELS)
    footer_in = page.height_in - FOOTER_IN
    key = [(symbol(ELECTRODE), "electrode"), (symbol(WITH_ROLE), "with a role")]
    page.key(footer_in + 0.25, key + [(symbol(PALE_SITE), "sites of V1–V6")] * layout.oriented)
    away = [label for label, mapped in zip(layout.labels, layout.mapped, strict=True) if not mapped]
    if away:
        names = listing((_name(layout, label) for label in away), 6)
        page.text(MARGIN_IN, footer_in + 0.55, f"No part of a map: {names}.", size=SMALL_PT, color=MUTED)
    return page.figure


def gallery_figure(layouts: Sequence[Layout]) -> Figure:
    """Several layouts, each from the front and the back."""
    width_in, row_in = WIDTH_IN / GALLERY_COLUMNS, 1.7
    page = Page(HEADER_IN + math.ceil(len(layouts) / GALLERY_COLUMNS) * row_in)
    page.header("Built-in layouts", "Nominal positions, from the front and the back", "")
    for index, layout in enumerate(layouts):
        row, column = divmod(index, GALLERY_COLUMNS)
        left_in, top_in = MARGIN_IN + column * width_in, HEADER_IN + row * row_in
        page.text(left_in + 0.06, top_in + 0.2, layout.name, weight="bold", size=SMALL_PT + 0.5)
        count = f"{len(layout.labels)} electrodes"
        page.text(left_in + width_in - 0.1, top_in + 0.2, count, size=SMALL_PT - 1, color=MUTED, ha="right")
        for half, side in enumerate(("front", "back")):
            axes = page.axes(left_in + half * 0.47 * width_in + 0.04, top_in + 0.26, 0.47 * width_in, 1.3)
            view = torso_view(layout.torso, side, "small")
            frame_torso(axes, view)
            _draw_layout(axes, layout, view, size=0.6)
    return page.figure


def _limbs_matter(layout: Layout) -> bool:
    """In a sparse layout the limb electrodes are a large part of the picture."""
    return bool(layout.mapped.mean() < 0.9)


def _description(layout: Layout) -> str:
    positions = "nominal positions, measured on nobody" if layout.nominal else "positions from the file"
    torso = "the built-in torso" if layout.torso.builtin else "its own torso"
    return f"{len(layout.labels)} electrodes on {torso}; {positions}"


def _name(layout: Layout, label: str) -> str:
    roles = [role for role, owner in layout.roles.items() if owner == label != role]
    return shortened(label, 12) + (f" ({', '.join(roles)})" if roles else "")


def _draw_layout(axes: Axes, layout: Layout, projection: Projection, *, size: float = 1.0) -> None:
    raster = projection.raster
    axes.add_artist(PathPatch(region(raster, raster.body), facecolor=PALE_SKIN, edgecolor="none", zorder=1))
    if size == 1 and layout.oriented:
        draw_guides(axes, projection, "full")
        xy, seen = projection.place(np.array(list(chest_sites(layout).values())))
        axes.plot(*xy[seen].T, **PALE_SITE, zorder=MARK_LAYER)
    xy, seen = projection.place(layout.unrolled)
    has_role = np.isin(layout.labels, list(layout.roles.values()))
    for look, which in ((ELECTRODE, ~has_role), (WITH_ROLE, has_role)):
        scaled = look | {"ms": size * (4.0 if len(xy) < 200 else 3.2), "mew": 0.4 * size}
        axes.plot(*xy[seen & which].T, **scaled, zorder=MARK_LAYER, clip_on=False, gid="electrodes")


def _draw_labels(axes: Axes, layout: Layout, projection: Projection, *, every: bool) -> None:
    xy, seen = projection.place(layout.unrolled)
    role_of = {label: role for role, label in layout.roles.items()}
    for row in np.flatnonzero(seen):
        label = layout.labels[row]
        if every or label in role_of:
            name = _name(layout, label).replace(" (", "\n(") if every else role_of[label]
            text = axes.annotate(
                plain(name),
                xy[row],
                (0, -4.4 if label in role_of else -3.2),
                textcoords="offset points",
                color=INK,
            )
            on_seam = every and xy[row, 0] < SEAM_MM
            text.set(
                ha="left" if on_seam else "center",
                va="top",
                size=6.5 if len(xy) < 150 else 5,
                zorder=MARK_LAYER,
            )
            text.set(annotation_clip=False, weight="bold" if label in role_of else "normal")
