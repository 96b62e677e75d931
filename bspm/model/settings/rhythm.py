"""Rhythm, variability and alternans."""

from dataclasses import dataclass

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class RhythmSettings(Section):
    correct_artefacts: bool = setting(True, "Correct ectopic, missed and extra beats in the RR series")
    artefact_threshold: float = setting(
        5.2, "An RR artefact's least size, in quartile deviations of its surroundings", low=1, high=50
    )
    artefact_floor_ms: float = setting(50.0, "No smaller change of RR is an artefact", low=1, high=1000)
    max_corrected_percent: float = setting(
        20.0, "With more of the intervals corrected, variability is not reported", low=0, high=100
    )
    alternans_beats: int = setting(128, "The beats in which alternans is measured", low=64, high=1024)
    alternans_start_s: float | None = setting(
        None, "Where those beats start; unset for the least disturbed stretch", low=0
    )
    alternans_min_uv: float = setting(1.9, "The least voltage that is reported as alternans", low=0)
    alternans_min_ratio: float = setting(3.0, "Its least height above the noise, in SDs of the noise", low=0)
    alternans_false_alarms: float = setting(
        0.01, "The accepted chance that noise passes for alternans in any lead", low=1e-9, high=1
    )
