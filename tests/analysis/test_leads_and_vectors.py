import numpy as np
import pytest

import bspm
from bspm.analysis.leads import twelve_leads, xyz
from bspm.analysis.vectors import vectors
from bspm.dsp.leads import DOWER
from bspm.model.errors import AnalysisError
from bspm.model.leads import CHEST_ROLES
from bspm.simulate.recording import simulate
from tests.maps.known import LIMITS_MS, study_of
from tests.xyz_beats import changed, study_with

SIGNALS = np.random.default_rng(0).normal(0, 100, (15, 700))
TIMES_MS = np.arange(700.0)


def test_recorded_leads_are_found_under_their_usual_labels():
    found = xyz(study_with(SIGNALS[:4], ["vz", "ECG II", "VX", "vy"]))
    assert (found.method, found.source) == ("recorded", "X, Y and Z are the recorded Frank leads.")
    assert found.uv == pytest.approx(SIGNALS[[2, 3, 0]])


def test_franks_electrodes_give_his_leads_and_his_i_is_no_limb_lead():
    m, i, h, f, e, c, a = SIGNALS[:7]
    study = study_with(SIGNALS[:7], "MIHFECA")
    expected = [
        0.610 * a + 0.171 * c - 0.781 * i,
        0.655 * f + 0.345 * m - h,
        0.133 * a + 0.736 * m - 0.264 * i - 0.374 * e - 0.231 * c,
    ]
    assert (xyz(study).method, twelve_leads(study).method) == ("frank", "dower")
    assert xyz(study).uv == pytest.approx(np.array(expected))
    assert twelve_leads(study).uv[0] == pytest.approx(np.array([0.632, -0.235, 0.059]) @ expected)


def test_the_12_leads_come_from_their_electrodes():
    ra, la, ll = SIGNALS[:3]
    found = twelve_leads(study_with(SIGNALS[:9], ["RA", "LA", "LL", *CHEST_ROLES]))
    limbs = [la - ra, ll - ra, ll - la, ra - (la + ll) / 2, la - (ra + ll) / 2, ll - (ra + la) / 2]
    assert found.method == "electrodes"
    assert found.uv == pytest.approx(np.vstack([limbs, SIGNALS[3:9] - (ra + la + ll) / 3]))


def test_any_two_limb_leads_do_and_inverse_dower_undoes_dower():
    *chest, one, two = DOWER @ SIGNALS[:3]
    study = study_with([*chest, two - one, two - one / 2], [*CHEST_ROLES, "III", "aVF"])
    assert "I, II, aVR, aVL computed" in twelve_leads(study).source
    assert xyz(study).method == "kors"
    assert xyz(changed(study, vectors={"xyz_source": "inverse_dower"})).uv == pytest.approx(SIGNALS[:3])


@pytest.mark.parametrize("name", ["cardiag80", "activetwo128"])
def test_a_torso_gives_what_franks_electrodes_would_and_says_how(name):
    def clean(layout_name, **options):
        layout = bspm.read_layout(layout_name)
        return study_of(simulate(layout, seconds=2, rate_hz=1000).truth.beat_uv, layout, **options)

    found, true = xyz(clean(name)), xyz(clean("frank7"))
    assert (found.method, true.method) == ("torso", "frank")
    assert "interpolated" in found.source
    assert np.linalg.norm(found.uv - true.uv) < 0.12 * np.linalg.norm(true.uv)
    heaviest = clean(name).template.labels[np.abs(found.operator[0]).argmax()]
    assert f"rebuilt from neighbours: {heaviest}" in xyz(clean(name, bad=[heaviest])).source


def test_a_source_that_is_lacking_is_named():
    with pytest.raises(AnalysisError, match="cannot be formed from the leads MLII, V5"):
        xyz(study_with(SIGNALS[:2], ["MLII", "V5"]))
    with pytest.raises(AnalysisError, match="cannot come from 'torso', since the study has no layout"):
        xyz(changed(study_with(SIGNALS[:3]), vectors={"xyz_source": "torso"}))


def two_waves(**options):
    """A QRS of 25 mV·ms to the left, and a T wave of 30 down and 30 to the front."""
    qrs, t = (
        np.exp(-(((TIMES_MS - at) / width) ** 2)) / (width * np.sqrt(np.pi))
        for at, width in ((245, 10), (470, 25))
    )
    return study_with(1000 * np.array([25 * qrs, 30 * t, -30 * t]), **options)


def test_the_measures_of_two_known_waves():
    expected = {
        "qrs_integral_mv_ms": 25,
        "qrs_integral_azimuth_deg": 0,
        "qrs_integral_elevation_deg": 90,
        "t_peak_azimuth_deg": -90,
        "t_peak_elevation_deg": 45,
        "qrs_t_angle_deg": 90,
        "qrs_t_peak_angle_deg": 90,
        "gradient_mv_ms": np.linalg.norm([25, 30, 30]),
        "gradient_azimuth_deg": -np.degrees(np.arctan(30 / 25)),
        "sai_qrst_mv_ms": 85,
    }
    measures = vectors(two_waves()).measures
    assert {name: measures[name] for name in expected} == pytest.approx(expected, abs=0.01)


def test_an_absent_wave_has_no_measures_and_the_origin_can_move():
    found = vectors(two_waves(limits_ms={"qrs_onset": 200, "qrs_offset": 290}))
    assert list(found.loops) == ["qrs"]
    assert found.measures["gradient_mv_ms"] is found.measures["p_peak_uv"] is None
    shifted = changed(study_with(two_waves().template.uv + 50), vectors={"origin": "qrs_onset"})
    assert vectors(shifted).at(LIMITS_MS["qrs_onset"]) == pytest.approx([0, 0, 0], abs=1e-9)
    assert vectors(shifted).measures["qrs_integral_mv_ms"] == pytest.approx(25, abs=0.01)
