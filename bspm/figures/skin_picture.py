"""A map painted on the unrolled skin in a few milliseconds, for the window's flat view and its torso."""

from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bspm.figures.paint import Pixels, blend, paint_bands
from bspm.figures.scale import ColourScale, rgb
from bspm.figures.skin import EDGE, Skin, skin_of
from bspm.figures.style import SKIN
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.surface import bounded
from bspm.model.arrays import Floats, Ints
from bspm.model.map import Map

Fill = Literal["bands", "smooth", "electrodes"]
Words = NDArray[np.uint32]
"""Pixels, each with its four bytes as one number."""

_SHADES = 256
_DISC_MM = (5.0, 15.0)  # the least and the greatest radius of an electrode's disc
_DISC_SHARE = 0.48  # of the distance to the next electrode


def words(colours: Floats) -> Words:
    """From ... x (red, green, blue) between 0 and 1."""
    opaque = np.concatenate([colours, np.ones((*colours.shape[:-1], 1))], axis=-1)
    return np.rint(255 * opaque).astype(np.uint8).view(np.uint32)[..., 0]


def as_pixels(image: Words) -> Pixels:
    return image.view(np.uint8).reshape(*image.shape, 4)


GREY = words(rgb(SKIN))


class SkinPicture:
    """Its pixels are square. Row 0 is at `heights_mm[0]`, the lowest, and column 0 at turn 0."""

    def __init__(self, skin: Skin, columns: int) -> None:
        self.skin, self.pixel_mm = skin, GIRTH_MM / columns
        self.shape = max(2, round((skin.top_mm - skin.bottom_mm) / self.pixel_mm)), columns
        self.heights_mm = skin.bottom_mm, skin.bottom_mm + self.shape[0] * self.pixel_mm
        heights_mm = skin.bottom_mm + (np.arange(self.shape[0]) + 0.5) * self.pixel_mm
        self._left, self._right = skin.enlargers((np.arange(columns) + 0.5) / columns, heights_mm)
        cover = self._left @ skin.cover @ self._right
        greyness = np.clip(0.5 + (EDGE - cover) / (np.hypot(*np.gradient(cover)) + 1e-6), 0, 1)
        self._grey = greyness >= 1
        self._edge = np.flatnonzero((greyness > 0) & ~self._grey)
        self._edge_greyness = greyness.ravel()[self._edge]
        self._discs: tuple[Ints, Ints, Floats] | None = None
        self._last: tuple[tuple[object, ...], Words] | None = None

    def paint(self, map: Map, scale: ColourScale, fill: Fill) -> Words:
        """The last picture is kept, so that a second view of the same map costs nothing."""
        if self._last is None or self._last[0] != (map, scale, fill):
            image = (
                self._paint_discs(map, scale) if fill == "electrodes" else self._paint_field(map, scale, fill)
            )
            self._last = (map, scale, fill), image
        return self._last[1]

    def _paint_field(self, map: Map, scale: ColourScale, fill: Fill) -> Words:
        field = bounded(map, self._left @ self.skin.field(map) @ self._right)
        image = (
            _shaded(field, scale) if fill == "smooth" else paint_bands(field, scale).view(np.uint32)[..., 0]
        )
        blend(as_pixels(image), self._edge, SKIN, self._edge_greyness)
        np.copyto(image, GREY, where=self._grey)
        return image

    def _paint_discs(self, map: Map, scale: ColourScale) -> Words:
        self._discs = self._discs or self._find_discs(map)
        where, rows, greyness = self._discs
        image = np.full(self.shape, GREY)
        image.flat[where] = words(scale.colours)[scale.band(map.values[rows])]
        blend(as_pixels(image), where, SKIN, greyness)
        return image

    def _find_discs(self, map: Map) -> tuple[Ints, Ints, Floats]:
        """The flat index of each pixel on a disc, its electrode, and how much skin shows through it."""
        rows = np.flatnonzero(np.isfinite(map.values))
        places_mm = (map.layout.unrolled[rows] - (0, self.heights_mm[0])) * (GIRTH_MM, 1)
        apart_mm = np.linalg.norm(places_mm[:, None] - places_mm, axis=2) + GIRTH_MM * np.eye(len(rows))
        radii = np.clip(_DISC_SHARE * apart_mm.min(axis=1), *_DISC_MM)[:, None, None] / self.pixel_mm
        x, y = places_mm.T[..., None, None] / self.pixel_mm - 0.5
        steps = np.arange(-int(radii.max()) - 1, int(radii.max()) + 2)
        columns, lines = np.broadcast_arrays(np.rint(x) + steps, np.rint(y) + steps[:, None])
        greyness = np.clip(np.hypot(columns - x, lines - y) - radii + 0.5, 0, 1)
        on = (greyness < 1) & (lines >= 0) & (lines < self.shape[0])
        where = (lines * self.shape[1] + columns % self.shape[1])[on].astype(int)
        return where, rows[np.nonzero(on)[0]], greyness[on]


def picture_for(map: Map, columns: int) -> SkinPicture:
    return _picture(skin_of(map), columns)


_picture = lru_cache(maxsize=12)(SkinPicture)


def _shaded(field: Floats, scale: ColourScale) -> Words:
    """Each band's colour holds at its middle, and blends into the next."""
    bands = (np.arange(_SHADES) + 0.5) / _SHADES * scale.n_bands - 0.5
    shades = np.column_stack([np.interp(bands, np.arange(scale.n_bands), each) for each in scale.colours.T])
    steps = (field - scale.low) * (_SHADES / (scale.high - scale.low))
    return words(shades).take(np.clip(steps, 0, _SHADES - 1).astype(np.uint8))
