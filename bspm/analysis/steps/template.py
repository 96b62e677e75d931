"""An average, finished as a template."""

import numpy as np

from bspm.analysis.steps.averaging import Average
from bspm.analysis.steps.sorting import Window, usual_rr_ms
from bspm.analysis.steps.zero import Knot
from bspm.dsp.averaging.faults import noise_of_bends
from bspm.model.arrays import Floats
from bspm.model.template import Template
from bspm.model.threads import in_threads

_NOISE_SAMPLES = 200


def as_template(
    average: Average, labels: tuple[str, ...], window: Window, knot: Knot, rate_hz: float, rr_ms: Floats
) -> Template:
    """`rr_ms` has the interval before each of the averaged beats."""
    uv = average.uv.astype(float)
    some = average.scatter_uv[:, :, :: max(uv.shape[1] // _NOISE_SAMPLES, 1)]
    return Template(
        uv=uv - knot.level(uv, rate_hz),
        labels=labels,
        rate_hz=rate_hz,
        fiducial_ms=window.before * 1000 / rate_hz,
        n_beats=len(rr_ms),
        rr_ms=usual_rr_ms(rr_ms),
        noise_uv=_noise_uv(uv, some - knot.level(average.scatter_uv, rate_hz)),
        scatter_uv=_halved(average.scatter_uv, knot, rate_hz),
    )


def _halved(scatter_uv: Floats, knot: Knot, rate_hz: float) -> Floats:
    """Zeroed, and in 16 bits, which NumPy rounds to slowly."""
    half, largest = np.empty(scatter_uv.shape, np.float16), float(np.finfo(np.float16).max)

    def fill(index: int) -> None:
        part = scatter_uv[index] - knot.level(scatter_uv[index], rate_hz)
        half[index] = part.clip(-largest, largest, out=part)

    in_threads(fill, range(len(half)))
    return half


def _noise_uv(uv: Floats, scatter_uv: Floats) -> Floats:
    """By the median over time, which leaves out the waves' own change from beat to beat."""
    if not len(scatter_uv):
        return noise_of_bends(np.diff(uv, 2))
    variance = (scatter_uv.astype(float) ** 2).sum(axis=0)
    median_of_chi_square = (1 - 2 / (9 * (len(scatter_uv) - 1))) ** 3  # over its mean (Wilson and Hilferty)
    return np.sqrt(np.median(variance, axis=1) / median_of_chi_square)
