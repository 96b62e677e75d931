"""The eleven points in windows around beats, in samples of the window at 250 Hz."""

from dataclasses import dataclass

import numpy as np

from bspm.dsp.delineation import network
from bspm.dsp.delineation.deflections import distance, highest, qrs_peaks
from bspm.dsp.delineation.order import evidence, places
from bspm.dsp.delineation.slopes import limit_by_share, start_of_motion
from bspm.dsp.delineation.views import voted
from bspm.dsp.quadratic_spline import transform
from bspm.model.arrays import Floats, Mask
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings

WAVES = ("p", "qrs", "t")
QRS_LIMITS = [POINTS.index("qrs_onset"), POINTS.index("qrs_offset")]
OFFSETS = np.arange(network.LENGTH + 1) - network.BEFORE  # of a window's samples from its beat

_WAVE_OF = np.array([WAVES.index(point.split("_")[0]) for point in network.LEARNED])
# A wave lasts from its earliest onset to its latest end; a quantile stands for those, and ignores a stray view.
_QUANTILES = np.array([{"onset": 0.2, "peak": 0.5, "offset": 0.8}[p.split("_")[1]] for p in network.LEARNED])
_ONSET_SHARES = {"p": (1, 0.1), "qrs": (0, 0.03)}  # the scale, and the share of the speed that is motion
_RULES = {"p": (3, 0.125), "qrs": (1, 0.075), "t": (3, 0.125)}  # Martínez's scale, and the slopes that count
_MOST_EVIDENCE = 6.0  # log odds, so that no view outvotes the rest
_NEAR_GAP = 12  # samples: this near to missing signal, a limit may lie in the gap
_PEAK_REACH = 3  # samples from the network's P or T peak in which the signal's own top is sought
_WIDEST = 60  # samples that a complex may reach from its beat
_T_FROM = 20  # samples after a beat before which no P wave of the next one begins
_FORBIDDEN = -60.0

Points = dict[str, Floats]


@dataclass(frozen=True, kw_only=True)
class Windows:
    """Cut at `OFFSETS` from `smoothed`, so that sample i lies at the time i - 0.5."""

    own: Floats  # components x beats x samples
    typical: Floats  # the same for the mean of each beat's like; `own` itself for an averaged beat
    known: Mask  # beats x times: where there is a signal
    room: Floats  # beats x WAVES x 2: the first and last time that each wave may take
    p_prior: Floats | float = 0.0  # for each beat, what its rhythm adds to the log odds of a P wave


def room_between(before: Floats, after: Floats) -> Floats:
    """`Windows.room` for beats whose neighbours lie this many samples before and after them."""
    p = -before + _T_FROM, np.zeros(len(after))
    qrs = np.maximum(-before / 2, -_WIDEST), np.minimum(after / 2, _WIDEST)
    t = np.zeros(len(after)), after - _NEAR_GAP / 2
    return network.BEFORE + np.array([p, qrs, t]).transpose(2, 0, 1)


def find_points(windows: Windows, views: tuple[Floats, Floats], settings: WaveSettings) -> Floats:
    """Beats x POINTS, in order; NaN is absent."""
    points = _proposed(windows, views, settings)
    together = len(views[0]) > 1
    if together:
        _trim_onsets(points, windows)
    _apply_shares(points, windows, settings)
    _keep_apart(points)
    _add_peaks(points, windows, settings, together)
    return np.column_stack([points[name] for name in POINTS])


def _proposed(windows: Windows, views: tuple[Floats, Floats], settings: WaveSettings) -> Points:
    matrix, votes = views
    own = np.tensordot(matrix, windows.own, 1).reshape(-1, len(OFFSETS))
    typical = (
        own if windows.typical is windows.own else np.tensordot(matrix, windows.typical, 1).reshape(own.shape)
    )
    log_odds = network.log_odds(own, typical, np.tile(windows.known, (len(votes), 1)))
    times, room = np.arange(network.LENGTH), windows.room[..., None]
    allowed = ((times >= room[:, :, 0]) & (times <= room[:, :, 1]) & windows.known[:, None])[:, _WAVE_OF]
    by_view = log_odds.reshape(len(votes), *allowed.shape)
    np.copyto(by_view, _FORBIDDEN, where=~allowed)
    support = np.tensordot(votes, np.clip(evidence(by_view), -_MOST_EVIDENCE * 3, _MOST_EVIDENCE), 1)
    found = places(
        log_odds, np.tile(_present(support, windows, settings) & allowed.any(axis=2), (len(votes), 1))
    )
    found = voted(found.reshape(len(votes), *support.shape), votes, _QUANTILES)
    return dict(zip(network.LEARNED, found.T.astype(float), strict=True))


