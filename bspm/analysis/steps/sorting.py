"""From detections to beats: their classes, their exact places, and which of them are averaged."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bspm.analysis.steps.search import Detections, named_beats
from bspm.analysis.steps.stretches import seconds_of, stretch_of
from bspm.dsp.averaging import alignment, bands
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.beats import Beats
from bspm.model.errors import AnalysisError
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.settings.averaging import AveragingSettings

NO_BEATS = "No heartbeats were found: check that this is an ECG recording, and that its rate is right."

_PREMATURE = 0.8  # of the usual interval round about
_RESEMBLES = 0.8  # correlation; below it, noise is no longer the likely cause
_LEAST_CONTRAST = 2.0  # of a beat's peak over its median in the QRS band; a sine has 1.4
_FEWEST_ALIKE = 0.06  # share of the detections; noise gives a few that agree by chance
_SEEN_MS = 150.0  # a beat nearer than this to a hole or an end cannot be judged by its shape
_USUAL_OVER = 9  # beats
_RESTING_RR_MS = 1000.0  # taken where no interval is known
# The template's length as a share of the interval, and its bounds: all of a long PR and of a long QT.
_BEFORE = 0.42, 220.0, 450.0
_AFTER = 0.68, 260.0, 800.0


@dataclass(frozen=True)
class Window:
    """The template's samples on each side of the fiducial point."""

    before: int
    after: int

    @property
    def length(self) -> int:
        return self.before + self.after + 1


def sort_beats(
    found: Detections, recording: Recording, settings: Settings, *, like: Floats | None = None
) -> tuple[Beats, Window]:
    """`like` is the shape of an average that these beats are to join, as `averaged_shape` gives it."""
    rate_hz, averaging = recording.rate_hz, settings.averaging
    every = bands.thinning(rate_hz)
    if not len(found.places):
        raise AnalysisError(NO_BEATS)
    classes, shapes = _classes(found, rate_hz)
    if not shapes and len(classes) > 3 and averaging.mode == "automatic":
        raise AnalysisError(NO_BEATS)
    chosen = _named(found.places, averaging, rate_hz)
    shape = like
    if shape is None:
        shape = _shape_to_average(found.snippets, shapes, chosen, averaging, rate_hz / every)
    match = alignment.match(found.snippets, shape, rate_hz / every)
    alike = match.alike()
    if averaging.mode == "automatic":
        _require_a_heart(found.snippets, match, averaging)
    lags = _lags(found.snippets, match, classes, shapes, rate_hz / every)
    if averaging.alignment == "fiducial":
        lags[alike] = alignment.steepest_lags(found.snippets[alike], shape, lags[alike], rate_hz / every)
    places = _in_order(found, found.places + lags * every)
    rr_ms = _intervals_ms(places, stretch_of(found.stretches, found.places), rate_hz)
    window = window_for(usual_rr_ms(rr_ms[alike]), averaging, rate_hz)

    qrs = round(_SEEN_MS * rate_hz / 1000)
    seen = is_whole(places, Window(qrs, qrs), found.stretches)
    reasons = _automatic_reasons(match, classes, rr_ms, seen, averaging)
    if averaging.mode == "chosen":
        reasons[:] = "not chosen"
        reasons[chosen] = ""
    reasons[named_beats(places, settings.corrections.included_beats, rate_hz)] = ""
    reasons[named_beats(places, settings.corrections.excluded_beats, rate_hz)] = "excluded by hand"
    reasons[(reasons == "") & ~is_whole(places, window, found.stretches)] = "incomplete"
    _require_some(reasons)
    samples = np.rint(places).astype(np.int64)
    beats = Beats(
        samples=samples,
        fractions=places - samples,
        times_s=seconds_of(recording, places),
        rr_ms=rr_ms,
        classes=classes,
        correlations=match.correlations,
        averaged=reasons == "",
        reasons=tuple(reasons),
    )
    return beats, window


def averaged_shape(found: Detections, beats: Beats, rate_hz: float) -> Floats:
    """The mean QRS of the averaged beats, with the fiducial point where they have it."""
    every = bands.thinning(rate_hz)
    lags = (beats.places - found.places) / every
    return alignment.cut(found.snippets[beats.averaged], lags[beats.averaged], rate_hz / every).mean(axis=0)


def window_for(rr_ms: float | None, settings: AveragingSettings, rate_hz: float) -> Window:
    def samples(asked_ms: float | None, share: float, least_ms: float, most_ms: float) -> int:
        usual_ms = round(min(max(share * (rr_ms or _RESTING_RR_MS), least_ms), most_ms), -1)
        return round((asked_ms or usual_ms) * rate_hz / 1000)

    return Window(samples(settings.before_ms, *_BEFORE), samples(settings.after_ms, *_AFTER))


def usual_rr_ms(rr_ms: Floats) -> float | None:
    known = rr_ms[np.isfinite(rr_ms)]
    return float(np.median(known)) if len(known) else None


def is_whole(places: Floats, window: Window, stretches: Ints) -> Mask:
    first = stretch_of(stretches, places - window.before)
    return (first >= 0) & (first == stretch_of(stretches, np.ceil(places + window.after)))


