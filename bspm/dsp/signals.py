"""The checks on a signal that a user hands to the detectors and the delineator."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from bspm.model.arrays import Floats
from bspm.model.errors import InputError

_RATES_HZ = (50, 1_000_000)
_MOST_LEADS = 2048


def as_leads(uv: ArrayLike, rate_hz: float) -> Floats:
    """One lead, or leads x samples, as leads x samples. Masked samples become NaN."""
    if not isinstance(rate_hz, numbers.Real) or not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise InputError(f"rate_hz is {rate_hz!r}: give the samples per second, from 50 to 1,000,000.")
    try:
        leads = np.asanyarray(uv)
    except ValueError as error:
        raise InputError("The leads differ in length: give an array of leads x samples.") from error
    if leads.dtype.kind not in "fiu":
        raise InputError(f"The signal holds {leads.dtype} values: give real numbers.")
    if leads.ndim not in (1, 2) or (leads.ndim == 2 and len(leads) == 0):
        raise InputError(f"The signal has the shape {leads.shape}: give one lead, or leads x samples.")
    leads = np.atleast_2d(leads)
    if len(leads) > _MOST_LEADS or len(leads) > leads.shape[1] > 0:
        raise InputError(
            f"The signal has {len(leads)} leads of {leads.shape[1]} samples: give leads x samples, "
            f"with more samples than leads and at most {_MOST_LEADS} leads (it may need transposing)."
        )
    if leads.dtype.kind != "f":
        leads = leads.astype(float)
    return np.ma.filled(leads, np.nan)