def _present(support: Floats, windows: Windows, settings: WaveSettings) -> Mask:
    """Beats x LEARNED. A complex is where the caller says, unless the signal is flat or missing there."""
    has_qrs = np.ptp(windows.own[:, :, network.QRS], axis=2).any(axis=0) & windows.known[:, network.BEFORE]
    present = np.repeat(has_qrs[:, None], len(_WAVE_OF), axis=1)
    for wave, prior, least in [
        ("p", windows.p_prior, settings.p_probability),
        ("t", 0, settings.t_probability),
    ]:
        own = WAVES.index(wave) == _WAVE_OF
        present[:, own] &= (np.median(support[:, own], axis=1) + prior > np.log(least / (1 - least)))[:, None]
    # The signal's end can cut one limit off a wave that is there.
    is_cut = ~windows.known.all(axis=1, keepdims=True) & (support < -1)
    return present & ~is_cut


def _trim_onsets(points: Points, windows: Windows) -> None:
    """Marks on paper lie a little early. Many leads together show when the heart's field starts to move."""
    speed = np.linalg.norm(transform(windows.own, 2), axis=1)
    for wave, (scale, share) in _ONSET_SHARES.items():
        onset, offset = points[f"{wave}_onset"], points[f"{wave}_offset"]
        points[f"{wave}_onset"] = start_of_motion(speed[scale], onset, offset, share=share)


def _apply_shares(points: Points, windows: Windows, settings: WaveSettings) -> None:
    """Where the user has set a share, the limit of the wave that was found follows from that alone."""
    shares = {name: share for name in points if (share := getattr(settings, f"{name}_share", None))}
    if not shares:
        return
    speed, found = np.linalg.norm(transform(windows.own, 4), axis=1), dict(points)
    first, last = windows.known.argmax(axis=1), network.LENGTH - 1 - windows.known[:, ::-1].argmax(axis=1)
    for name, share in shares.items():
        wave, end = name.split("_")
        (scale, counts), room = _RULES[wave], windows.room[:, WAVES.index(wave)]
        inner = found[f"{wave}_{'offset' if end == 'onset' else 'onset'}"]
        bound = np.maximum(room[:, 0], first) if end == "onset" else np.minimum(room[:, 1], last)
        points[name] = limit_by_share(speed[scale], inner, found[name], bound, share=share, counts=counts)


def _keep_apart(points: Points) -> None:
    """P and T give way to the complex."""
    points["p_offset"] = np.where(
        points["p_offset"] > points["qrs_onset"], points["qrs_onset"], points["p_offset"]
    )
    points["t_onset"] = np.where(
        points["t_onset"] < points["qrs_offset"], points["qrs_offset"], points["t_onset"]
    )


def _add_peaks(points: Points, windows: Windows, settings: WaveSettings, together: bool) -> None:
    """Places in the signal lie half a sample after the times."""
    own, middle = windows.own, network.BEFORE
    onset = np.nan_to_num(points["qrs_onset"], nan=middle - _NEAR_GAP) + 0.5
    offset = np.nan_to_num(points["qrs_offset"], nan=middle + _NEAR_GAP) + 0.5
    has_qrs = np.isfinite(points["qrs_onset"]) | np.isfinite(points["qrs_offset"])
    for name, peak in zip(("q_peak", "r_peak", "s_peak"), qrs_peaks(own, onset, offset), strict=True):
        points[name] = np.where(has_qrs, peak - 0.5, np.nan)
    qrs_height = _height(distance(own, onset), onset, offset)
    for wave, rest, least in [("p", "onset", settings.p_min_height), ("t", "offset", settings.t_min_height)]:
        peak = points[f"{wave}_peak"] + 0.5
        first = np.nan_to_num(points[f"{wave}_onset"] + 0.5, nan=-np.inf)
        last = np.nan_to_num(points[f"{wave}_offset"] + 0.5, nan=np.inf)
        first, last = (first, np.minimum(last, onset)) if wave == "p" else (np.maximum(first, offset), last)
        near = np.maximum(first, peak - _PEAK_REACH), np.minimum(last, peak + _PEAK_REACH)
        level = points[f"{wave}_{rest}"] + 0.5
        height = distance(own, np.where(np.isnan(level), onset, level))
        top = highest(height, *((first, last) if together else near))
        is_top = (top > first + 1) & (top < last - 1) & np.isfinite(first + last)
        peak = np.where(is_top & np.isfinite(peak), top, peak)
        points[f"{wave}_peak"] = peak - 0.5
        span = np.where(np.isfinite(first), first, near[0]), np.where(np.isfinite(last), last, near[1])
        is_wave = (first < peak) & (peak < last) & (_height(height, *span) > least * qrs_height)
        for part in ("onset", "peak", "offset"):
            points[f"{wave}_{part}"] = np.where(is_wave, points[f"{wave}_{part}"], np.nan)


def _height(values: Floats, first: Floats, last: Floats) -> Floats:
    times = np.arange(values.shape[1])
    return np.where((times >= first[:, None]) & (times <= last[:, None]), values, 0).max(axis=1)
