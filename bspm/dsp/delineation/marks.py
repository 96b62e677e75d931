"""Wave marks as PhysioNet's databases write them: "(", a wave's letter, ")"."""

from collections.abc import Sequence

import numpy as np

from bspm.model.arrays import Floats, Ints

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")  # the WFDB codes that stand for a QRS complex
_WAVES = {"p": "p", "t": "t"} | dict.fromkeys(BEAT_SYMBOLS, "qrs")


def marked_waves(samples: Ints, symbols: Sequence[str]) -> dict[str, Floats]:
    """For "p", "qrs" and "t": waves x (onset, peak, offset) in samples, NaN where a limit is not marked."""
    waves: dict[str, list[tuple[float, float, float]]] = {"p": [], "qrs": [], "t": []}
    for i, symbol in enumerate(symbols):
        if symbol in _WAVES:
            onset = samples[i - 1] if i and symbols[i - 1] == "(" else np.nan
            offset = samples[i + 1] if i + 1 < len(symbols) and symbols[i + 1] == ")" else np.nan
            waves[_WAVES[symbol]].append((onset, samples[i], offset))
    return {wave: np.array(rows, float).reshape(-1, 3) for wave, rows in waves.items()}
