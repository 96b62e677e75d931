"""T-wave alternans by the spectral method: the power at 0.5 cycles a beat against that just below it.

The classical method takes one spectrum of 128 beats, with ectopics replaced by the mean beat. But a gap, a
missed beat or an ectopic can turn ABAB into BABA, and the two halves then cancel. Here each undisturbed run
of beats has a spectrum of its own, and their powers are pooled, so that no phase is carried across a
disturbance, and none is guessed. With a single run it is the classical method.

The classical limits (a voltage, and a height in SDs of six bins of noise) are passed by noise alone in
several per cent of leads, and so in nearly every recording of a torso. `chance` says how likely that is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bspm.model.arrays import Floats, Result

LEAST_RUN = 8  # beats; in a shorter run the bins next to 0.5 are those of breathing
NOISE_BAND = (0.44, 0.49)  # cycles a beat
SPECTRUM_AXIS = np.linspace(0, 0.5, 65)  # cycles a beat: the bins of 128 beats
_WIDE_BAND_FROM = 0.35  # cycles a beat; three times the bins, for a steadier noise level in `chance`
_TINY_UV2 = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternation(Result):
    """One entry per lead. A voltage is the departure from the mean beat: half of even less odd."""

    voltage_uv: Floats = field(repr=False)  # RMS over the samples, with the noise's power taken off
    noise_uv: Floats = field(repr=False)
    ratio: Floats = field(repr=False)  # the peak's height above the noise, in SDs of the noise
    chance: Floats = field(repr=False)  # that noise alone makes a peak so high in this lead
    wave_uv: Floats = field(repr=False)  # leads x samples; its overall sign means nothing
    spectrum_uv2: Floats = field(repr=False)  # leads x SPECTRUM_AXIS


def alternation(runs: Sequence[Floats]) -> Alternation:
    """Each run is beats x leads x samples of the ST-T, at least `LEAST_RUN` successive beats.

    A beat of NaN holds its place in the run and adds nothing to it.
    """
    spectra = [_spectrum(run) for run in runs]
    # The variance of a run's power falls with the square of its length.
    weights = np.array([np.isfinite(run[:, 0, 0]).sum() for run in runs]) ** 2.0
    weights /= weights.sum()
    peak = noise = noise_variance = wide_noise = spectrum = np.zeros(1)
    for (cycles, amplitudes), weight in zip(spectra, weights, strict=True):
        power = np.mean(np.abs(amplitudes) ** 2, axis=2)
        band = power[_band(cycles, *NOISE_BAND)]
        peak = peak + weight * power[0]
        noise = noise + weight * band.mean(axis=0)
        noise_variance = noise_variance + weight**2 * band.var(axis=0, ddof=1)
        wide_noise = wide_noise + weight * power[_band(cycles, _WIDE_BAND_FROM)].mean(axis=0)
        # A short run's bins are far apart, and a line up to its peak would cross the noise band.
        shown = [[*np.interp(SPECTRUM_AXIS[:-1], cycles[:0:-1], lead[:0:-1]), lead[0]] for lead in power.T]
        spectrum = spectrum + weight * np.array(shown)
    return Alternation(
        voltage_uv=np.sqrt(np.maximum(peak - noise, 0)),
        noise_uv=np.sqrt(noise),
        ratio=(peak - noise) / np.sqrt(noise_variance + _TINY_UV2**2),
        chance=_chance(peak / (np.maximum(noise, wide_noise) + _TINY_UV2), spectra, weights),
        wave_uv=_wave(np.array([amplitudes[0].real for _, amplitudes in spectra]), np.sqrt(weights)),
        spectrum_uv2=spectrum,
    )


def _spectrum(run: Floats) -> tuple[Floats, np.ndarray]:
    """Frequencies from 0.5 cycles a beat downward, and bins x leads x samples of complex amplitude."""
    present = np.isfinite(run[:, 0, 0])
    place = np.arange(len(run))
    sign = (-1.0) ** place
    # The alternation is fitted together with the drift, and taken out before the other bins are found:
    # it would leak into them wherever a beat is missing.
    design = np.column_stack([sign, np.ones(len(run)), place])[present]
    values = run[present].reshape(len(design), -1).astype(float)
    solver = np.linalg.pinv(design)
    fit = solver @ values
    rest = np.zeros((len(run), values.shape[1]))
    rest[present] = values - design @ fit
    # Scaled so that white noise has the same power in every bin as it has in the fit.
    scale = np.sqrt(np.sum(solver[0] ** 2) / len(design))
    amplitudes = scale * np.fft.rfft(rest * sign[:, None], axis=0)
    amplitudes[0] = fit[0]
    return 0.5 - np.fft.rfftfreq(len(run)), amplitudes.reshape(-1, *run.shape[1:])


def _band(cycles: Floats, low: float, high: float = NOISE_BAND[1]) -> slice:
    """The bins from `high` down to `low`. A short run has to take its two nearest."""
    first = int(np.argmax(cycles <= high))
    return slice(first, max(first + 2, int(np.sum(cycles >= low))))


def _chance(excess: Floats, spectra: list[tuple[Floats, np.ndarray]], weights: Floats) -> Floats:
    """An F test of the peak over the noise, with Satterthwaite's degrees of freedom.

    Noise that moves the whole ST-T together, as a wandering baseline does, has one degree of freedom in each
    run however many samples there are. The largest principal component's share of the noise gives a
    number that errs on the low side.
    """
    from scipy.special import fdtrc

    bands = [amplitudes[_band(cycles, _WIDE_BAND_FROM)] for cycles, amplitudes in spectra]
    bins = np.array([len(band) for band in bands])
    covariances = np.array([np.einsum("bli,blj->lij", band, band.conj()).real / len(band) for band in bands])
    covariances *= weights[:, None, None, None]
    components = np.linalg.eigvalsh(covariances.sum(axis=0)) + _TINY_UV2
    in_beat = components.sum(axis=1) / components[:, -1]
    shares = np.trace(covariances, axis1=2, axis2=3) + _TINY_UV2
    shares /= shares.sum(axis=0)
    peak_freedom = in_beat / np.sum(shares**2, axis=0)
    noise_freedom = in_beat / np.sum(shares**2 / (2 * bins[:, None]), axis=0)
    return np.asarray(fdtrc(peak_freedom, noise_freedom, excess))


def _wave(waves: Floats, weights: Floats) -> Floats:
    """The runs' waves, each turned to the phase of the longest run."""
    agreement = np.tensordot(waves, waves[np.argmax(weights)], axes=2)
    return np.tensordot(np.where(agreement < 0, -weights, weights), waves, axes=1) / weights.sum()
