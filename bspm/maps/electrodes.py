"""Any measure of the template's leads as a map."""

from dataclasses import replace
from functools import lru_cache
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from bspm.model.arrays import Floats, Ints
from bspm.model.errors import AnalysisError, InputError
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.model.study import Study


def electrode_map(
    study: Study,
    values: ArrayLike,
    *,
    unit: str,
    kind: str,
    title: str,
    signed: bool = True,
    detail: str = "",
    scatter: Floats | None = None,
    referenced: bool = False,
) -> Map:
    """A map of `values`, one for each of the template's leads.

    `scatter` is sets x the template's leads. `referenced` says that the values are linear in the
    potentials, so that another reference would shift them all alike.
    """
    values = np.asarray(values, dtype=float)
    if values.shape != (len(study.template.labels),):
        raise InputError(
            f"A map needs one value for each of the template's {len(study.template.labels)} leads, "
            f"but the values' shape is {values.shape}."
        )
    rows = mapped_rows(study)
    return Map(
        values=values[rows],
        unit=unit,
        layout=mapped_layout(study.require_layout()),
        kind=kind,
        title=title,
        detail=detail,
        subject=study.subject,
        signed=signed,
        reference=study.applied.reference if referenced else None,
        rebuilt=~study.good[rows],
        scatter=scatter[:, rows] if scatter is not None and len(scatter) else None,
        kernel=study.kernel,
        interpolation=study.settings.maps.interpolation,
    )


def mapped_rows(study: Study) -> Ints:
    """The template's rows that a map holds."""
    return np.flatnonzero(study.require_layout().mapped)


@lru_cache(maxsize=16)
def mapped_layout(layout: Layout) -> Layout:
    """The electrodes on the torso. The same object each time, so that what is derived from it is kept."""
    if layout.mapped.all():
        return layout
    if not layout.mapped.any():
        raise AnalysisError(f"The layout {layout.name} has no electrodes on the torso, so it gives no map.")
    return layout.pick(compress(layout.labels, layout.mapped))


def error_map(map: Map) -> Map:
    """A map's standard error, as a map."""
    if map.standard_error is None:
        raise AnalysisError(
            f"The map '{map.title}' has no standard error: that takes an average of several beats, "
            "and a map of potentials, integrals, activation or recovery."
        )
    title = f"{map.title}, standard error"
    return replace(map, values=map.standard_error, title=title, signed=False, reference=None, scatter=None)
