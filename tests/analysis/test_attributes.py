import numpy as np
import pytest

import bspm
from bspm.analysis.attributes import COLUMNS, attribute_table
from bspm.model.errors import InputError
from bspm.model.points import POINTS
from tests.analysis.alternating import alternating, simulation

TEN = {"layout": "standard10", "ectopics": 0}


def test_the_means_match_the_simulated_heart_and_the_points_are_in_order():
    study, truth = alternating(**TEN), simulation(**TEN).truth
    table = attribute_table(study, leads=["V1", "V3", "V5"])
    found, row = table.summary(["V5"]), study.template.row("V5")
    assert found["pr_ms"]["mean"] == pytest.approx(np.median(truth.pr_ms), abs=20)
    assert found["qt_ms"]["mean"] == pytest.approx(np.median(truth.qt_ms), abs=25)
    assert found["r_amplitude_uv"]["mean"] == pytest.approx(study.template.uv[row].max(), rel=0.08)
    assert found["r_peak_ms"]["mean"] == pytest.approx(
        study.template.times_ms[study.template.uv[row].argmax()], abs=4
    )
    assert np.nanmin(table.values[..., list(COLUMNS).index("r_amplitude_uv")]) > 0
    points = table.values[..., : len(POINTS)]
    assert not (points < np.fmax.accumulate(points, axis=2)).any()


def test_a_beats_values_do_not_depend_on_what_else_is_chosen():
    study = alternating(**TEN)
    some = attribute_table(study, leads=["V2"], beats="3-4, 90")
    every = attribute_table(study, leads=["V1", "V2"], beats="all")
    assert some.beats.tolist() == [2, 3, 89]
    assert some.values[:, 0] == pytest.approx(every.values[[2, 3, 89], 1], nan_ok=True)


def test_a_missing_p_wave_is_missing():
    study = alternating("standard10", seconds=20, rhythm="fibrillation", ectopics=0, alternans_uv=0)
    found = attribute_table(study, leads=["V5"], beats="all").summary()
    assert found["pr_ms"]["missing"] > 0.8 * len(study.beats)
    assert found["qrs_duration_ms"]["found"] > 0.9 * len(study.beats)


def test_one_averaged_beat_has_attributes_too():
    template = alternating(**TEN).template
    study = bspm.analyze(
        bspm.Recording.from_array(template.uv, rate_hz=template.rate_hz, labels=template.labels)
    )
    found = attribute_table(study, leads=["V5"]).summary()
    assert 70 < found["qrs_duration_ms"]["mean"] < 120
    assert found["qtc_bazett_ms"]["mean"] is found["qt_ms"]["sd"] is None


@pytest.mark.parametrize("beats", ["0", "5-2", "1-9999", "some", "", [-1], [1.5]])
def test_beats_that_do_not_exist_are_refused(beats):
    with pytest.raises(InputError, match="beats"):
        attribute_table(alternating(**TEN), beats=beats)