def is_premature(rr_ms: Floats) -> Mask:
    known = np.flatnonzero(np.isfinite(rr_ms))
    premature = np.zeros(len(rr_ms), bool)
    if len(known) > 2:
        # Pairs of intervals, since a premature beat and its pause add up to two usual ones.
        pairs = np.convolve(np.pad(rr_ms[known], 1, "reflect"), [0.25, 0.5, 0.25], "valid")
        usual = np.median(
            sliding_window_view(np.pad(pairs, _USUAL_OVER // 2, "reflect"), _USUAL_OVER), axis=1
        )
        premature[known] = rr_ms[known] < _PREMATURE * usual
    return premature


def _intervals_ms(places: Floats, stretch: Ints, rate_hz: float) -> Floats:
    return np.where(np.diff(stretch, prepend=-2) == 0, np.diff(places, prepend=0) * 1000 / rate_hz, np.nan)


def _classes(found: Detections, rate_hz: float) -> tuple[Ints, list[Floats]]:
    """The dominant class first. Early beats count less, so that a bigeminy's ectopics never lead."""
    classes, shapes = alignment.classify(found.snippets, rate_hz / bands.thinning(rate_hz))
    early = is_premature(_intervals_ms(found.places, stretch_of(found.stretches, found.places), rate_hz))
    votes = np.bincount(classes + 1, np.where(early, 0.3, 1), len(shapes) + 1)[1:]
    order = np.argsort(-votes, kind="stable")
    return np.append(np.argsort(order), -1)[classes], [shapes[index] for index in order]


def _named(places: Floats, settings: AveragingSettings, rate_hz: float) -> Ints:
    """The beat to average like, or the chosen beats."""
    if settings.mode == "automatic":
        return np.empty(0, int)
    name = "like_beat" if settings.mode == "like" else "chosen_beats"
    asked = settings.chosen_beats if settings.mode == "chosen" else (settings.like_beat,)
    samples = [sample for sample in asked if sample is not None]
    if not samples:
        raise AnalysisError(f"The averaging mode {settings.mode!r} needs the setting {name}.")
    for sample in samples:
        if not len(named_beats(places, [sample], rate_hz)):
            raise AnalysisError(f"The setting {name} names sample {sample}, but no beat lies there.")
    return named_beats(places, samples, rate_hz)


def _shape_to_average(
    snippets: Floats, shapes: list[Floats], chosen: Ints, settings: AveragingSettings, rate_hz: float
) -> Floats:
    if settings.mode == "automatic" and shapes:
        return shapes[0]
    if settings.mode == "like":
        own = alignment.shape_of(snippets[chosen], np.zeros(1), rate_hz)
        return alignment.settled(snippets, own, rate_hz, least=settings.min_correlation)
    pool = snippets[chosen] if settings.mode == "chosen" else snippets
    return alignment.settled(pool, alignment.most_typical(pool, rate_hz), rate_hz)


def _lags(
    snippets: Floats, match: alignment.Match, classes: Ints, shapes: list[Floats], rate_hz: float
) -> Floats:
    """On the averaged shape where a beat resembles it; else on its own class, or where it was detected."""
    resembles = match.correlations > _RESEMBLES
    lags = np.where(resembles, match.lags, 0.0)
    for number, shape in enumerate(shapes):
        if (members := (classes == number) & ~resembles).any():
            lags[members] = alignment.match(snippets[members], shape, rate_hz).lags
    return lags


def _in_order(found: Detections, places: Floats) -> Floats:
    """Alignment may neither carry a beat out of its stretch nor past its neighbour."""
    first, last = found.stretches[stretch_of(found.stretches, found.places)].T
    room = np.diff(found.places) / 2 - 1
    earliest = np.maximum(first, found.places - np.append(np.inf, room))
    return np.clip(places, earliest, np.minimum(last - 1, found.places + np.append(room, np.inf)))


def _automatic_reasons(
    match: alignment.Match, classes: Ints, rr_ms: Floats, seen: Mask, settings: AveragingSettings
) -> np.ndarray:
    reasons = np.full(len(rr_ms), "", object)
    unlike = match.correlations < settings.min_correlation
    other = seen & unlike & (match.correlations < np.where(classes >= 0, alignment.SAME_CLASS, _RESEMBLES))
    reasons[~match.alike(settings.min_correlation)] = "other size"
    reasons[unlike] = "low correlation"
    reasons[other] = "other shape"
    reasons[~seen & (reasons != "")] = "incomplete"
    early = is_premature(rr_ms)
    unbroken = np.isfinite(rr_ms)
    ectopic = other | early
    rules = {
        "premature": early,
        "before an ectopic": np.append((ectopic & unbroken)[1:], False),
        "after an ectopic": np.append(False, ectopic[:-1]) & unbroken,
    }
    fewest = (reasons == "").sum() / 3
    for reason, breaks in rules.items():
        # In a bigeminy, or among the ectopics themselves, a rule would leave nothing to average.
        left = reasons == ""
        if (left & ~breaks).sum() >= fewest:
            reasons[left & breaks] = reason
    return reasons


def _require_a_heart(snippets: Floats, match: alignment.Match, settings: AveragingSettings) -> None:
    size = np.linalg.norm(snippets[match.correlations.argmax()], axis=0)
    if size.max() < _LEAST_CONTRAST * np.median(size):
        raise AnalysisError(NO_BEATS)
    if (alike := match.alike(settings.min_correlation)).mean() < _FEWEST_ALIKE:
        raise AnalysisError(
            f"No heartbeats were found, since only {alike.sum()} of {len(alike)} detections look alike: "
            "if this is a very noisy ECG, lower min_correlation under [averaging]."
        )


def _require_some(reasons: np.ndarray) -> None:
    if (reasons == "").any():
        return
    if "incomplete" in reasons:
        raise AnalysisError(
            "No beat to average lies whole between the recording's ends and breaks: "
            "analyse a longer span, or shorten before_ms and after_ms under [averaging]."
        )
    raise AnalysisError("No beat is left to average: include at least one.")
