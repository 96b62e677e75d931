"""How many channels are interleaved in a stream that does not say.

A value is far closer to its own channel's next value than to any other channel's, since the electrodes'
offsets and potentials differ. So the distance between values dips at a lag of each whole sample.
"""

import numpy as np

from bspm.model.arrays import Floats, Ints

MOST_CHANNELS = 600  # an ActiveTwo sends up to 280, and a chain of them 512 and their sensors

_PAIRS = 4096
_LEAST_REPEATS = 8
_DIP = 0.6  # of the distance at both neighbouring lags
_DIP_AT_MULTIPLE = 0.1  # of the distance at the expected count; the mains alone can give a lesser dip
_NOISE_STEPS = 2**20  # an eighth of the range: no amplifier's values jump so far from sample to sample
_STEADY_SHARE = 0.9


def channel_count(values: Ints, expected: int | None = None) -> int | None:
    """The count that the values show. `expected` stands unless they clearly show another."""
    most = min(max(MOST_CHANNELS, expected or 0) + 1, len(values) // _LEAST_REPEATS)
    if most < 3 or (expected or 0) > most:
        return expected
    lags = np.arange(1, most + 1)
    distances = _distances(values, lags)
    dips = np.flatnonzero(distances[1:-1] < _DIP * np.minimum(distances[:-2], distances[2:])) + 1
    if not len(dips):
        return expected
    found = _period(distances, int(lags[dips[distances[dips].argmin()]]))
    if expected is None or expected % found == 0:
        return found
    needed = _DIP if found % expected else _DIP_AT_MULTIPLE
    return found if distances[found - 1] < needed * distances[expected - 1] else expected


def is_noise(values: Ints, count: int) -> bool:
    """Whether these are no samples at all, such as another program's bytes."""
    return len(values) > count and bool(_distances(values, np.array([count]))[0] > _NOISE_STEPS)


def ends_in_status(values: Ints, count: int) -> bool:
    """Status holds still between triggers, which no electrode does."""
    last = values[count - 1 :: count]
    return count > 1 and len(last) > 1 and bool((np.diff(last) == 0).mean() >= _STEADY_SHARE)


def _period(distances: Floats, deepest: int) -> int:
    """The deepest dip may lie several samples on, where the mains repeats. Every sample up to it dips too."""
    halfway = np.sqrt(distances[deepest - 1] * np.quantile(distances, 0.75))
    divisors = (lag for lag in range(2, deepest) if deepest % lag == 0)
    return next((lag for lag in divisors if distances[lag - 1 : deepest : lag].max() < halfway), deepest)


def _distances(values: Ints, lags: Ints) -> Floats:
    """Geometric means, which a few wild channels cannot rule. Random places meet every channel."""
    places = np.random.default_rng(0).integers(len(values) - lags.max(), size=_PAIRS)
    here = values[places].astype(np.float32)
    return np.exp([np.log1p(np.abs(values[places + lag] - here)).mean() for lag in lags])
