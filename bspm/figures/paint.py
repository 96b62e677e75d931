"""Bands and contour lines painted straight into pixels, in a few milliseconds: for whatever moves."""

import numpy as np
from numpy.typing import NDArray

from bspm.figures.scale import ColourScale, rgb
from bspm.figures.style import INK
from bspm.model.arrays import Floats, Ints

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
