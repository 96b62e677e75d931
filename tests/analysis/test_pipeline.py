"""The whole analysis of many electrodes."""

from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.model.errors import AnalysisError, CancelledError, InputError
from bspm.model.recording import Event, Segment, array_reader
from bspm.simulate.faults import FAULTS
from bspm.simulate.recording import simulate
from tests import measured


@pytest.fixture(scope="module")
def layout():
    return bspm.read_layout("cardiag80")


@pytest.fixture(scope="module")
def recording(layout):
    made = simulate(layout, seconds=16, rate_hz=500).recording
    return replace(made, reader=array_reader(made.read()))


def changed(recording, change):
    uv = recording.read()
    change(uv)
    return replace(recording, reader=array_reader(uv))


def shape_error_uv(study, truth):
    template = study.template
    peak = np.linalg.norm(truth.beat_uv, axis=0).argmax()
    near = np.abs(truth.around_ms - 100) < 300
    errors = []
    for at_ms in template.fiducial_ms + np.arange(-25, 25, 0.1):
        found = [
            np.interp(at_ms + truth.around_ms[near], template.times_ms, lead)
            for lead in template.uv[study.good]
        ]
        errors.append((found - truth.beat_uv[study.good][:, near]).std(axis=1).mean())
    assert abs(truth.around_ms[peak]) < 25
    return min(errors)


def test_every_fault_is_named_and_the_beat_is_recovered(layout):
    made = simulate(layout, seconds=40, ectopics=0.06, faults=tuple(FAULTS), seed=3)
    study, truth = bspm.analyze(made.recording, layout=layout), made.truth
    assert study.bad_leads == {
        label: fault.replace("misplaced", "at odds with its neighbours")
        for label, fault in truth.faulty.items()
    }
    assert study.template.labels == layout.labels
    assert study.beats.times_s == pytest.approx(truth.times_s, abs=0.06)
    assert truth.ectopic.any()
    assert not (study.beats.averaged & truth.ectopic).any()
    assert shape_error_uv(study, truth) < 3.5


def test_a_marked_lead_is_rebuilt_from_its_neighbours(recording, layout):
    label = layout.labels[27]
    whole, mended = (bspm.analyze(recording, layout=layout, bad_leads=bad) for bad in ([], [label]))
    assert mended.bad_leads == {label: "marked as bad"}
    assert 0.95 < np.corrcoef(whole.template.uv[27], mended.template.uv[27])[0, 1] < 0.99999


def test_the_wilson_terminal_is_zero(study):
    limbs = [study.template.row(study.layout.roles[role]) for role in ("RA", "LA", "LL")]
    assert study.applied.reference == "wilson"
    assert np.abs(study.template.uv[limbs].sum(axis=0)).max() < 0.01


def test_a_faulty_limb_electrode_falls_back_to_the_mean(recording, layout):
    leg = layout.roles["LL"]
    study = bspm.analyze(
        changed(recording, lambda uv: uv[recording.labels.index(leg)].fill(7)), layout=layout
    )
    assert study.bad_leads == {leg: "flat"}
    assert study.applied.reference == "mean"
    assert any(leg in note and "mean" in note for note in study.notes)
    assert leg not in study.template.labels
    assert np.abs(study.template.uv[study.layout.mapped].mean(axis=0)).max() < 0.01


def test_the_order_of_the_channels_and_the_threads_change_nothing(recording, layout, monkeypatch):
    first = bspm.analyze(recording, layout=layout)
    monkeypatch.setenv("BSPM_THREADS", "1")
    assert np.array_equal(bspm.analyze(recording, layout=layout).template.uv, first.template.uv)
    turned = bspm.Recording.from_array(recording.read()[::-1], rate_hz=500, labels=recording.labels[::-1])
    assert bspm.analyze(turned, layout=layout).template.uv == pytest.approx(first.template.uv, abs=0.01)


def test_without_a_layout_everything_but_maps_works(recording):
    study = bspm.analyze(bspm.Recording.from_array(recording.read(), rate_hz=500))
    assert study.applied.reference == "mean"
    assert 70 < study.waves.qrs_offset_ms - study.waves.qrs_onset_ms < 125
    with pytest.raises(AnalysisError, match="layout"):
        bspm.maps.integral(study, "qrs")


def test_nothing_spans_a_break(recording, layout):
    def jump(uv):
        uv[:, 4100:] += np.random.default_rng(0).normal(0, 5000, (len(uv), 1))

    broken = replace(changed(recording, jump), segments=(Segment(0, 4100, 0.0), Segment(4100, 8000, 100.0)))
    study, whole = bspm.analyze(broken, layout=layout), bspm.analyze(recording, layout=layout)
    after = np.searchsorted(study.beats.samples, 4100)
    assert np.isnan(study.beats.rr_ms[after])
    assert study.beats.times_s[after] > 100
    assert not study.bad_leads
    assert bspm.maps.integral(study, "qrs").values == pytest.approx(
        bspm.maps.integral(whole, "qrs").values, abs=1
    )


