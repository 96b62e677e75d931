"""The last seconds of every channel, thinned for the scrolling traces."""

from collections.abc import Collection

import numpy as np

from bspm.analysis.steps.channels import Channels
from bspm.dsp.averaging import bands
from bspm.model.recording import Recording
from bspm.viewer.state.strip import Traces


class RecentSignal:
    """Each sample is read once, however often it is drawn."""

    def __init__(self, channels: Channels) -> None:
        self.channels = channels
        self._uv = np.empty((len(channels.labels), 0), np.float32)
        self._stop = 0

    def traces(self, recording: Recording, rows: list[int], faulty: Collection[str], span_s: float) -> Traces:
        """Electrodes are against the mean of the good ones, which removes most of the mains."""
        channels, every = self.channels, bands.thinning(recording.rate_hz)
        kept = round(span_s * recording.rate_hz / every)
        earliest = max(recording.n_samples - kept * every, 0)
        if self._stop < earliest:
            self._uv, self._stop = self._uv[:, :0], earliest
        if recording.n_samples - self._stop >= every:
            fresh = bands.thinned(recording.read(self._stop, dtype=np.float32)[channels.rows], every)
            self._stop += fresh.shape[1] * every
            self._uv = np.hstack([self._uv[:, -kept:], fresh])
        shared = (channels.unipolar & ~channels.mask(faulty)).astype(np.float32)
        common = shared @ self._uv / max(shared.sum(), 1)
        samples = self._stop - every * (np.arange(self._uv.shape[1])[::-1] + 0.5) - 0.5
        return Traces(samples / recording.rate_hz, self._uv[rows] - channels.unipolar[rows, None] * common)
