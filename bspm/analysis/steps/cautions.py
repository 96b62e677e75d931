"""What a reader of the study must know before using its numbers. Nothing here changes one."""

from collections.abc import Iterator

import numpy as np

from bspm.analysis.steps.search import named_beats
from bspm.geometry.landmarks import SITES
from bspm.geometry.misfits import FEWEST_ELECTRODES
from bspm.geometry.places import electrode_places
from bspm.geometry.surface import distances
from bspm.geometry.trunk import trunk_points
from bspm.model.arrays import Ints
from bspm.model.errors import listing
from bspm.model.leads import LIMB_ROLES
from bspm.model.study import Study

_MANY_BAD, _FEW_AVERAGED = 0.2, 1 / 3  # shares that earn a note
_UNSTEADY = 1.4  # the longest RR intervals over the shortest, less a tenth at each end
_FEWEST_INTERVALS = 8
_ECG_UV = 20.0, 100_000.0  # a beat's largest swing lies between these; the wrong unit is 1000 times out
_START_MS, _END_MS = 4.0, 10.0  # a limit of the QRS this near an edge of the beat was cut off
# Of the usual distance from a signal to the one most like it. Measured beats have 0.07 or more.
_TWINS = 0.03
# Of the largest limb signal. Electrodes in their places leave up to 0.3 in measured beats, 0.85 in simulated.
_LIMB_ERROR = 1.1
_LIMB_NEIGHBOURS, _LIMB_REACH_MM = 3, 150.0


def cautions(study: Study) -> tuple[str, ...]:
    return tuple(note for check in _CHECKS for note in check(study))


def _many_bad(study: Study) -> Iterator[str]:
    n_bad = len(study.bad_leads)
    if n_bad > _MANY_BAD * (n_leads := n_bad + study.good.sum()):
        yield f"{n_bad} of the {n_leads} leads are bad: look at the signals before using any map."


def _wrong_unit(study: Study) -> Iterator[str]:
    """The readers of files say so themselves."""
    swing_uv = np.ptp(study.template.uv[study.good], axis=1).max()
    if study.source.format == "array" and not _ECG_UV[0] < swing_uv < _ECG_UV[1]:
        yield f"The beat spans {swing_uv:.3g} µV, which is no ECG's size: check that the samples are in µV."


def _twins(study: Study) -> Iterator[str]:
    rows = _torso_rows(study)
    if len(rows) < FEWEST_ELECTRODES:
        return
    uv = study.template.uv[rows]
    uv = uv - uv.mean(axis=1, keepdims=True)
    products = uv @ uv.T
    squares = products.diagonal()[:, None] + products.diagonal() - 2 * products
    np.fill_diagonal(squares, np.inf)
    nearest = squares.min(axis=1)
    if twins := [study.template.labels[row] for row in rows[nearest < _TWINS**2 * np.median(nearest)]]:
        yield (
            f"Each of the electrodes {listing(twins, 8)} has the same signal as another: "
            "if gel or sweat bridged them, mark them bad."
        )


def _misplaced_limbs(study: Study) -> Iterator[str]:
    """A limb is at about the potential of the trunk where it joins."""
    layout, template = study.layout, study.template
    if layout is None or not layout.oriented:
        return
    limbs = [layout.roles.get(role, role) for role in LIMB_ROLES]
    rows = np.array([row for row in _torso_rows(study) if template.labels[row] not in limbs], int)
    if len(rows) < FEWEST_ELECTRODES or not set(limbs) <= set(template.labels):
        return
    roots = trunk_points(np.array([SITES[role] for role in LIMB_ROLES]))
    apart = distances(roots, electrode_places(layout)[rows])
    if apart.min(axis=1).max() > _LIMB_REACH_MM:
        return
    uv = template.uv - template.uv.mean(axis=1, keepdims=True)
    expected = uv[rows[np.argsort(apart, axis=1)[:, :_LIMB_NEIGHBOURS]]].mean(axis=1)
    errors = np.linalg.norm(uv[[template.row(label) for label in limbs]] - expected, axis=1)
    size = max(
        np.linalg.norm(expected - expected.mean(axis=0), axis=1).max(),
        np.median(np.linalg.norm(uv[rows] - uv[rows].mean(axis=0), axis=1)),
    )
    if odd := [label for label, error in zip(limbs, errors, strict=True) if error > _LIMB_ERROR * size]:
        yield (
            f"The limb signal of {listing(odd)} is unlike the torso beside that limb: mark a swapped or "
            "misplaced electrode bad, since it spoils the limb leads and can spoil the Wilson terminal."
        )


def _few_averaged(study: Study) -> Iterator[str]:
    beats = study.beats
    if beats.averaged.sum() < _FEW_AVERAGED * len(beats):
        yield f"Only {beats.averaged.sum()} of the {len(beats)} beats went into the average."


def _unsteady_rate(study: Study) -> Iterator[str]:
    rr_ms = study.beats.rr_ms[study.beats.averaged]
    rr_ms = rr_ms[np.isfinite(rr_ms)]
    if len(rr_ms) < _FEWEST_INTERVALS:
        return
    short_ms, long_ms = np.quantile(rr_ms, [0.1, 0.9])
    if long_ms > _UNSTEADY * short_ms:
        yield (
            f"The averaged beats came at about {60_000 / long_ms:.0f} to {60_000 / short_ms:.0f} a minute, "
            "which blurs the T wave and the zero: choose a steadier span if there is one."
        )


def _doubtful_zero(study: Study) -> Iterator[str]:
    applied, asked, t_offset_ms = study.applied, study.settings.conditioning.baseline, study.waves.t_offset_ms
    if asked == "auto" and applied.baseline == "pr":
        cause = "no P wave was found" if study.waves.p_onset_ms is None else "there is no room before P"
        yield f"Zero was taken just before the QRS, since {cause}."
    if asked == "auto" and applied.baseline == "none":
        yield "The recorded zero was kept, since the beat begins with its QRS."
    rr_ms, knot_ms = study.template.rr_ms, applied.knot_ms
    if asked == "tp" and knot_ms and rr_ms and t_offset_ms and knot_ms[0] < t_offset_ms - rr_ms:
        yield 'The zero lies on the T wave of the beat before, at this rate: set baseline = "auto".'


def _cut_short(study: Study) -> Iterator[str]:
    onset_ms, offset_ms = study.waves.qrs_onset_ms, study.waves.qrs_offset_ms
    if onset_ms is not None and onset_ms < _START_MS:
        yield "The beat begins inside its QRS, so that wave's duration and integral are incomplete."
    if offset_ms is not None and offset_ms > study.template.duration_ms - _END_MS:
        yield "The beat ends inside its QRS, so that wave's duration and integral are incomplete."


def _idle_corrections(study: Study) -> Iterator[str]:
    places, rate_hz, edits = study.beats.places, study.template.rate_hz, study.settings.corrections
    for name in ("added_beats", "included_beats", "excluded_beats"):
        if idle := [at for at in getattr(edits, name) if not len(named_beats(places, [at], rate_hz))]:
            yield f"The setting {name} has no effect at sample {listing(idle)}, where no beat was analysed."


def _torso_rows(study: Study) -> Ints:
    if study.layout is None:
        return np.empty(0, int)
    return np.flatnonzero(study.layout.mapped & study.good[: len(study.layout.labels)])


_CHECKS = (
    _many_bad,
    _wrong_unit,
    _twins,
    _misplaced_limbs,
    _few_averaged,
    _unsteady_rate,
    _doubtful_zero,
    _cut_short,
    _idle_corrections,
)