def test_only_the_chosen_span_is_used_less_what_the_amplifier_excluded(recording, layout):
    flagged = replace(recording, excluded=(Event(3000, "CMS out of range", 1000),))
    settings = bspm.Settings().changed(study={"start_s": 2, "stop_s": 14})
    times_s = bspm.analyze(flagged, layout=layout, settings=settings).beats.times_s
    assert len(times_s) > 8
    assert (((times_s > 2) & (times_s < 6)) | ((times_s > 8) & (times_s < 14))).all()


def test_an_averaged_beat_keeps_its_length_and_its_values(study):
    beat = bspm.Recording.from_array(study.template.uv, rate_hz=1000, labels=study.template.labels)
    again = bspm.analyze(beat, layout=study.layout)
    assert len(again.beats) == 1
    assert again.template.uv == pytest.approx(study.template.uv, abs=1.5)
    assert again.waves.qrs_onset_ms == pytest.approx(study.waves.qrs_onset_ms, abs=2)
    assert bspm.maps.integral(again, "qrs").standard_error is None


@pytest.mark.parametrize("seconds", [1, 20])
@pytest.mark.parametrize("signal", ["flat", "noise", "wander", "mains", "sine", "missing"])
def test_a_file_without_beats_gets_one_sentence(signal, seconds):
    noise = np.random.default_rng(0).normal(0, 20, (20, 500 * seconds))
    uv = {
        "flat": 0 * noise,
        "noise": noise,
        "wander": noise.cumsum(axis=1),
        "mains": noise + 500 * np.sin(2 * np.pi * np.arange(500 * seconds) / 10),
        "sine": noise / 9 + 500 * np.sin(2 * np.pi * np.arange(500 * seconds) / 170) * noise[:, :1] / 20,
        "missing": np.nan * noise,
    }[signal]
    with pytest.raises(AnalysisError, match="No heartbeats"):
        bspm.analyze(bspm.Recording.from_array(uv, rate_hz=500))


def test_wrong_arguments_are_named(recording, layout):
    with pytest.raises(InputError, match="does not match"):
        bspm.analyze(recording, layout=bspm.read_layout("activetwo64"))
    with pytest.raises(InputError, match="Unknown lead 'nose'"):
        bspm.analyze(recording, layout=layout, bad_leads=["nose"])
    with pytest.raises(InputError, match="read_layout"):
        bspm.analyze(recording, layout="cardiag80")
    with pytest.raises(InputError, match="Nothing was recorded"):
        bspm.analyze(recording, settings=bspm.Settings().changed(study={"start_s": 99}))


def test_progress_rises_and_can_cancel(recording):
    shares = []
    bspm.analyze(recording, progress=lambda step, done: shares.append(done))
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def cancel(step, done):
        if step == "Averaging":
            raise CancelledError

    with pytest.raises(CancelledError):
        bspm.analyze(recording, progress=cancel)


def test_the_dalhousie_integral_is_the_published_one(data):
    recording, layout = bspm.read(data / "torso/dalhousie/case0001.dat"), measured.dalhousie(data).layout()
    study = bspm.analyze(
        recording, layout=layout, settings=bspm.Settings().changed(conditioning={"baseline": "none"})
    )
    marks = recording.marks_ms
    assert (marks["qrs_onset"], marks["qrs_offset"]) == pytest.approx((578, 668), abs=0.5)
    whole = bspm.analyze(recording, settings=study.settings).template
    integrals = np.trapezoid(whole.uv[:, 578:669]) / 1000
    assert (integrals.min(), integrals.max()) == pytest.approx((-60.342, 28.397), rel=0.01)
    qrs = bspm.maps.integral(study, (578, 668))
    assert qrs.values == pytest.approx(integrals[[whole.row(label) for label in qrs.labels]], abs=0.01)
    assert not study.bad_leads
    for point, within_ms in {
        "p_onset": 20,
        "p_offset": 20,
        "qrs_onset": 10,
        "qrs_offset": 10,
        "t_offset": 30,
    }.items():
        assert study.waves.common(point) == pytest.approx(marks[point], abs=within_ms)


def test_no_lead_of_clean_clinical_records_is_called_faulty(data):
    for name in ("39", "79", "103", "109", "111"):
        assert not bspm.analyze(bspm.read(data / f"ecg/ludb/{name}.hea")).bad_leads
