"""A first look at a few windows, spread over the recording: its faulty electrodes, its mains, its heart."""

from dataclasses import dataclass

import numpy as np

from bspm.analysis.steps.channels import Channels
from bspm.dsp.averaging import bands, faults
from bspm.dsp.averaging.mains import find_frequency
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import AnalysisError, listing
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.threads import in_threads

MARKED = "marked as bad"
MOST_COMPONENTS = 6

_WINDOWS, _WINDOW_S = 12, 2.0
_FAULTY_SHARE = 0.25  # of the windows; a briefer fault only costs its beats their weight
_NOISE_SAMPLES = 256  # from each window
_MAINS_LEADS = 24
_LEAST_COMPONENT = 0.04  # of the first one's size


@dataclass(frozen=True, eq=False)
class Survey:
    bad_leads: dict[str, str]
    mains_hz: float | None
    good: Ints  # of the channels
    mixture: Floats  # components x good channels; zero for those that do not drive detection


@dataclass(frozen=True)
class _Window:
    thin: Floats  # leads x samples, each lead less its mean
    bends: Floats  # a few second differences at the full rate
    plateau_uv: Floats
    faults: dict[str, Mask]


def survey(recording: Recording, channels: Channels, stretches: Ints, settings: Settings) -> Survey:
    spans = _spread(stretches, round(_WINDOW_S * recording.rate_hz))
    windows = _less_dropouts(in_threads(lambda span: _look(recording, channels, *span), spans))
    thin = np.array([window.thin for window in windows])
    rate_hz = recording.rate_hz / bands.thinning(recording.rate_hz)
    bad_leads = _bad_leads(windows, thin, rate_hz, recording, channels, settings)
    good = ~channels.mask(bad_leads)
    if not good.any():
        reasons = listing(sorted(set(bad_leads.values())))
        raise AnalysisError(
            f"No heartbeats were found, since every lead is bad ({reasons}): "
            "check that this is an ECG recording."
        )
    mains_hz = _mains(thin[:, good][:, :: -(-good.sum() // _MAINS_LEADS)], rate_hz, settings)
    driving = _driving(channels, good, settings)
    weights = _mixture(thin[:, driving], channels.unipolar[driving], rate_hz, mains_hz)
    # The others are read too, since a hole in any good lead must be known.
    mixture = weights @ np.eye(len(good))[np.ix_(driving, good)]
    return Survey(bad_leads, mains_hz, np.flatnonzero(good), mixture)


def _spread(stretches: Ints, length: int) -> list[tuple[int, int]]:
    lengths = stretches[:, 1] - stretches[:, 0]
    length = min(length, lengths.max())
    counts = np.cumsum(lengths // length)
    picks = np.unique(np.linspace(0, counts[-1] - 1, _WINDOWS).round().astype(int))
    homes = np.searchsorted(counts, picks, side="right")
    starts = stretches[homes, 0] + (picks - (counts - lengths // length)[homes]) * length
    return [(start, start + int(length)) for start in starts.tolist()]


def _look(recording: Recording, channels: Channels, start: int, stop: int) -> _Window:
    uv = recording.read(start, stop, dtype=np.float32)
    if not np.array_equal(channels.rows, np.arange(len(uv))):
        uv = uv[channels.rows]
    missing = ~np.isfinite(uv.sum(axis=1))
    uv[missing] = 0
    range_uv = None if recording.range_uv is None else recording.range_uv[channels.rows]
    found = {
        "missing values": missing,
        "unconnected": faults.unconnected(uv, range_uv),
    }
    plateau_uv = faults.plateau_uv(uv, recording.rate_hz)
    uv -= uv[:, :1].copy()
    thin = bands.thinned(uv, bands.thinning(recording.rate_hz))
    snatches = np.lib.stride_tricks.sliding_window_view(uv, 3, axis=1)[
        :, :: max(uv.shape[1] // _NOISE_SAMPLES, 1)
    ]
    return _Window(
        thin - thin.mean(axis=1, keepdims=True),
        snatches @ np.array([1, -2, 1], np.float32),
        plateau_uv,
        found,
    )


def _less_dropouts(windows: list[_Window]) -> list[_Window]:
    """Where most of the working leads stop at once, the recording is at fault and no lead is."""
    stopped = [
        (window.faults["unconnected"] | faults.at_rest(window.thin) | np.isfinite(window.plateau_uv)).mean()
        for window in windows
    ]
    most = (1 + min(stopped)) / 2
    return [window for window, share in zip(windows, stopped, strict=True) if share <= most]


def _bad_leads(
    windows: list[_Window],
    thin: Floats,
    rate_hz: float,
    recording: Recording,
    channels: Channels,
    settings: Settings,
) -> dict[str, str]:
    corrections = settings.corrections
    channels.check([*corrections.bad_leads, *corrections.good_leads])
    found = {label: reason for label, reason in recording.bad_leads.items() if label in channels.labels}
    found = {label: reason for label, reason in found.items() if label not in corrections.good_leads}
    found |= dict.fromkeys(corrections.bad_leads, MARKED)

    def add(reason: str, evidence: Mask, rows: Ints, *, overruled: bool = True) -> None:
        for row in rows[evidence.mean(axis=0) >= _FAULTY_SHARE]:
            if not (overruled and channels.labels[row] in corrections.good_leads):
                found.setdefault(channels.labels[row], reason)

    every = np.arange(len(channels.labels))
    seen = {reason: np.array([window.faults[reason] for window in windows]) for reason in windows[0].faults}
    add("missing values", seen["missing values"], every, overruled=False)
    if not settings.conditioning.find_bad_leads:
        return found
    if len(every) >= faults.FEWEST_TO_COMPARE:  # of a few leads, a clipped one is better than none
        add("clipped", faults.clipped(np.array([window.plateau_uv for window in windows])), every)
    add("unconnected", seen["unconnected"], every)
    add("flat", faults.flat(thin) & ~seen["missing values"], every)
    rows = np.flatnonzero(~channels.mask(found))
    if len(rows) >= faults.FEWEST_TO_COMPARE:
        bends, unipolar = np.array([window.bends[rows] for window in windows]), channels.unipolar[rows]
        if unipolar.sum() > 2:  # by the median, so that the noisy leads do not spread to the others
            bends -= unipolar[:, None] * faults.median(bends[:, unipolar], 1)[:, None]
        add("noisy", faults.noisy(faults.noise_of_bends(bends)), rows)
    rows = np.flatnonzero(~channels.mask(found))
    if len(rows) >= faults.FEWEST_TO_COMPARE and len(windows) > 1:
        add("moving", faults.moving(thin[:, rows], rate_hz), rows)
    return found


def _less_common(windows: Floats, unipolar: Mask) -> Floats:
    """Less what all electrodes share, which is the reference's own noise and most of the mains."""
    if unipolar.sum() < 2:
        return windows
    shares = unipolar.astype(windows.dtype)
    return windows - shares[:, None] * (shares / shares.sum() @ windows)[:, None]


def _mains(thin: Floats, rate_hz: float, settings: Settings) -> float | None:
    asked = settings.conditioning.mains
    if asked == "auto":
        return find_frequency(thin, rate_hz)
    return None if asked == "none" else float(asked)


def _driving(channels: Channels, good: Mask, settings: Settings) -> Ints:
    named = settings.detection.leads
    channels.check(named)
    driving = good & channels.mask(named) if named else good
    if not driving.any():
        raise AnalysisError(f"The leads named for detection ({listing(named)}) are faulty: name others.")
    return np.flatnonzero(driving)


def _mixture(thin: Floats, unipolar: Mask, rate_hz: float, mains_hz: float | None) -> Floats:
    """The principal components of the QRS band, which carry nearly all that many leads say of a beat."""
    n = len(unipolar)
    if n <= 3:
        return np.eye(n)
    # The step between the means of two successive mains periods: blind to wander and to mains, and quick.
    means = bands.thinned(thin, round(rate_hz / (mains_hz or 50)))
    joined = np.concatenate(_less_common(np.diff(means), unipolar), axis=1)
    # No sample counts for more than a QRS does, so that one artefact cannot take a component.
    sizes = np.linalg.norm(joined, axis=0)
    joined = joined / np.maximum(sizes, np.quantile(sizes, 0.97) + 1e-20)
    variances, vectors = np.linalg.eigh((joined @ joined.T).astype(float))
    kept = np.flatnonzero(variances >= _LEAST_COMPONENT**2 * variances[-1])[::-1][:MOST_COMPONENTS]
    return vectors[:, kept].T
