"""Reference marks as PhysioNet's databases write them, and their pairing with what was found."""

from collections.abc import Sequence

import numpy as np

from bspm.model.arrays import Floats, Ints, Mask

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")  # the WFDB codes that stand for a QRS complex
_WAVES = {"p": "p", "t": "t"} | dict.fromkeys(BEAT_SYMBOLS, "qrs")


def marked_waves(samples: Ints, symbols: Sequence[str]) -> dict[str, Floats]:
    """For "p", "qrs" and "t": waves x (onset, peak, offset) in samples, NaN where not marked.

    A wave is written as "(", its letter, ")".
    """
    waves: dict[str, list[tuple[float, float, float]]] = {"p": [], "qrs": [], "t": []}
    for i, symbol in enumerate(symbols):
        if symbol in _WAVES:
            onset = samples[i - 1] if i and symbols[i - 1] == "(" else np.nan
            offset = samples[i + 1] if i + 1 < len(symbols) and symbols[i + 1] == ")" else np.nan
            waves[_WAVES[symbol]].append((onset, samples[i], offset))
    return {wave: np.array(rows, float).reshape(-1, 3) for wave, rows in waves.items()}


def marked_beats(samples: Ints, symbols: Sequence[str]) -> Ints:
    return samples[np.isin(symbols, BEAT_SYMBOLS)]


def in_flutter(at: Ints, samples: Ints, symbols: Sequence[str]) -> Mask:
    """Which of `at` lie in ventricular flutter, which runs from "[" to "]" and has no beats to score."""
    brackets = np.isin(symbols, ["[", "]"])
    starts = np.append(False, np.asarray(symbols)[brackets] == "[")
    return starts[np.searchsorted(samples[brackets], at)] | np.isin(at, samples[brackets])


def pairs(marked: Floats | Ints, found: Floats | Ints, window: float) -> tuple[Ints, Ints]:
    """Indices into each, one to one, the closest first and none further apart than `window`."""
    order = np.argsort(found)
    starts = np.searchsorted(found[order], marked - window)
    counts = np.searchsorted(found[order], marked + window, "right") - starts
    marks = np.repeat(np.arange(len(marked)), counts)
    finds = order[np.arange(len(marks)) + np.repeat(starts - np.cumsum(counts) + counts, counts)]
    closest = np.argsort(np.abs(found[finds] - marked[marks]), kind="stable")
    partners: dict[int, int] = {}
    taken = set()
    for mark, find in zip(marks[closest].tolist(), finds[closest].tolist(), strict=True):
        if mark not in partners and find not in taken:
            partners[mark] = find
            taken.add(find)
    return np.array(list(partners), int), np.array(list(partners.values()), int)
