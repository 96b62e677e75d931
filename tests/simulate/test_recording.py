from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bspm.dsp.leads import FRANK
from bspm.geometry.builtin import builtin_layout
from bspm.geometry.placement import layout_from_points
from bspm.model.errors import InputError
from bspm.simulate.faults import FAULTS, RANGE_UV
from bspm.simulate.recording import simulate
from bspm.simulate.scenario import LatePotential

GRID, FRANK7 = builtin_layout("cardiag80"), builtin_layout("frank7")
STILL = {"noise": 0, "breathing": 0, "rhythm": "regular", "bpm": 60, "rate_hz": 1000, "seconds": 6}
DISTURBANCES = {"white_uv": 0, "muscle_uv": 0, "wander_uv": 0, "mains_uv": 0, "offset_mv": 0}


def beat_at(simulation, beat):
    """That beat of the recording, on the time axis of the true beat."""
    uv, truth = simulation.recording.read(), simulation.truth
    times_s = np.arange(uv.shape[1]) / simulation.recording.rate_hz
    return np.array([np.interp(truth.times_s[beat] + truth.around_ms / 1000, times_s, lead) for lead in uv])


def added(layout, **options):
    """What these options add to a still recording."""
    return simulate(layout, **STILL | options).recording.read() - simulate(layout, **STILL).recording.read()


def test_any_window_reads_the_same_from_any_thread():
    options = {"seconds": 5, "rate_hz": 500.5, "faults": list(FAULTS), "ectopics": 0.3}
    whole, again = simulate(GRID, **options).recording.read(), simulate(GRID, **options).recording
    with ThreadPoolExecutor(3) as pool:
        pieces = list(pool.map(lambda start: again.read(start, start + 333), range(0, again.n_samples, 333)))
    np.testing.assert_array_equal(np.hstack(pieces), whole)


@pytest.mark.parametrize("heart", ["normal", "lbbb"])
def test_the_recording_holds_the_true_beat_at_the_true_times(heart):
    simulation = simulate(GRID, heart=heart, **STILL | {"rate_hz": 4000})
    np.testing.assert_allclose(beat_at(simulation, 2), simulation.truth.beat_uv, atol=1)


def test_the_true_limits_enclose_the_beat():
    truth = simulate(GRID, **STILL).truth
    size, limits = np.abs(truth.beat_uv).max(axis=0), truth.limits_ms
    assert not size[(truth.around_ms < limits["p_onset"]) | (truth.around_ms > limits["t_offset"])].any()
    assert np.interp([limits["p_onset"] + 10, limits["t_offset"] - 10], truth.around_ms, size).min() > 5


def test_another_take_is_the_same_heart_with_other_noise():
    options = STILL | DISTURBANCES | {"seed": 3, "noise": 1, "white_uv": 4}
    first, second = (simulate(GRID, take=take, **options) for take in (0, 1))
    np.testing.assert_array_equal(first.truth.beat_uv, second.truth.beat_uv)
    quiet = simulate(GRID, seed=3, **STILL).recording.read()
    hiss = [(take.recording.read() - quiet).ravel() for take in (first, second)]
    assert abs(np.corrcoef(hiss)[0, 1]) < 0.02


def test_two_layouts_see_the_same_heart():
    few, many = (simulate(builtin_layout(name), seed=4, **STILL) for name in ("standard10", "activetwo256"))
    limbs = many.layout.rows(many.layout.roles[role] for role in ("RA", "LA", "LL"))
    np.testing.assert_allclose(many.truth.beat_uv[limbs], few.truth.beat_uv[:3], atol=1e-6)


def test_a_users_layout_of_another_size_and_origin_sees_the_same_heart():
    own = layout_from_points("own", GRID.labels[:80], 1.15 * GRID.xyz_mm[:80] + [300, -40, 900], roles={})
    found, true = (simulate(layout, **STILL).truth.beat_uv[:80].ravel() for layout in (own, GRID))
    assert np.corrcoef(found, true)[0, 1] > 0.98


@pytest.mark.parametrize("name", ["white_uv", "muscle_uv", "wander_uv", "mains_uv"])
def test_each_disturbance_has_the_size_asked_for(name):
    uv = added(GRID, noise=1, **DISTURBANCES | {name: 20})
    common = uv.mean(axis=0) if name == "mains_uv" else 0
    assert np.sqrt(np.mean((uv - common) ** 2)) == pytest.approx(20, rel=0.15)


