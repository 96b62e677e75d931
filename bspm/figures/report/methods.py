"""What was done to a study, in words fit for a paper: the automatic settings as they came out."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict

from bspm.analysis.late_potentials import late_potentials
from bspm.analysis.leads import xyz
from bspm.analysis.steps.averaging import FEWEST_TO_WEIGH
from bspm.analysis.steps.survey import MARKED
from bspm.analysis.summary import summary
from bspm.figures.style import number
from bspm.model.errors import AnalysisError, InputError
from bspm.model.settings.filters import FilterSettings
from bspm.model.study import Study

_DETECTORS = {
    "wavelet": "a small neural network that judges the peaks of wavelet energy",
    "pan-tompkins": "the Pan-Tompkins detector",
    "afonso": "Afonso's filter bank",
    "derivative": "a first-derivative detector",
    "peaks": "a peak detector",
}
_REFERENCES = {
    "wilson": "Potentials were referred to Wilson's central terminal.",
    "mean": "Potentials were referred to the mean of the good electrodes.",
    "recorded": "The recorded reference was kept.",
}
_ALIGNMENTS = {
    "correlation": "by cross-correlation of the QRS",
    "fiducial": "on one point of the QRS's steepest slope",
}
_INTERPOLATIONS = {
    "auto": "Gaussian-process regression, with kernels chosen for the recording by leave-one-out error",
    "hermite": "local cubic Hermite splines",
    "laplacian": "minimising the surface Laplacian",
}


def methods(study: Study) -> str:
    steps = (_recording, _electrodes, _conditioning, _averaging, _waves, _maps, _vectors)
    return " ".join(sentence for step in steps for sentence in step(study))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _was(count: int) -> str:
    return "was" if count == 1 else "were"


def _is_one_beat(study: Study) -> bool:
    """The input was an averaged beat, as against a recording of which one beat was chosen."""
    return len(study.beats) == 1


def _recording(study: Study) -> Iterator[str]:
    template, span = study.template, study.settings.study
    leads = counted(len({*template.labels, *study.bad_leads}), "lead")
    seconds = study.source.n_samples / template.rate_hz
    simulated = "simulated " * study.source.simulated
    what = (
        f"A single {simulated}beat" if _is_one_beat(study) else f"A {simulated}recording of {seconds:.0f} s"
    )
    part = ""
    if span.start_s or span.stop_s is not None:
        part = f" from {span.start_s:g} s to {'its end' if span.stop_s is None else f'{span.stop_s:g} s'}"
    sampled = f"sampled at {template.rate_hz:g} Hz"
    yield f"{what} in {leads}, {sampled}, was analysed{part} with bspm {study.version}."


def _electrodes(study: Study) -> Iterator[str]:
    marked = sum(reason == MARKED for reason in study.bad_leads.values())
    found, kept = len(study.bad_leads) - marked, len(study.settings.corrections.good_leads)
    clauses = [f"{counted(marked, 'lead')} {_was(marked)} marked as bad by hand"] * bool(marked)
    if not study.settings.conditioning.find_bad_leads:
        clauses.insert(0, "No automatic search for faulty leads was made")
    else:
        clauses.insert(
            0, f"An automatic search found {counted(found, 'faulty lead') if found else 'no faulty lead'}"
        )
        clauses += [f"{counted(kept, 'lead')} {_was(kept)} exempted from the search by hand"] * bool(kept)
    rebuilt = int((~study.good).sum())
    dropped = len(study.bad_leads) - rebuilt
    fates = [f"{rebuilt} {_was(rebuilt)} rebuilt from the surrounding electrodes"] * bool(rebuilt)
    fates += [f"{dropped} {_was(dropped)} left out"] * bool(dropped)
    yield f"{_joined(clauses)}{f'; {_joined(fates)}' if fates else ''}."
    yield _REFERENCES[study.applied.reference]


def _conditioning(study: Study) -> Iterator[str]:
    applied = study.applied
    if filters := _filters(study.settings.filters):
        yield f"The signals were filtered, with zero phase, by {_joined(filters)}."
    if applied.knot_ms is None:
        yield "The baseline was not corrected."
    else:
        knot = f"{applied.knot_ms[1] - applied.knot_ms[0]:.0f} ms of the {applied.baseline.upper()} segment"
        if _is_one_beat(study):
            yield f"Zero was taken as each lead's mean over {knot}."
        else:
            yield f"Baseline wander was removed by a cubic spline through each beat's mean over {knot}."
    if applied.mains_hz is not None:
        yield f"Mains interference at {applied.mains_hz:.0f} Hz was fitted away from the QRS and subtracted."


def _filters(asked: FilterSettings) -> list[str]:
    filters = {
        f"a Butterworth high-pass ({asked.butterworth_hz:g} Hz, order {asked.butterworth_order}, run forward "
        "and backward)": asked.butterworth,
        f"Savitzky-Golay smoothing ({asked.savitzky_golay_ms:g} ms, order {asked.savitzky_golay_order})": (
            asked.savitzky_golay
        ),
        f"Lynn's low-pass (nominally {asked.lynn_lowpass_hz:g} Hz)": asked.lynn_lowpass,
        f"Lynn's high-pass (nominally {asked.lynn_highpass_hz:g} Hz)": asked.lynn_highpass,
    }
    return [words for words, is_on in filters.items() if is_on]


def _averaging(study: Study) -> Iterator[str]:
    if _is_one_beat(study):
        return
    asked, detection, edits = study.settings.averaging, study.settings.detection, study.settings.corrections
    leads = _joined(list(detection.leads)) if detection.leads else "all good leads"
    yield (
        f"Beats were found in {leads} by {_DETECTORS[detection.detector]}, and aligned to a fraction of a "
        f"sample {_ALIGNMENTS[asked.alignment]}."
    )
    likeness = f"on a QRS correlation threshold of {asked.min_correlation:g} with"
    chosen = {
        "automatic": f"selected {likeness} the dominant shape",
        "like": f"selected {likeness} the shape of one chosen beat",
        "chosen": "chosen by hand",
    }[asked.mode]
    n_beats = study.template.n_beats
    weights = ", with weights by their noise in each lead" * (asked.weighted and n_beats >= FEWEST_TO_WEIGH)
    yield f"Of {len(study.beats)} beats, {n_beats} {_was(n_beats)} {chosen} and averaged{weights}."
    if left_out := summary(study)["beats_left_out"]:
        reasons = "; ".join(f"{reason}: {count}" for reason, count in left_out.items())
        yield f"The others were left out ({reasons})."
    changes = {
        "added": edits.added_beats,
        "removed": edits.removed_beats,
        "included in the average": edits.included_beats,
        "excluded from the average": edits.excluded_beats,
    }
    if made := [
        f"{counted(len(beats), 'beat')} {_was(len(beats))} {verb}" for verb, beats in changes.items() if beats
    ]:
        yield f"By hand, {_joined(made)}."
    noise = number(summary(study)["noise_uv"], digits=2)
    yield f"The residual noise was {noise} µV RMS (median over the good leads)."


def _waves(study: Study) -> Iterator[str]:
    edits = study.settings.corrections
    set_by_hand = [_point_name(point) for point in edits.limits_ms]
    if count := sum(map(len, edits.lead_limits_ms.values())):
        set_by_hand.append(f"{counted(count, 'point')} in single leads")
    but = f", except for {_joined(set_by_hand)}, set by hand" if set_by_hand else ""
    yield (
        "Wave limits were found in all good leads together by a convolutional network on the "
        f"quadratic-spline wavelet transform, trained on the LUDB and QT databases{but}."
    )
    shares = [
        f"{_point_name(name.removesuffix('_share'))} at {100 * share:g} %"
        for name, share in asdict(study.settings.waves).items()
        if name.endswith("_share") and share is not None
    ]
    if shares:
        yield f"Thresholds on each wave's steepest slope placed {_joined(shares)}."


def _point_name(point: str) -> str:
    wave, part = point.replace("_offset", "_end").split("_")
    return f"the {wave.upper()} {part}"


def _maps(study: Study) -> Iterator[str]:
    layout = study.layout
    if layout is None or not layout.mapped.any():
        return
    if layout.nominal:
        places = "nominal positions on a standard torso"
    elif layout.torso.builtin:
        places = "the given coordinates, to which a standard torso was fitted"
    else:
        places = "the given coordinates on the given torso mesh"
    yield (
        f"Maps were made from {layout.mapped.sum()} torso electrodes at {places}, and interpolated by "
        f"{_INTERPOLATIONS[study.settings.maps.interpolation]}."
    )
    yield (
        "Integrals were taken between the common wave limits; activation time was the steepest fall in the "
        "QRS, and recovery time the steepest rise in the T wave."
    )


def _vectors(study: Study) -> Iterator[str]:
    with suppress(AnalysisError, InputError):
        yield xyz(study).source.replace("X, Y and Z are", "The orthogonal leads X, Y and Z were")
        asked = late_potentials(study).settings
        limits = asked.qrs_onset_ms, asked.qrs_offset_ms, asked.p_onset_ms, asked.p_offset_ms
        by_hand = sum(limit is not None for limit in limits)
        remark = f"; {counted(by_hand, 'limit')} set by hand" * bool(by_hand)
        yield (
            f"Late potentials were measured by Simson's method after bidirectional Butterworth filtering "
            f"({asked.highpass_hz:g}–{asked.lowpass_hz:g} Hz{remark}); the criteria were two of a "
            f"filtered QRS over {asked.max_fqrs_ms:g} ms, an RMS of its last 40 ms under "
            f"{asked.min_rms40_uv:g} µV, and over {asked.max_las40_ms:g} ms under 40 µV at its end, "
            f"with noise of at most {asked.max_noise_uv:g} µV."
        )
