"""From the average of the good leads to a study."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bspm.analysis.sources import source_of
from bspm.analysis.steps.averaging import Average, add_up, combined, probe_beats
from bspm.analysis.steps.cautions import cautions
from bspm.analysis.steps.channels import Channels
from bspm.analysis.steps.conditioning import Conditioner, GoodLeads
from bspm.analysis.steps.reference import choose_reference, completion, stays_as_recorded
from bspm.analysis.steps.sorting import Window, usual_rr_ms
from bspm.analysis.steps.template import as_template
from bspm.analysis.steps.waves import delineate, found_points_ms
from bspm.analysis.steps.zero import Knot, before_spikes, choose_knot
from bspm.geometry.doubts import layout_doubts
from bspm.geometry.kernels import choose_kernel
from bspm.geometry.misfits import find_misfits
from bspm.model.arrays import Floats, Ints
from bspm.model.beats import Beats
from bspm.model.layout import Kernel
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Applied, Study
from bspm.model.threads import both

MISFIT = "at odds with its neighbours"


@dataclass(frozen=True, eq=False, kw_only=True)
class Groundwork:
    """What is known before the beats are averaged."""

    source: Recording
    channels: Channels
    bad_leads: Mapping[str, str]
    mains_hz: float | None
    beats: Beats
    window: Window
    one_beat: bool = False
    notes: tuple[str, ...] = ()

    @property
    def fiducial_ms(self) -> float:
        return self.window.before * 1000 / self.source.rate_hz

    @property
    def rr_ms(self) -> float | None:
        return usual_rr_ms(self.beats.rr_ms[self.beats.averaged])


def finish(known: Groundwork, mean: Average, settings: Settings) -> Study:
    source, channels, layout, asked = (
        known.source,
        known.channels,
        known.channels.layout,
        settings.conditioning,
    )
    averaged = ~channels.mask(known.bad_leads)
    bad_leads, kernel, doubts = _judged_by_neighbours(known, mean, settings)
    good = ~channels.mask(bad_leads)
    reference, notes = choose_reference(asked.reference, channels, bad_leads, source.reference)
    keeps = stays_as_recorded(asked.reference, channels, source.reference)
    complete = completion(channels, good, None if keeps else reference, kernel, settings.maps.interpolation)
    uv = complete(mean.uv[good[averaged]])
    found_ms, scatter_uv = both(
        lambda: _found_ms(known, uv[complete.measured], settings),
        lambda: complete(mean.scatter_uv[:, good[averaged]]),
    )

    rr_ms = known.beats.rr_ms[known.beats.averaged]
    knot = _knot(known, before_spikes(found_ms, uv[complete.measured], source.rate_hz), settings)
    template = as_template(
        Average(uv, scatter_uv), complete.labels, known.window, knot, source.rate_hz, rr_ms
    )
    kept = layout.pick(label for label in layout.labels if label in complete.labels) if layout else None
    study = Study(
        template=template,
        beats=known.beats,
        waves=delineate(template, complete.measured, settings, found_ms=found_ms),
        layout=kept,
        whole_layout=layout if layout and kept and kept.labels != layout.labels else None,
        bad_leads={label: bad_leads[label] for label in channels.labels if label in bad_leads},
        settings=settings,
        source=source_of(source),
        applied=Applied(
            reference=reference, baseline=knot.kind, knot_ms=knot.span_ms, mains_hz=known.mains_hz
        ),
        kernel=kernel,
        notes=(
            *source.notes,
            *(layout.notes if layout else ()),
            *channels.notes,
            *known.notes,
            *notes,
            *doubts,
        ),
        recording=source,
    )
    return replace(study, notes=(*study.notes, *cautions(study)))


def conditioner_for(
    known: Groundwork, recording: Recording, stretches: Ints, settings: Settings
) -> Conditioner:
    """Its knot comes from the waves of a few beats, which are themselves zeroed at a guess."""
    channels, window, rate_hz = known.channels, known.window, recording.rate_hz
    good = ~channels.mask(known.bad_leads)
    keeps = stays_as_recorded(settings.conditioning.reference, channels, recording.reference)
    leads = GoodLeads(recording, channels.rows[good], channels.unipolar[good] & (not keeps), stretches)
    fiducial_ms = known.fiducial_ms
    guessed = Conditioner(leads, known.beats, _knot(known, None, settings).from_beat(fiducial_ms, rate_hz))
    if settings.conditioning.baseline == "none":
        return guessed
    few = add_up(probe_beats(guessed, known.beats.places[known.beats.averaged], window), None)
    uv = combined([few], window, rate_hz, known.mains_hz).uv
    knot = _knot(known, before_spikes(_found_ms(known, uv, settings), uv, rate_hz), settings)
    return Conditioner(leads, known.beats, knot.from_beat(fiducial_ms, rate_hz))


def _found_ms(known: Groundwork, uv: Floats, settings: Settings) -> Floats:
    """The wave points, which do not depend on where zero is taken."""
    return found_points_ms(uv, known.source.rate_hz, known.fiducial_ms, known.rr_ms, settings)


def _knot(known: Groundwork, points_ms: Floats | None, settings: Settings) -> Knot:
    return choose_knot(
        settings.conditioning.baseline,
        points_ms,
        fiducial_ms=known.fiducial_ms,
        rr_ms=known.rr_ms,
        mains_hz=known.mains_hz,
        lone=known.one_beat,
    )


def _judged_by_neighbours(
    known: Groundwork, mean: Average, settings: Settings
) -> tuple[dict[str, str], Kernel, tuple[str, ...]]:
    """The bad leads with the misfits among them, the interpolation that suits the rest, and any doubts."""
    layout, bad_leads = known.channels.layout, dict(known.bad_leads)
    if layout is None:
        return bad_leads, {}, ()
    good = ~known.channels.mask(bad_leads)[: len(layout.labels)]
    uv = np.zeros((len(good), known.window.length))
    uv[good] = mean.uv[: good.sum()]
    doubts, misfits = both(lambda: layout_doubts(layout, uv, good), lambda: find_misfits(layout, uv, good))
    for row in misfits if settings.conditioning.find_bad_leads else ():
        if layout.labels[row] not in settings.corrections.good_leads:
            bad_leads[layout.labels[row]], good[row] = MISFIT, False
    return bad_leads, choose_kernel(layout, uv, good), doubts
