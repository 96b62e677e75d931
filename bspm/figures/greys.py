"""A finished figure with no colour left in it, for a journal that charges for any."""

import numpy as np
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from bspm.model.arrays import Floats

LUMA = np.array([0.299, 0.587, 0.114])  # ITU-R BT.601
_PAINTS = {
    Text: ("color",),
    Line2D: ("color", "markerfacecolor", "markeredgecolor"),
    Patch: ("facecolor", "edgecolor"),
    Collection: ("facecolor", "edgecolor"),
}


def turn_grey(figure: Figure) -> None:
    """Change the figure in place."""
    for artist in figure.findobj():
        if isinstance(artist, AxesImage):
            artist.set_data(_grey(np.asarray(artist.get_array())))
        for kind, paints in _PAINTS.items():
            for paint in paints if isinstance(artist, kind) else ():
                colours = _grey(to_rgba_array(getattr(artist, f"get_{paint}")()))
                if colours[:, 3].any():
                    artist.set(**{paint: colours if kind is Collection else tuple(colours[0])})


def _grey(rgba: Floats) -> Floats:
    grey = np.array(rgba, dtype=float)
    grey[..., :3] = np.clip(grey[..., :3] @ LUMA, 0, 1)[..., None]
    return grey
