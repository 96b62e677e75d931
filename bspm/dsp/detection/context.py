"""What the beats found so far say about a doubtful candidate: by their shapes, and by their rhythm."""

import numpy as np
from numba import njit

from bspm.dsp.detection.candidates import RATE_HZ, Candidates
from bspm.dsp.detection.peaks import best_apart, running_windows
from bspm.model.arrays import Floats, Ints

SURE = 6.0  # log odds that count as certainty; the second judge learns from the candidates within them
_APART = 0.2 * RATE_HZ
_AROUND = np.array([*range(-8, 8), -10, 9, -13, 12, -17, 16, -24, 23])  # the beats compared, by their place
_WIDTH, _LAGS = 32, 3  # in samples: 256 ms, shifted by up to 24 ms
_FAR = 4 * RATE_HZ  # stands for the distance to a beat that is not there


def context(found: Candidates, odds: Floats, doubtful: Ints) -> Floats:
    """Doubtful candidates x traits, given the log odds of all."""
    beats = best_apart(found.samples, odds, _APART)
    odds = np.clip(odds, -SURE, SURE)
    columns = [
        odds[doubtful] / 2,
        *_rhythm(found, odds, beats, doubtful),
        *_shape(found, odds, beats, doubtful),
    ]
    return np.concatenate([found.traits[doubtful], np.array(columns, np.float32).T], axis=1)


def _rhythm(found: Candidates, odds: Floats, beats: Ints, doubtful: Ints) -> list[Floats]:
    at = found.samples[doubtful]
    # Two absent beats stand at each end, so that every candidate has two before and two after it.
    times = np.concatenate([[-np.inf] * 2, found.samples[beats], [np.inf] * 2])
    trust, sizes = np.pad(odds[beats], 2), np.pad(found.sizes[beats], [(2, 2), (0, 0)])
    before, after = np.searchsorted(times, at - _APART, "right") - 1, np.searchsorted(times, at + _APART)
    gaps = [np.minimum(np.abs(times[i] - at), _FAR) for i in (before, after)]
    outer = [
        np.minimum(np.abs(times[i] - at), 2 * _FAR) - gap
        for i, gap in zip((before - 1, after + 1), gaps, strict=True)
    ]
    usual, spread, lasting = _usual_interval(times[2:-2], before - 1)
    spans = np.log(np.array([*gaps, gaps[0] + gaps[1], *outer]) / usual)
    rival = np.where(times[before + 1] == at, before + 2, before + 1)
    contested = rival < after
    return [
        *spans * 2,
        *np.log(np.abs(spans[:3]) + 0.03),
        np.log(np.abs(spans[2] - np.log(2)) + 0.02),
        *np.log(np.array([*gaps, usual]) / RATE_HZ) * 2,
        np.log(spread + 0.01),
        np.log(lasting / usual) * 2,
        trust[before] / 2,
        trust[after] / 2,
        contested * trust[rival] / 2,
        contested * np.sign(times[rival] - at),
        *(
            np.clip(found.sizes[doubtful, band] - sizes[i, band], -6, 6) * np.isfinite(times[i])
            for i in (before, after)
            for band in (0, 2)
        ),
    ]


def _usual_interval(times: Floats, places: Ints) -> tuple[Floats, Floats, Floats]:
    """Near each place: the median interval, its quartiles' relative spread, and a longer time's median."""
    if len(times) < 3:
        return np.full(len(places), RATE_HZ), np.ones(len(places)), np.full(len(places), RATE_HZ)
    intervals, places = np.diff(times), np.clip(places - 1, 0, len(times) - 2)
    near, far = running_windows(intervals, 11)[places], running_windows(intervals, 48, 8)[places // 8]
    low, middle, high = (near[:, near.shape[1] * quarter // 4] for quarter in (1, 2, 3))
    return middle, (high - low) / middle, far[:, far.shape[1] // 2]


def _shape(found: Candidates, odds: Floats, beats: Ints, doubtful: Ints) -> list[Floats]:
    if not len(beats):
        return [np.zeros(len(doubtful))] * 16
    at = found.samples[doubtful]
    places = np.searchsorted(beats, doubtful)[:, None] + _AROUND
    others = beats[places % len(beats)]
    valid = (places >= 0) & (places < len(beats)) & (np.abs(found.samples[others] - at[:, None]) > _APART)
    sums = np.zeros((3, 3, *others.shape), np.float32)
    _compare(found.bands, found.weights[doubtful], at, found.samples[others], _WIDTH, sums)
    products, own, other = sums + np.float32(1e-20)
    votes = (valid * (1 + odds[others]) / (1 + SURE)).astype(np.float32)
    shares = votes / (votes.sum(axis=1, keepdims=True) + 1e-6)
    cosines = products / np.sqrt(own) / np.sqrt(other)
    matches = valid * (2 * products / (own + other))
    unlike = np.log(1.01 - np.sort(matches.mean(axis=0), axis=1)[:, [-1, -3, -8]].T)
    return [
        *np.log(1.01 - (shares * cosines).sum(axis=2)),
        *np.log(1.01 - (valid * cosines).max(axis=2)),
        *np.log(1.01 - (votes * matches).max(axis=2)),
        *np.clip((shares * np.log(own / other)).sum(axis=2), -6, 6),
        *unlike,
        votes.mean(axis=1) * 4,
    ]


@njit(cache=True, nogil=True, fastmath=True)
def _compare(bands: Floats, weights: Floats, at: Ints, others: Ints, width: int, sums: Floats) -> None:
    """Per band, the product and the two energies of each pair, at the lag where their slopes agree best.

    `width` is an argument because a loop of constant length would be unrolled, not vectorised.
    """
    for i in range(len(at)):
        first = at[i] - width // 2
        for j in range(others.shape[1]):
            best, second = np.float32(0), 0
            for start in range(others[i, j] - width // 2 - _LAGS, others[i, j] - width // 2 + _LAGS + 1):
                agreement = np.float32(0)
                for lead in range(bands.shape[1]):
                    product = np.float32(0)
                    for k in range(width):
                        product += bands[1, lead, np.uint64(first + k)] * bands[1, lead, np.uint64(start + k)]
                    agreement += weights[i, lead] * product
                if second == 0 or agreement > best:
                    best, second = agreement, start
            for band in range(3):
                for lead in range(bands.shape[1]):
                    product = own = other = np.float32(0)
                    for k in range(width):
                        a, b = (
                            bands[band, lead, np.uint64(first + k)],
                            bands[band, lead, np.uint64(second + k)],
                        )
                        product, own, other = product + a * b, own + a * a, other + b * b
                    sums[0, band, i, j] += weights[i, lead] * product
                    sums[1, band, i, j] += weights[i, lead] * own
                    sums[2, band, i, j] += weights[i, lead] * other
