"""Wavelet packets of a stretch of one lead.

The tree is undecimated (the maximal-overlap transform) and the stretch is mirrored at both ends. So it may
have any length, no leaf depends on where the decimation would fall, and none holds aliases. A leaf's power is
its part of the stretch's own; with an orthogonal wavelet that is the mean square of its coefficients.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from bspm.dsp.filter_bank import filter_bank
from bspm.dsp.scalogram import highpassed, one_lead
from bspm.model.arrays import Floats, Mask, Result
from bspm.model.errors import InputError
from bspm.model.settings.scalogram import ScalogramSettings

LEAF_HZ = 16.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Packets(Result):
    """The leaves are in frequency order."""

    times_ms: Floats = field(repr=False)
    uv: Floats = field(repr=False)  # the stretch
    leaves_uv: Floats = field(repr=False)  # leaves x samples, each rebuilt by itself; they add up to `uv`
    bands_hz: Floats = field(repr=False)  # leaves x (from, to)
    power_uv2: Floats = field(repr=False)  # adds up to the mean square of `uv`
    chosen: Mask = field(repr=False)
    level: int

    @property
    def rms_uv(self) -> Floats:
        return np.sqrt(self.power_uv2)

    @property
    def share_percent(self) -> Floats:
        """Of the power of all leaves."""
        return 100 * self.power_uv2 / (self.power_uv2.sum() or 1)

    @property
    def rebuilt_uv(self) -> Floats:
        """From the chosen leaves."""
        return self.leaves_uv[self.chosen].sum(axis=0)

    def applied(self) -> dict[str, Any]:
        """What the settings came to."""
        return {
            "packet_level": self.level,
            "box_ms": tuple(self.times_ms[[0, -1]].tolist()),
            "leaves": tuple(np.flatnonzero(self.chosen).tolist()),
        }

    def arrays(self) -> dict[str, NDArray[Any]]:
        of_leaves = ("leaves_uv", "bands_hz", "rms_uv", "power_uv2", "share_percent", "chosen")
        return {name: getattr(self, name) for name in ("times_ms", "uv", "rebuilt_uv", *of_leaves)}

    def table(self) -> tuple[list[str], list[list[Any]]]:
        columns = np.column_stack([self.bands_hz, self.rms_uv, self.power_uv2, self.share_percent]).tolist()
        rows = [[leaf, *values, int(self.chosen[leaf])] for leaf, values in enumerate(columns)]
        return ["leaf", "low_hz", "high_hz", "rms_uv", "power_uv2", "share_percent", "chosen"], rows


def packets(
    uv: ArrayLike, rate_hz: float, *, settings: ScalogramSettings | None = None, span: slice = slice(None)
) -> Packets:
    """Of `span` of the lead. The chosen leaves are `settings.leaves`, else those that `box_hz` touches."""
    settings = settings or ScalogramSettings()
    lead = highpassed(one_lead(uv, rate_hz), rate_hz, settings.highpass_hz)
    signal, bank = lead[span], filter_bank(settings.packet_wavelet, settings)
    level = _level(settings, rate_hz, len(signal))
    frequencies = np.arange(len(signal)) / (2 * len(signal))
    gains = np.ones((1, len(signal)))
    for depth in range(level):
        low = bank.low_share(frequencies * 2**depth)
        pairs = np.stack([gains * low, gains * (1 - low)], axis=1)
        pairs[1::2] = pairs[1::2, ::-1]  # an odd node's spectrum is folded over, and so are its children
        gains = pairs.reshape(-1, len(signal))
    spectrum = fft.dct(signal, norm="ortho")
    bands_hz = (np.arange(2**level)[:, None] + np.array([0, 1])) * rate_hz / 2 ** (level + 1)
    return Packets(
        times_ms=np.arange(len(lead))[span] * (1000 / rate_hz),
        uv=signal,
        leaves_uv=fft.idct(gains * spectrum, norm="ortho"),
        bands_hz=bands_hz,
        power_uv2=gains @ spectrum**2 / len(signal),
        chosen=_chosen(bands_hz, settings),
        level=level,
    )


def _level(settings: ScalogramSettings, rate_hz: float, n_samples: int) -> int:
    """There are never more leaves than samples, since a leaf would then be narrower than can be resolved."""
    deepest = n_samples.bit_length() - 1
    level = settings.packet_level or max(1, min(deepest, round(np.log2(rate_hz / 2 / LEAF_HZ))))
    if level > deepest:
        raise InputError(
            f"Packets of level {level} need a box of {1000 * 2**level / rate_hz:.3g} ms, but it has "
            f"{1000 * n_samples / rate_hz:.3g} ms: widen the box or lower packet_level."
        )
    return level


def _chosen(bands_hz: Floats, settings: ScalogramSettings) -> Mask:
    if settings.leaves:
        if max(settings.leaves) >= len(bands_hz):
            raise InputError(
                f"There is no leaf {max(settings.leaves)}: choose from 0 to {len(bands_hz) - 1}."
            )
        return np.isin(np.arange(len(bands_hz)), settings.leaves)
    low_hz, high_hz = settings.box_hz or (0, np.inf)
    if low_hz >= bands_hz.max():
        raise InputError(f"The box starts at {low_hz:g} Hz, but the signal ends at {bands_hz.max():g} Hz.")
    return (bands_hz[:, 1] > low_hz) & (bands_hz[:, 0] < high_hz)
