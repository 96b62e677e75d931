"""A live recording: what its stream does not say, and when it stops."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting

BIOSEMI_STEP_NV = 31.25


@dataclass(frozen=True, kw_only=True)
class LiveSettings(Section):
    stop_noise_uv: float | None = setting(None, "Stop once the average has this little noise", low=0.01)
    stop_beats: int | None = setting(None, "Stop once this many beats are averaged", low=1)
    stop_after_s: float | None = setting(None, "Stop after recording for this long", low=1)
    step_nv: float = setting(
        BIOSEMI_STEP_NV, "An ActiveTwo's step; those built for ECG have 125", low=1, high=1000
    )
    status_channel: Literal["auto", "yes", "no"] = setting("auto", "Whether ActiView sends Status last")
    check_channels: bool = setting(True, "Refuse an ActiView stream that belies the channel count")
    retry_s: float = setting(60.0, "How long to retry a dropped connection before finishing", low=0)
    speed: float = setting(1.0, "Of a replay, as a multiple of the file's own", low=0.1, high=1000)
    simulated: bool = setting(False, "Label the recording as simulated, which ActiView's stream cannot say")
