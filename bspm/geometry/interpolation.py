"""Matrices that take values at electrodes to values elsewhere on the skin. Each row sums to 1."""

from collections import OrderedDict
from threading import Lock

import numpy as np

from bspm.geometry.coverage import covered
from bspm.geometry.hermite import hermite_operator
from bspm.geometry.kernels import FEWEST_ELECTRODES, kernel_operator
from bspm.geometry.places import electrode_places, skin_places
from bspm.model.arrays import Floats, Mask, read_only
from bspm.model.errors import AnalysisError, check_choice
from bspm.model.layout import Kernel, Layout

__all__ = ["METHODS", "covered", "rebuild_operator", "surface_operator"]

METHODS = ("auto", "hermite", "laplacian")

_CACHE_BYTES = 200_000_000
_cache: OrderedDict[tuple[object, ...], tuple[Floats, object]] = OrderedDict()
_lock = Lock()


def rebuild_operator(layout: Layout, good: Mask, *, kernel: Kernel, method: str = "auto") -> Floats:
    """Bad electrodes x good electrodes. A row is NaN where that electrode cannot be rebuilt."""
    check_choice("interpolation", method, METHODS)
    good = np.asarray(good, bool)
    known, wanted = good & layout.mapped, ~good & layout.mapped
    operator = np.full((len(good), len(good)), np.nan)
    if wanted.any() and known.sum() >= FEWEST_ELECTRODES:
        operator[wanted] = 0
        if method == "auto":
            places = electrode_places(layout)
            operator[np.ix_(wanted, known)] = kernel_operator(places[known], places[wanted], kernel)
        else:
            operator[np.ix_(wanted, known)] = _operator(
                layout, known, layout.unrolled[wanted], kernel, method
            )
    return operator[np.ix_(~good, good)]


def surface_operator(
    layout: Layout, known: Mask, unrolled_points: Floats, *, kernel: Kernel, method: str = "auto"
) -> Floats:
    """Points x known electrodes, for points x (turn, height). Limb electrodes off the field get no weight."""
    check_choice("interpolation", method, METHODS)
    known, points = np.asarray(known, bool), np.asarray(unrolled_points, float).reshape(-1, 2)
    used = known & layout.mapped
    if not used.any():
        raise AnalysisError(
            f"No electrode on the torso of {layout.name} has a value: there is nothing to map."
        )
    # Keyed by content, since each map brings its own copy of the layout.
    arrays = (layout.unrolled, layout.xyz_mm, layout.mapped, known, used, points)
    key = (
        method,
        id(layout.torso),
        layout.cells is None,
        layout.nominal,
        *sorted(kernel.items()),
        *(a.tobytes() for a in arrays),
    )
    with _lock:
        if key not in _cache:
            operator = np.zeros((len(points), known.sum()))
            operator[:, used[known]] = _operator(layout, used, points, kernel, method)
            _cache[key] = read_only(operator), layout.torso  # held, so that its id stays its own
        _cache.move_to_end(key)
        while len(_cache) > 1 and sum(entry[0].nbytes for entry in _cache.values()) > _CACHE_BYTES:
            _cache.popitem(last=False)
        return _cache[key][0]


def _operator(layout: Layout, known: Mask, points: Floats, kernel: Kernel, method: str) -> Floats:
    if method == "hermite":
        return hermite_operator(layout, known, points)
    if method == "laplacian":
        from bspm.geometry.laplacian import laplacian_operator  # loads SciPy's sparse solvers

        return laplacian_operator(layout, known, points)
    return kernel_operator(electrode_places(layout)[known], skin_places(layout, points), kernel)
