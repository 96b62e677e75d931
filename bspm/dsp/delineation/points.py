"""The eleven points in windows around beats, in samples of the window at 250 Hz."""

from dataclasses import dataclass

import numpy as np

from bspm.dsp.delineation import network
from bspm.dsp.delineation.deflections import Points, with_peaks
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
# A wave lasts from its earliest onset to its latest end; a quantile of the views ignores a stray one.
# That of the T end is lower, since a view with little T wave tends to end it in the U wave.
_QUANTILES = np.array([0.2, 0.5, 0.8, 0.2, 0.8, 0.2, 0.5, 0.65])  # of the LEARNED points
_ONSET_SHARES = {"p": (1, 0.1), "qrs": (0, 0.03)}  # the scale, and the share of the speed that is motion
_RULES = {"p": (3, 0.125), "qrs": (1, 0.075), "t": (3, 0.125)}  # Martínez's scale, and the slopes that count
_EVIDENCE = (-18, 8)  # the bounds of a view's log odds, so that none outvotes the rest
_CUT_OFF = -1.0  # log odds under which a limit beside a gap is taken to lie in it
_FORBIDDEN = -60.0  # log odds
_BEAT = network.BEFORE
_SPANS = (  # for each LEARNED point, the times at which a gap can hide it
    *[slice(_BEAT)] * 3,
    slice(_BEAT - 30, _BEAT),
    slice(_BEAT, _BEAT + 30),
    *[slice(_BEAT, None)] * 3,
)
_WIDEST = 60  # samples that a complex may reach from its beat
_P_FROM, _T_UNTIL = 20, 6  # samples from the beat before and to the beat after, which P and T leave free


@dataclass(frozen=True, kw_only=True)
class Windows:
    """Cut at `OFFSETS` from `smoothed`, so that sample i lies at the time i - 0.5."""

    own: Floats  # components x beats x samples
    typical: Floats  # the same for the mean of each beat's like; `own` itself for an averaged beat
    known: Mask  # beats x times: where there is a signal
    room: Floats  # beats x WAVES x 2: the first and last time that each wave may take
    p_prior: Floats | float = 0.0  # for each beat, what its rhythm adds to the log odds of a P wave
    log_odds: Floats | None = None  # the network's, of the one view, where the caller has kept them


def room_between(before: Floats, after: Floats) -> Floats:
    """`Windows.room` for beats whose neighbours lie this many samples before and after them."""
    p = -before + _P_FROM, np.zeros(len(after))
    qrs = np.maximum(-before / 2, -_WIDEST), np.minimum(after / 2, _WIDEST)
    t = np.zeros(len(after)), after - _T_UNTIL
    return _BEAT + np.array([p, qrs, t]).transpose(2, 0, 1)


def find_points(windows: Windows, views: tuple[Floats, Floats], settings: WaveSettings) -> Floats:
    """Beats x POINTS, in order; NaN is absent."""
    points = _proposed(windows, views, settings)
    together = len(views[0]) > 1
    if together:
        _trim_onsets(points, windows)
    _apply_shares(points, windows, settings)
    for name, edge, beyond in [("p_offset", "qrs_onset", np.greater), ("t_onset", "qrs_offset", np.less)]:
        points[name] = np.where(beyond(points[name], points[edge]), points[edge], points[name])
    in_signal = {name: times + 0.5 for name, times in points.items()}
    points = with_peaks(in_signal, windows.own, settings, anywhere=together)
    return np.column_stack([points[name] for name in POINTS]) - 0.5


def _proposed(windows: Windows, views: tuple[Floats, Floats], settings: WaveSettings) -> Points:
    matrix, votes = views
    log_odds = _log_odds(windows, matrix) if windows.log_odds is None else windows.log_odds.copy()
    times, room = np.arange(network.LENGTH), windows.room[..., None]
    allowed = ((times >= room[:, :, 0]) & (times <= room[:, :, 1]) & windows.known[:, None])[:, _WAVE_OF]
    by_view = log_odds.reshape(len(votes), *allowed.shape)
    np.copyto(by_view, _FORBIDDEN, where=~allowed)
    support = np.tensordot(votes, np.clip(evidence(by_view), *_EVIDENCE), 1)
    found = places(
        log_odds, np.tile(_present(support, windows, settings) & allowed.any(axis=2), (len(votes), 1))
    )
    found = voted(found.reshape(len(votes), *support.shape), votes, _QUANTILES)
    return dict(zip(network.LEARNED, found.T.astype(float), strict=True))


def _log_odds(windows: Windows, matrix: Floats) -> Floats:
    own = np.tensordot(matrix, windows.own, 1).reshape(-1, len(OFFSETS))
    typical = (
        own if windows.typical is windows.own else np.tensordot(matrix, windows.typical, 1).reshape(own.shape)
    )
    return network.log_odds(own, typical, np.tile(windows.known, (len(matrix), 1)))


def _present(support: Floats, windows: Windows, settings: WaveSettings) -> Mask:
    """Beats x LEARNED. A complex is where the caller says, unless the signal is flat or missing there."""
    has_qrs = np.ptp(windows.own[:, :, network.QRS], axis=2).any(axis=0) & windows.known[:, _BEAT]
    present = np.repeat(has_qrs[:, None], len(_WAVE_OF), axis=1)
    for wave, prior, least in [
        ("p", windows.p_prior, settings.p_probability),
        ("t", 0, settings.t_probability),
    ]:
        own = WAVES.index(wave) == _WAVE_OF
        present[:, own] &= (np.median(support[:, own], axis=1) + prior > np.log(least / (1 - least)))[:, None]
    # A gap or the signal's end can cut one limit off a wave that is there.
    has_gap = np.column_stack([~windows.known[:, span].all(axis=1) for span in _SPANS])
    return present & ~(has_gap & (support < _CUT_OFF))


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
    crossed = points["qrs_onset"] >= points["qrs_offset"]  # high shares can do that to a lone slope
    for name in ("qrs_onset", "qrs_offset"):
        points[name] = np.where(crossed, found[name], points[name])
