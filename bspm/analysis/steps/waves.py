"""The template's wave points, with the user's limits in place of the found ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from bspm.dsp.delineation.points import QRS_LIMITS
from bspm.dsp.delineation.template import EachLead, common_points
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import InputError
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.template import Template
from bspm.model.waves import Waves

_NEAR_MS = 30.0  # the QRS's middle may be moved this far before the leads are read afresh
_OTHER_END = {
    f"{wave}_{a}": f"{wave}_{b}"
    for wave in ("p", "qrs", "t")
    for a, b in [("onset", "offset"), ("offset", "onset")]
}


@dataclass(frozen=True, eq=False)
class _Delineated:
    """What a template last gave, so that moving a limit redoes only what depends on it."""

    key: object
    found_ms: Floats
    common_ms: Floats
    own_ms: Floats
    leads: EachLead | None


_last: WeakKeyDictionary[Template, _Delineated] = WeakKeyDictionary()


def found_points_ms(
    uv: Floats, rate_hz: float, fiducial_ms: float, rr_ms: float | None, settings: Settings
) -> Floats:
    """From all these leads together."""
    fiducial = fiducial_ms * rate_hz / 1000
    return common_points(uv, rate_hz, fiducial=fiducial, rr_ms=rr_ms, settings=settings.waves) * (
        1000 / rate_hz
    )


def delineate(template: Template, good: Mask, settings: Settings, *, found_ms: Floats | None = None) -> Waves:
    """`found_ms` are the `found_points_ms` of the good leads, where the caller has them already."""
    rate_hz, corrections = template.rate_hz, settings.corrections
    last, key = _last.get(template), (good.tobytes(), settings.waves)
    if last and last.key == key:
        found_ms = last.found_ms
    elif found_ms is None:
        found_ms = found_points_ms(template.uv[good], rate_hz, template.fiducial_ms, template.rr_ms, settings)
    common = _moved(found_ms, corrections.limits_ms, template)
    if last and last.key == key and np.array_equal(common, last.common_ms, equal_nan=True):
        own = last.own_ms.copy()
    else:
        leads = _each_lead(template, found_ms, common, last.leads if last else None)
        own = np.full((len(template.uv), len(POINTS)), np.nan)
        if leads is not None:
            own = leads.points(common * rate_hz / 1000, settings.waves) * (1000 / rate_hz)
        _last[template] = _Delineated(key, found_ms, common, own.copy(), leads)
    for label, limits in corrections.lead_limits_ms.items():
        if label in template.labels:
            own[template.row(label)] = _moved(own[template.row(label)], limits, template)
    named = {
        f"{point}_ms": float(ms) if np.isfinite(ms) else None
        for point, ms in zip(POINTS, common, strict=True)
    }
    return Waves(**named, per_lead_ms=own)


def _each_lead(
    template: Template, found_ms: Floats, common_ms: Floats, kept: EachLead | None
) -> EachLead | None:
    """None where there is no QRS."""
    found, moved = found_ms[QRS_LIMITS].mean(), common_ms[QRS_LIMITS].mean()
    if np.isnan(moved):
        return None
    middle = float(found if abs(moved - found) < _NEAR_MS else moved) * template.rate_hz / 1000
    return kept if kept and kept.middle == middle else EachLead(template.uv, template.rate_hz, middle)


def _moved(found_ms: Floats, limits_ms: Mapping[str, float], template: Template) -> Floats:
    """The points stay in order: another wave's limit gives way, and a peak that is passed is absent."""
    points = dict(zip(POINTS, found_ms.tolist(), strict=True)) | dict(limits_ms)
    for moved, ms in limits_ms.items():
        if ms > template.duration_ms:
            raise InputError(
                f"The limit {moved} is at {ms:g} ms, but the beat ends at {template.duration_ms:.0f}."
            )
        for other, other_ms in points.items():
            side = np.sign(POINTS.index(other) - POINTS.index(moved))
            if side * (other_ms - ms) < 0:
                if other in limits_ms or other == _OTHER_END.get(moved) or other.startswith("qrs"):
                    raise InputError(
                        f"The limit {moved} at {ms:.0f} ms passes {other} at {other_ms:.0f}: keep the order."
                    )
                points[other] = np.nan if other.endswith("peak") else ms
    for wave in ("p", "t"):
        if points[f"{wave}_onset"] >= points[f"{wave}_offset"]:
            points |= {f"{wave}_{part}": np.nan for part in ("onset", "peak", "offset")}
    return np.array([points[point] for point in POINTS])
