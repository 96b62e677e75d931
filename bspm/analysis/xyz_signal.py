"""Frank's X, Y, Z through a whole recording, conditioned as for averaging, and beats cut from them."""

from dataclasses import dataclass, field, replace

import numpy as np

from bspm.analysis.leads import xyz
from bspm.analysis.signals import conditioned
from bspm.analysis.sources import recording_of
from bspm.model.arrays import Floats, Ints, Result
from bspm.model.errors import AnalysisError
from bspm.model.progress import Progress, silent
from bspm.model.study import Study

MOST_SAMPLES = 100_000_000  # 1.2 GB: a day at 1024 Hz fits
_BLOCK_VALUES = 4_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class XyzSignal(Result):
    uv: Floats = field(repr=False)  # 3 x samples, float32
    segment_edges: Ints = field(repr=False)  # each segment's first sample, then the recording's length
    source: str  # one sentence

    def cut(self, places: Floats, offsets: Ints) -> Floats:
        """Places x 3 x offsets, by a cubic through four samples. NaN beyond a place's own segment."""
        whole = np.floor(places).astype(int)
        samples = whole[:, None] + np.arange(offsets[0] - 1, offsets[-1] + 3)
        segment = np.searchsorted(self.segment_edges[1:-1], whole, side="right")[:, None]
        inside = (samples >= self.segment_edges[segment]) & (samples < self.segment_edges[segment + 1])
        uv = np.where(inside, self.uv.take(samples, axis=1, mode="clip"), np.nan).swapaxes(0, 1)
        x = (places - whole).astype(uv.dtype)[:, None, None]
        return (
            -x * (x - 1) * (x - 2) / 6 * uv[..., :-3]
            + (x + 1) * (x - 1) * (x - 2) / 2 * uv[..., 1:-2]
            - (x + 1) * x * (x - 2) / 2 * uv[..., 2:-1]
            + (x + 1) * x * (x - 1) / 6 * uv[..., 3:]
        )


def xyz_signal(study: Study, *, progress: Progress = silent) -> XyzSignal:
    leads, recording = xyz(study), recording_of(study)
    if recording.n_samples > MOST_SAMPLES:
        raise AnalysisError(
            f"The recording has {recording.n_samples:,} samples, but X, Y and Z can be held for "
            f"{MOST_SAMPLES:,}: export a part of it and analyse that."
        )
    study = replace(study, recording=recording)
    used = leads.operator.any(axis=0)  # a gap in any other lead must not spread
    uv = np.empty((3, recording.n_samples), np.float32)
    step = _BLOCK_VALUES // max(used.size, 16)
    for start in range(0, recording.n_samples, step):
        progress("Forming X, Y and Z", start / recording.n_samples)
        stop = min(start + step, recording.n_samples)
        uv[:, start:stop] = leads.operator[:, used] @ conditioned(study, start, stop)[used]
    for span in recording.excluded:
        uv[:, span.sample : span.sample + span.n_samples] = np.nan
    edges = [*(segment.start for segment in recording.segments), recording.n_samples]
    return XyzSignal(uv=uv, segment_edges=np.array(edges), source=leads.source)
