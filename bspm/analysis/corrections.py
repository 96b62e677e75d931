"""A user's correction, as the settings that `pipeline.update` turns into the corrected study."""

from collections.abc import Iterable

from bspm.model.beats import SAME_BEAT_S
from bspm.model.errors import InputError, check_choice
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.study import Study


def mark_lead(study: Study, label: str, *, bad: bool) -> Settings:
    check_choice("lead", label, dict.fromkeys([*study.template.labels, *study.bad_leads]))
    return with_lead_marked(study.settings, label, bad=bad)


def with_lead_marked(settings: Settings, label: str, *, bad: bool) -> Settings:
    old = settings.corrections
    bad_leads, good_leads = set(old.bad_leads) - {label}, set(old.good_leads) - {label}
    (bad_leads if bad else good_leads).add(label)
    return settings.changed(corrections={"bad_leads": sorted(bad_leads), "good_leads": sorted(good_leads)})


def add_beat(study: Study, sample: int) -> Settings:
    if not 0 <= sample < study.source.n_samples:
        raise InputError(f"Sample {sample} lies outside the recording's {study.source.n_samples}.")
    if len(_apart(study, study.beats.samples.tolist(), sample)) < len(study.beats):
        raise InputError(f"There is a beat within {SAME_BEAT_S:g} s of that place already.")
    old = study.settings.corrections
    return study.settings.changed(
        corrections={
            "added_beats": sorted([*old.added_beats, int(sample)]),
            "removed_beats": _apart(study, old.removed_beats, sample),
        }
    )


def remove_beat(study: Study, index: int) -> Settings:
    sample, old, averaging = _sample(study, index), study.settings.corrections, study.settings.averaging
    settings = study.settings.changed(
        corrections={
            "removed_beats": sorted([*old.removed_beats, sample]),
            "added_beats": _apart(study, old.added_beats, sample),
            "included_beats": _apart(study, old.included_beats, sample),
            "excluded_beats": _apart(study, old.excluded_beats, sample),
        },
        averaging={"chosen_beats": _apart(study, averaging.chosen_beats, sample)},
    )
    if averaging.like_beat is not None and not _apart(study, [averaging.like_beat], sample):
        mode = "automatic" if averaging.mode == "like" else averaging.mode
        return settings.changed(averaging={"mode": mode, "like_beat": None})
    return settings


def include_beat(study: Study, index: int, *, included: bool) -> Settings:
    sample, old = _sample(study, index), study.settings.corrections
    kept, dropped = _apart(study, old.included_beats, sample), _apart(study, old.excluded_beats, sample)
    (kept if included else dropped).append(sample)
    return study.settings.changed(
        corrections={"included_beats": sorted(kept), "excluded_beats": sorted(dropped)}
    )


def average_automatically(study: Study) -> Settings:
    return _averaged(study, mode="automatic")


def average_like(study: Study, index: int) -> Settings:
    return _averaged(study, mode="like", like_beat=_sample(study, index))


def average_exactly(study: Study, indices: Iterable[int]) -> Settings:
    """These beats and no others: earlier inclusions and exclusions lapse."""
    chosen = sorted({_sample(study, index) for index in indices})
    if not chosen:
        raise InputError("Choose at least one beat to average.")
    settings = _averaged(study, mode="chosen", chosen_beats=chosen)
    return settings.changed(corrections={"included_beats": (), "excluded_beats": ()})


def move_limit(study: Study, point: str, time_ms: float, *, lead: str | None = None) -> Settings:
    """Move a wave point of all leads together, or of one lead."""
    check_choice("wave point", point, POINTS)
    old, template = study.settings.corrections, study.template
    if lead is None:
        moved: dict[str, object] = {"limits_ms": {**old.limits_ms, point: time_ms}}
    else:
        template.row(lead)
        own = {**old.lead_limits_ms.get(lead, {}), point: time_ms}
        moved = {"lead_limits_ms": {**old.lead_limits_ms, lead: own}}
    # Times count from the template's first sample, which must now stay where it is whatever the rate.
    pinned = {} if len(study.beats) == 1 else {"before_ms": template.fiducial_ms}
    return study.settings.changed(corrections=moved, averaging=pinned)


def _averaged(study: Study, **values: object) -> Settings:
    return study.settings.changed(averaging={"like_beat": None, "chosen_beats": ()} | values)


def _sample(study: Study, index: int) -> int:
    if not 0 <= index < len(study.beats):
        raise InputError(f"There is no beat {index}: they are numbered 0 to {len(study.beats) - 1}.")
    return int(study.beats.samples[index])


def _apart(study: Study, samples: Iterable[int], sample: int) -> list[int]:
    """Those of `samples` that name another beat than `sample` does."""
    reach = SAME_BEAT_S * study.template.rate_hz
    return [other for other in samples if abs(other - sample) > reach]
