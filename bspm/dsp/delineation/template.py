"""The wave points of one averaged beat."""

import numpy as np

from bspm.dsp.quadratic_spline import RATE_HZ, bridged, smoothed, transform
from bspm.model.arrays import Floats
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings


def _limits(speed: Floats, start: int, stop: int, shares: tuple[float, float], counts: float) -> list[int]:
    """From the first and last steep samples between `start` and `stop`, outward until the speed has fallen."""
    part = speed[start:stop]
    steep = start + np.flatnonzero(part >= counts * part.max())
    onset, offset, floor = steep[0], steep[-1], np.quantile(speed, 0.1)
    while onset > start and speed[onset] > floor + shares[0] * part.max():
        onset -= 1
    while offset < stop - 1 and speed[offset] > floor + shares[1] * part.max():
        offset += 1
    return [onset, offset]


def common_points(
    uv: Floats, rate_hz: float, *, fiducial: float, rr_ms: float | None, settings: WaveSettings
) -> Floats:
    """The eleven points from all leads together, in fractional samples; NaN is absent."""
    signal = bridged(smoothed(uv, rate_hz, RATE_HZ))
    speed = np.linalg.norm(transform(signal, 4), axis=1)
    at, n = round(fiducial * RATE_HZ / rate_hz), speed.shape[1]
    shares = settings.qrs_onset_share or 0.03, settings.qrs_offset_share or 0.06
    on, off = _limits(speed[1], max(at - 25, 0), min(at + 30, n), shares, 0.3)
    size = np.linalg.norm(signal - signal[:, on : on + 1], axis=0)
    found = {"qrs_onset": on, "r_peak": on + size[on : off + 1].argmax(), "qrs_offset": off}
    rr = (rr_ms or 1000) / 4
    for wave, scale, start, stop in [
        ("p", 2, max(on - round(min(60, 0.3 * rr)), 0), on - 5),
        ("t", 3, off + 10, min(on + round(min(150, 0.7 * rr)), n)),
    ]:
        if stop - start > 8:
            shares = getattr(settings, f"{wave}_onset_share"), getattr(settings, f"{wave}_offset_share")
            first, last = _limits(speed[scale], start, stop, (shares[0] or 0.2, shares[1] or 0.25), 0.6)
            height = np.linalg.norm(signal[:, first : last + 1] - signal[:, last : last + 1], axis=0)
            if height.max() > getattr(settings, f"{wave}_min_height") * size.max():
                names = f"{wave}_onset", f"{wave}_peak", f"{wave}_offset"
                found |= dict(zip(names, (first, first + height.argmax(), last), strict=True))
    return np.array([found.get(name, np.nan) for name in POINTS]) * rate_hz / RATE_HZ


def lead_points(uv: Floats, rate_hz: float, *, common: Floats, settings: WaveSettings) -> Floats:
    """Leads x the eleven points, each lead by itself."""
    fiducial = (common[POINTS.index("qrs_onset")] + common[POINTS.index("qrs_offset")]) / 2
    return np.array(
        [common_points(lead[None], rate_hz, fiducial=fiducial, rr_ms=None, settings=settings) for lead in uv]
    )
