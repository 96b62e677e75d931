"""A user's correction, as the settings that `pipeline.update` turns into the corrected study."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bspm.model.arrays import Ints
from bspm.model.beats import SAME_BEAT_S
from bspm.model.errors import InputError, check_choice
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.study import Study

_TIMES = (
    ("corrections", "limits_ms"),
    ("corrections", "lead_limits_ms"),
    ("late_potentials", "p_onset_ms"),
    ("late_potentials", "p_offset_ms"),
    ("late_potentials", "qrs_onset_ms"),
    ("late_potentials", "qrs_offset_ms"),
    ("scalogram", "box_ms"),
)
"""The settings that hold times on the template, by section and name."""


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
    if len(study.beats) == 1 or (
        averaging.mode == "chosen" and not _apart(study, averaging.chosen_beats, sample)
    ):
        raise InputError("This is the only beat to average, so it cannot be removed: choose others first.")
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
        if mode != averaging.mode:
            settings = _for_shape(study, 0, settings)
        return settings.changed(averaging={"mode": mode, "like_beat": None})
    return settings


def include_beat(study: Study, index: int, *, included: bool) -> Settings:
    sample, old = _sample(study, index), study.settings.corrections
    if len(study.beats) == 1 and not included:
        raise InputError("This is the only beat, so it cannot be left out.")
    kept, dropped = _apart(study, old.included_beats, sample), _apart(study, old.excluded_beats, sample)
    (kept if included else dropped).append(sample)
    return study.settings.changed(
        corrections={"included_beats": sorted(kept), "excluded_beats": sorted(dropped)}
    )


def average_automatically(study: Study) -> Settings:
    return _averaged(study, 0, mode="automatic")


def average_like(study: Study, index: int) -> Settings:
    sample = _sample(study, index)
    return _averaged(study, study.beats.classes[index], mode="like", like_beat=sample)


def average_exactly(study: Study, indices: Iterable[int]) -> Settings:
    """These beats and no others: earlier inclusions and exclusions lapse."""
    indices = list(indices)
    chosen = sorted({_sample(study, index) for index in indices})
    if not chosen:
        raise InputError("Choose at least one beat to average.")
    settings = _averaged(study, _commonest(study.beats.classes[indices]), mode="chosen", chosen_beats=chosen)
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
    return with_times_set(study, corrections=moved)


def with_times_set(study: Study, **sections: Mapping[str, Any]) -> Settings:
    """Times count from the template's first sample, which must then stay where it is whatever the rate."""
    pinned = {} if len(study.beats) == 1 else {"before_ms": study.template.fiducial_ms}
    return study.settings.changed(averaging=pinned, **sections)


def with_times_kept(study: Study, settings: Settings) -> Settings:
    """Times count from the template's start. So it is held while any are set, and they follow if it moves."""
    kept = [
        (section, name, times)
        for section, name in _TIMES
        if (times := getattr(getattr(study.settings, section), name))
        and times == getattr(getattr(settings, section), name)
    ]
    template, before_ms = study.template, settings.averaging.before_ms
    if not kept or len(study.beats) == 1:
        return settings
    if before_ms is None:
        return settings.changed(averaging={"before_ms": template.fiducial_ms})
    shift_ms = round(before_ms * template.rate_hz / 1000) * 1000 / template.rate_hz - template.fiducial_ms
    moved = dict[str, dict[str, object]]()
    for section, name, times in kept:
        moved.setdefault(section, {})[name] = _shifted(times, shift_ms)
    return settings.changed(**moved)


def _shifted(times: Any, shift_ms: float) -> Any:
    if isinstance(times, Mapping):
        return {name: _shifted(ms, shift_ms) for name, ms in times.items()}
    if isinstance(times, tuple):
        return tuple(_shifted(ms, shift_ms) for ms in times)
    if times + shift_ms < 0:
        raise InputError("A limit that was set by hand lies before this start of the beat: move it first.")
    return times + shift_ms


def _averaged(study: Study, shape: int, **values: object) -> Settings:
    settings = study.settings.changed(averaging={"like_beat": None, "chosen_beats": ()} | values)
    return _for_shape(study, shape, settings)


def _for_shape(study: Study, shape: int, settings: Settings) -> Settings:
    """Limits that were set on the beats of one class lapse when another class is averaged."""
    if shape == _commonest(study.beats.classes[study.beats.averaged]):
        return settings
    for section in dict(_TIMES):
        unset = getattr(Settings(), section)
        settings = settings.changed(
            **{section: {name: getattr(unset, name) for home, name in _TIMES if home == section}}
        )
    return settings


def _commonest(classes: Ints) -> int:
    return int(np.bincount(classes + 1).argmax()) - 1


def _sample(study: Study, index: int) -> int:
    study.beats.check_index(index)
    return int(study.beats.samples[index])


def _apart(study: Study, samples: Iterable[int], sample: int) -> list[int]:
    """Those of `samples` that name another beat than `sample` does."""
    reach = SAME_BEAT_S * study.template.rate_hz
    return [other for other in samples if abs(other - sample) > reach]
