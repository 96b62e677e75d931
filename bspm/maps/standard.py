"""Any map carried to other places on the skin, and above all to the standard points."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from bspm.geometry.interpolation import surface_operator
from bspm.geometry.places import electrode_places
from bspm.geometry.standard import standard_areas_mm2, standard_layout
from bspm.geometry.torso import standard_torso
from bspm.maps.surface import bounded, known_electrodes, measured
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map


def carried(map: Map, layout: Layout) -> Map:
    """The map and its scatter at the electrodes of `layout`; NaN on skin where it measured nothing."""
    scatter = map.scatter
    if scatter is not None and not np.isfinite(scatter[:, known_electrodes(map)]).all():
        scatter = None
    return replace(
        map,
        values=bounded(map, moved(map, map.values, layout)),
        scatter=None if scatter is None else moved(map, scatter, layout),
        layout=layout,
        rebuilt=np.zeros(len(layout.labels), bool),
        kernel={},
        interpolation="auto",
    )


def moved(map: Map, values: Floats, layout: Layout) -> Floats:
    """Any values ... x the map's electrodes, carried to the electrodes of `layout` as the map's own are."""
    known = known_electrodes(map)
    operator = surface_operator(
        map.layout, known, layout.unrolled, kernel=map.kernel, method=map.interpolation
    )
    return np.where(_measured(map.layout, known.tobytes(), layout), values[..., known] @ operator.T, np.nan)


def on_standard(map: Map) -> Map:
    """The map at the points of `geometry.standard.standard_layout()`, on its own reference."""
    return map if map.layout is standard_layout() else carried(map, standard_layout())


def skin_mean(values: Floats, skin: Mask) -> Floats:
    """The mean by area over these standard points, along the last axis, which is kept."""
    areas = standard_areas_mm2()[skin]
    return (values[..., skin] @ areas / areas.sum())[..., None]


def referred(map: Map, skin: Mask) -> Map:
    """A map on any layout, less its mean over these standard points. Times and sizes stay as they are."""
    if map.reference is None:
        return map
    standard = on_standard(map)
    scatter = None
    if map.scatter is not None and standard.scatter is not None:
        scatter = map.scatter - skin_mean(standard.scatter, skin)
    values = map.values - skin_mean(standard.values, skin)
    return replace(map, values=values, scatter=scatter, reference="mean")


def on_standard_torso(map: Map) -> Map:
    """The same values at the same electrodes, to be drawn on the standard torso."""
    return replace(map, layout=_registered(map.layout))


@lru_cache(maxsize=16)
def _registered(layout: Layout) -> Layout:
    """The electrodes keep the subject's own shape, which the interpolation goes by."""
    if layout.torso is standard_torso():
        return layout
    return replace(layout, torso=standard_torso(), xyz_mm=electrode_places(layout))


@lru_cache(maxsize=16)
def _measured(source: Layout, known: bytes, target: Layout) -> Mask:
    return measured(source, np.frombuffer(known, bool), target.unrolled)