def test_the_mains_has_its_frequency():
    uv = added(GRID, noise=1, mains_hz=60, **DISTURBANCES | {"mains_uv": 20})[0]
    assert np.fft.rfftfreq(len(uv), 0.001)[np.abs(np.fft.rfft(uv)).argmax()] == pytest.approx(60, abs=0.2)


def test_faults_spoil_their_own_electrodes_and_no_others():
    faulty = dict(zip(["21", "22", "23", "28", "33", "38"], FAULTS, strict=True))
    simulation, sound = simulate(GRID, faulty=faulty, **STILL), simulate(GRID, **STILL).recording.read()
    uv = simulation.recording.read()
    assert {GRID.labels[row] for row in np.flatnonzero((uv != sound).any(axis=1))} == set(faulty)
    assert simulation.truth.faulty == faulty
    spoilt, true = (dict(zip(FAULTS, leads[GRID.rows(faulty)], strict=True)) for leads in (uv, sound))
    assert spoilt["unconnected"].max() < -250_000
    assert not spoilt["flat"].any()
    assert 0 < np.mean(np.abs(spoilt["clipped"]) == RANGE_UV) < 0.2
    assert np.diff(spoilt["noisy"] - true["noisy"]).std() > 200
    assert np.diff(spoilt["moving"] - true["moving"]).std() < 50 < 500 < spoilt["moving"].std()
    assert np.corrcoef(spoilt["misplaced"], true["misplaced"])[0, 1] < 0


def test_faults_left_to_the_seed_spare_the_limbs():
    faulty = simulate(GRID, faults=["flat"] * 40, **STILL).truth.faulty
    assert len(faulty) == 40
    assert not set(faulty) & {"RA", "LA", "LL"}


@pytest.mark.parametrize(
    ("position_ms", "width_ms", "band_hz"), [(70, 60, (70, 110)), (-140, 40, (150, 250))]
)
def test_a_late_potential_has_its_size_width_position_and_band(position_ms, width_ms, band_hz):
    wanted = LatePotential(
        size_uv=15, width_ms=width_ms, position_ms=position_ms, low_hz=band_hz[0], high_hz=band_hz[1]
    )
    truth, plain = (simulate(FRANK7, late_potential=late, **STILL).truth for late in (wanted, None))
    xyz = FRANK @ (truth.beat_uv - plain.beat_uv)
    present = np.abs(xyz).max(axis=0) > 1e-6
    middle_ms = (truth.limits_ms["qrs_onset"] + truth.limits_ms["qrs_offset"]) / 2
    assert present.sum() == pytest.approx(width_ms, abs=1)
    assert truth.around_ms[present].mean() - middle_ms == pytest.approx(position_ms, abs=1)
    assert np.sqrt((xyz[:, present] ** 2).sum(axis=0).mean()) == pytest.approx(15, rel=0.02)
    hz, power = np.fft.rfftfreq(xyz.shape[1], 0.001), (np.abs(np.fft.rfft(xyz)) ** 2).sum(axis=0)
    assert power[(hz > band_hz[0] - 20) & (hz < band_hz[1] + 20)].sum() > 0.9 * power.sum()


def test_a_late_potential_shows_over_its_place():
    def centre(place):
        power = added(GRID, late_potential=LatePotential(place=place))[:80].var(axis=1)
        return power @ GRID.xyz_mm[:80] / power.sum()

    assert centre("lateral")[0] > centre("right ventricle")[0] + 30
    assert centre("outflow")[2] > centre("inferior")[2] + 30


def test_alternans_swings_the_t_wave_by_the_size_asked_for():
    simulation = simulate(FRANK7, alternans_uv=20, **STILL)
    swing = np.linalg.norm(FRANK @ (beat_at(simulation, 2) - beat_at(simulation, 3)), axis=0) / 2
    assert swing.max() == pytest.approx(20, rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"heart": "lbb"}, "did you mean 'lbbb'"),
        ({"seconds": 1e9}, "at most 86400"),
        ({"faulty": {"Z9": "flat"}}, "Unknown electrode"),
        ({"faults": ["flat"] * 8}, "ask for fewer"),
        ({"ectopics": 0.4, "atrial_ectopics": 0.4}, "At most half"),
        ({"profile": [(10, 60), (5, 80)]}, "rising time"),
        ({"rhythm": "exercise", "bpm": 160}, "above the resting"),
        ({"late_potential": LatePotential(), "rate_hz": 250}, "raise the rate"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_reason(options, words):
    with pytest.raises(InputError, match=words):
        simulate(FRANK7, **options)
