"""The wave points of every beat of a signal."""

import numpy as np
from numpy.typing import ArrayLike

from bspm.dsp.delineation.template import common_points
from bspm.dsp.signals import as_leads
from bspm.model.arrays import Floats
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings


def delineate(
    uv: ArrayLike, rate_hz: float, beats: ArrayLike, *, settings: WaveSettings | None = None
) -> dict[str, Floats]:
    """For each of the eleven points, its sample in each beat; NaN where it is absent."""
    leads, beats = as_leads(uv, rate_hz), np.asarray(beats, int)
    rr_ms = float(np.median(np.diff(beats))) * 1000 / rate_hz if len(beats) > 1 else None
    points = np.empty((len(beats), len(POINTS)))
    for row, beat in zip(points, beats, strict=True):
        start = max(beat - round(0.4 * rate_hz), 0)
        window = leads[:, start : beat + round(0.7 * rate_hz)]
        row[:] = start + common_points(
            window, rate_hz, fiducial=beat - start, rr_ms=rr_ms, settings=settings or WaveSettings()
        )
    return dict(zip(POINTS, points.T, strict=True))
