"""Bands and contour lines painted straight into pixels, in a few milliseconds: for whatever moves."""

import numpy as np
from numpy.typing import NDArray

from bspm.figures.landmarks import GUIDES
from bspm.figures.scale import ColourScale, rgb
from bspm.figures.skin import EDGE, Skin
from bspm.figures.style import INK, SKIN
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.surface import bounded
from bspm.model.arrays import Floats, Ints
from bspm.model.map import Map

Pixels = NDArray[np.uint8]
"""Rows x columns x (red, green, blue, alpha)."""

LINE_PX, ZERO_LINE_PX = 1.0, 2.0
DASH_PX, GAP_PX = 5, 3
LINE_OPACITY = 0.7  # of an ordinary contour over colour


def paint_bands(field: Floats, scale: ColourScale) -> Pixels:
    """One pixel for each finite value of `field`: negative contours dashed, the zero line heavier."""
    steps = (field - np.float32(scale.low)) * np.float32(1 / scale.step)
    bands = np.clip(steps, 0, scale.n_bands - 0.5).astype(np.uint8)
    palette = _packed(scale.colours)
    image = palette.take(bands)
    near = _near_contours(bands)
    flat, width = steps.ravel(), field.shape[1]
    across = (flat.take(near + 1, mode="clip") - flat.take(near - 1, mode="clip")) / 2
    up = (flat.take(near + width, mode="clip") - flat.take(near - width, mode="clip")) / 2
    level = np.clip(np.rint(flat[near]), 1, max(1, scale.n_bands - 1))
    distance_px = np.abs(flat[near] - level) / (np.hypot(across, up) + 1e-12)
    level += round(scale.low / scale.step)
    zero = (level == 0) & scale.signed
    ink = np.clip(np.where(zero, ZERO_LINE_PX, LINE_PX) / 2 + 0.5 - distance_px, 0, 1)
    if scale.style != "bw":
        ink[~zero] *= LINE_OPACITY
    if scale.signed:
        along = np.where(np.abs(up) > np.abs(across), near % width, near // width)
        ink[(level < 0) & (along % (DASH_PX + GAP_PX) >= DASH_PX)] = 0
    pixels = image.view(np.uint8).reshape(*field.shape, 4)
    blend(pixels, near, INK, ink)
    return pixels


def blend(pixels: Pixels, where: Ints, colour: str, opacity: Floats | float) -> None:
    """Lay a colour over the pixels with these flat indices, in place."""
    words = pixels.view(np.uint32).ravel()
    under = words[where].view(np.uint8).reshape(-1, 4).astype(np.float32)
    under += (np.append(255 * rgb(colour), 255).astype(np.float32) - under) * np.reshape(opacity, (-1, 1))
    words[where] = (under + 0.5).astype(np.uint8).view(np.uint32).ravel()


def _packed(colours: Floats) -> NDArray[np.uint32]:
    opaque = np.column_stack([colours, np.ones(len(colours))])
    return np.rint(255 * opaque).astype(np.uint8).view(np.uint32).ravel()


def _near_contours(bands: NDArray[np.uint8]) -> Ints:
    """The flat indices of pixels beside one of another band."""
    near = np.zeros(bands.shape, bool)
    sideways, upwards = bands[:, 1:] != bands[:, :-1], bands[1:] != bands[:-1]
    near[:, 1:] = sideways
    near[:, :-1] |= sideways
    near[1:] |= upwards
    near[:-1] |= upwards
    return np.flatnonzero(near)


class SkinPainter:
    """Paints maps on the unrolled skin between two heights. Row 0 is the lowest; columns start at turn 0."""

    def __init__(self, skin: Skin, heights_mm: tuple[float, float], *, columns: int, guides: bool) -> None:
        self.skin = skin
        low, high = heights_mm
        n_rows = max(2, round((high - low) * columns / GIRTH_MM))
        heights = low + (np.arange(n_rows) + 0.5) * (high - low) / n_rows
        first, stop = np.searchsorted(heights, [skin.bottom_mm, skin.top_mm])
        self._rows = slice(min(first, n_rows - 2), max(stop, first + 2))
        self._left, self._right = skin.enlargers((np.arange(columns) + 0.5) / columns, heights[self._rows])
        cover = self._left @ skin.cover @ self._right
        greyness = np.clip(0.5 + (EDGE - cover) / (np.hypot(*np.gradient(cover)) + 1e-6), 0, 1).ravel()
        self._coloured = (greyness < 1).reshape(cover.shape)
        self._edge = np.flatnonzero((greyness > 0) & (greyness < 1))
        self._edge_greyness = greyness[self._edge]
        dotted = np.flatnonzero(np.arange(n_rows) % 4 < 2)[:, None] * columns
        self._guides = (dotted + [round(turn * columns) for turn in GUIDES.values()]).ravel()[
            : None if guides else 0
        ]
        self._words = np.empty((n_rows, columns), np.uint32)
        self.pixels: Pixels = self._words.view(np.uint8).reshape(n_rows, columns, 4)

    def paint(self, map: Map, scale: ColourScale) -> Pixels:
        """`pixels`, painted anew. The map's skin must be this painter's."""
        field = bounded(map, self._left @ self.skin.field(map) @ self._right)
        bands = paint_bands(field, scale)
        blend(bands, self._edge, SKIN, self._edge_greyness)
        self._words[:] = _packed(rgb(SKIN)[None])[0]
        np.copyto(self._words[self._rows], bands.view(np.uint32)[..., 0], where=self._coloured)
        blend(self.pixels, self._guides, INK, 0.4)
        return self.pixels
