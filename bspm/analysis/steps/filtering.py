"""A recording seen through the optional filters."""

from dataclasses import replace
from functools import lru_cache
from threading import Lock

import numpy as np

from bspm.analysis.steps.stretches import stretch_of
from bspm.dsp.filters import apply_filters, margin_s
from bspm.model.arrays import Floats, Ints
from bspm.model.recording import Recording
from bspm.model.settings.filters import FilterSettings

_LEAST_BLOCK_S = 4.0
_BLOCKS_KEPT = 4
_ROWS = 32  # filtered at a time, which bounds the memory


def filtered_recording(recording: Recording, stretches: Ints, settings: FilterSettings) -> Recording:
    """Each stretch is filtered by itself, in overlapping blocks. Between stretches it reads NaN."""
    if not margin_s(settings):
        return recording
    margin = round(margin_s(settings) * recording.rate_hz) + 1
    size, lock = max(2 * margin, round(_LEAST_BLOCK_S * recording.rate_hz)), Lock()

    @lru_cache(_BLOCKS_KEPT)
    def block(stretch: int, start: int) -> Floats:
        first, last = stretches[stretch]
        lead_in = min(margin, start - first)
        uv = recording.read(start - lead_in, min(start + size + margin, last), dtype=np.float32)
        for row in range(0, len(uv), _ROWS):
            rows = slice(row, row + _ROWS)
            uv[rows] = apply_filters(uv[rows].astype(float), recording.rate_hz, settings)
        return uv[:, lead_in : lead_in + size].copy()

    def read_into(start: int, out: Floats) -> None:
        at, stop = start, start + out.shape[1]
        out[:] = np.nan
        while at < stop:
            stretch = int(stretch_of(stretches, np.array(at)))
            if stretch < 0:
                at = int(min(stretches[stretches[:, 0] > at, 0], default=stop))
                continue
            skip = int(at - stretches[stretch, 0]) % size
            with lock:
                piece = block(stretch, at - skip)[:, skip : skip + stop - at]
            out[:, at - start : at - start + piece.shape[1]] = piece
            at += piece.shape[1]

    return replace(recording, reader=read_into)
