import numpy as np
import pytest

import bspm
from bspm.analysis.beat_noise import measure_noise
from bspm.analysis.late_potentials import late_potentials
from bspm.dsp.leads import FRANK
from bspm.dsp.simson import simson
from bspm.maps.late_potentials import late_potential_maps
from bspm.model.errors import AnalysisError
from bspm.model.leads import FRANK_ROLES
from bspm.simulate.recording import simulate
from bspm.simulate.scenario import LatePotential
from tests.xyz_beats import beat, changed, study_with


def simulated(layout="frank7", **options):
    simulation = simulate(
        bspm.read_layout(layout), **{"seconds": 20, "rate_hz": 1000, "noise": 0.1} | options
    )
    return bspm.analyze(simulation.recording, layout=simulation.layout)


def repeated(uv, *, count=40, rr_ms=803.37, rate_hz=1000):
    """One beat over and over, between the samples."""
    spectrum = np.fft.rfft(uv, round((count + 1) * rr_ms * rate_hz / 1000))
    delays = np.exp(
        -2j
        * np.pi
        * np.outer(np.arange(count) + 0.5, np.fft.rfftfreq(2 * spectrum.shape[1] - 2))
        * rr_ms
        * rate_hz
        / 1000
    )
    return np.fft.irfft(spectrum * delays.sum(axis=0))


def analysed(uv, **sections):
    recording = bspm.Recording.from_array(uv, rate_hz=1000, labels="XYZ")
    return bspm.analyze(recording, settings=bspm.Settings().changed(**sections))


@pytest.fixture(scope="module")
def clean_uv():
    layout = bspm.read_layout("frank7")
    truth = simulate(layout, seconds=2, rate_hz=1000).truth
    return FRANK @ truth.beat_uv[layout.rows(layout.roles[role] for role in FRANK_ROLES)]


@pytest.mark.parametrize(("mains_hz", "mains_uv"), [(50, 0), (50, 100), (60, 100)])
def test_no_step_before_the_filter_lengthens_a_clean_qrs(clean_uv, mains_hz, mains_uv):
    uv = repeated(clean_uv)
    seconds = np.arange(uv.shape[1]) / 1000
    uv += mains_uv * np.sin(2 * np.pi * mains_hz * seconds) + 200 * np.sin(2 * np.pi * 0.1 * seconds) + 9000
    study = analysed(uv, conditioning={"mains": str(mains_hz)})
    assert study.template.n_beats >= 38
    assert late_potentials(study).qrs.fqrs_ms == pytest.approx(simson(clean_uv, 1000).fqrs_ms, abs=2)


def test_a_simulated_late_potential_turns_the_verdict():
    healthy = late_potentials(simulated())
    late = late_potentials(simulated(late_potential=LatePotential(size_uv=12, position_ms=68)))
    assert (healthy.verdict.outcome, late.verdict.outcome) == ("negative", "positive")
    assert late.qrs.rms40_uv == pytest.approx(12, rel=0.15)
    assert late.attractor.dimension > healthy.attractor.dimension
    assert late.p.duration_ms == pytest.approx(healthy.p.duration_ms, abs=3)


def test_an_atrial_one_shows_in_the_p_wave_alone():
    healthy = late_potentials(simulated()).measures
    late = late_potentials(simulated(late_potential=LatePotential(size_uv=5, position_ms=-100))).measures
    assert late["p_duration_ms"] > healthy["p_duration_ms"] + 10
    assert late["fqrs_ms"] == pytest.approx(healthy["fqrs_ms"], abs=2)


def test_block_withholds_the_verdict_and_fibrillation_has_no_p_wave():
    assert "bundle branch block" in str(late_potentials(simulated(heart="lbbb")).verdict)
    found = late_potentials(simulated(rhythm="fibrillation"))
    assert found.measures["p_duration_ms"] is None
    assert "The averaged beat has no P wave." in found.notes


def test_a_smoothing_filter_withholds_the_verdict_and_a_moved_limit_is_noted():
    study = study_with(beat())
    assert late_potentials(study).verdict.outcome == "negative"
    assert "smoothing" in str(late_potentials(changed(study, filters={"savitzky_golay": True})).verdict)
    assert (
        "A limit was set by hand."
        in late_potentials(changed(study, late_potentials={"qrs_offset_ms": 300})).notes
    )


def test_the_maps_show_where_the_late_potential_arises():
    def maps(place):
        return late_potential_maps(
            simulated("cardiag80", seconds=8, late_potential=LatePotential(position_ms=70, place=place))
        )

    def peak_turn(map):
        return map.layout.unrolled[np.nanargmax(map.values), 0]

    right, lateral = maps("right ventricle"), maps("lateral")
    assert peak_turn(right["late"]) < 0.3 < peak_turn(lateral["late"]) < 0.55
    healthy = late_potential_maps(simulated("cardiag80", seconds=8))
    over = np.nanargmax(right["late"].values)
    assert right["rms40"].values[over] == pytest.approx(right["late"].values[over], rel=0.1)
    assert 30 < right["duration"].values[over] - healthy["duration"].values[over] < 50
    with pytest.raises(AnalysisError, match="no electrode positions"):
        late_potential_maps(study_with(beat()))


def test_known_white_noise_is_measured_between_beats_and_falls_with_their_root(clean_uv):
    uv = repeated(clean_uv, count=66)
    uv += np.array([[5], [10], [20]]) * np.random.default_rng(0).normal(size=uv.shape)
    between, by_count_uv = measure_noise(analysed(uv, conditioning={"mains": "none"}))
    assert between.segment == "TP"
    assert between.rms_uv == pytest.approx([5, 10, 20], rel=0.06)
    low = (between.frequencies_hz > 20) & (between.frequencies_hz < 400)
    assert between.density_uv2_per_hz[:, low].mean(axis=1) == pytest.approx(
        np.array([25, 100, 400]) / 500, rel=0.1
    )
    in_one_beat = np.sqrt(525 * 215 / 500)  # 215 of 500 Hz pass
    assert np.median(by_count_uv * np.sqrt(np.arange(len(by_count_uv)) + 1)) == pytest.approx(
        in_one_beat, rel=0.25
    )
