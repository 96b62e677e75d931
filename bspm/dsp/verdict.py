"""Whether a filtered QRS shows late potentials, and when that cannot be said."""

from dataclasses import dataclass

from bspm.dsp.simson import Simson
from bspm.model.settings.late_potentials import LatePotentialSettings

BLOCK_MS = 120.0  # an unfiltered QRS this long is taken as bundle branch block
LEAST_RATE_HZ = 1000.0
CRITERIA_NEEDED = 2

_STANDARD = LatePotentialSettings()


@dataclass(frozen=True)
class Verdict:
    abnormal: tuple[str, ...]  # those of "fqrs_ms", "rms40_uv" and "las40_ms" that pass their limit
    withheld: tuple[str, ...]  # clauses that say why there is no verdict

    @property
    def outcome(self) -> str:
        if self.withheld:
            return "withheld"
        return "positive" if len(self.abnormal) >= CRITERIA_NEEDED else "negative"

    def __str__(self) -> str:
        if self.withheld:
            return f"No verdict: {'; '.join(self.withheld)}."
        found = "Late potentials" if self.outcome == "positive" else "No late potentials"
        return f"{found}: {len(self.abnormal)} of 3 criteria met."


def verdict(
    qrs: Simson, settings: LatePotentialSettings, *, unfiltered_ms: float, obstacles: tuple[str, ...] = ()
) -> Verdict:
    """Two of three. `obstacles` are reasons to withhold it that the signal itself does not show."""
    criteria = {
        "fqrs_ms": qrs.fqrs_ms > settings.max_fqrs_ms,
        "rms40_uv": qrs.rms40_uv < settings.min_rms40_uv,
        "las40_ms": qrs.las40_ms > settings.max_las40_ms,
    }
    withheld = []
    if qrs.noise_uv > settings.max_noise_uv:
        withheld.append(f"the noise is {qrs.noise_uv:.2f} µV, over the limit of {settings.max_noise_uv:g} µV")
    if unfiltered_ms >= BLOCK_MS:
        withheld.append(f"the unfiltered QRS lasts {unfiltered_ms:.0f} ms, as in bundle branch block")
    if qrs.rate_hz < LEAST_RATE_HZ:
        withheld.append(f"the sampling rate is {qrs.rate_hz:g} Hz, under {LEAST_RATE_HZ:g} Hz")
    if _band(settings) != _band(_STANDARD) and _limits(settings) == _limits(_STANDARD):
        withheld.append(
            "the limits belong to 40-250 Hz, so set your own for {:g}-{:g} Hz".format(*_band(settings))
        )
    return Verdict(tuple(name for name, met in criteria.items() if met), (*withheld, *obstacles))


def _band(settings: LatePotentialSettings) -> tuple[float, float]:
    """A higher low-pass changes the measures too little to matter."""
    return settings.highpass_hz, min(settings.lowpass_hz, _STANDARD.lowpass_hz)


def _limits(settings: LatePotentialSettings) -> tuple[float, float, float]:
    return settings.max_fqrs_ms, settings.min_rms40_uv, settings.max_las40_ms
