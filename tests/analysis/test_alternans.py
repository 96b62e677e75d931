from dataclasses import replace

import numpy as np
import pytest

import bspm
from benchmarks.alternans import measure
from bspm.analysis.alternans import alternans
from bspm.maps.alternans import alternans_map
from bspm.model.errors import AnalysisError
from tests.analysis.alternating import alternating


@pytest.mark.parametrize("record", ["ptbdb/s0291lre", "mitdb/205"])
def test_alternans_added_to_a_real_record_is_measured_and_none_without_it(data, record):
    plain, ratios = measure(data / "ecg" / f"{record}.hea", peaks_uv=[20], seconds=110)
    assert not plain.present
    assert plain.to_dict()["voltage_uv"] is None
    assert ratios == pytest.approx([1], abs=0.2)


def test_the_map_lies_where_the_t_wave_is_large_although_ectopics_break_the_runs():
    study = alternating()
    found = alternans(study)
    assert np.diff(found.beats).max() > 1
    t_wave = np.abs(bspm.maps.integral(study, "stt").values)
    assert np.corrcoef(alternans_map(study, found).values, t_wave)[0, 1] > 0.5
    assert found.to_dict()["heart_rate_bpm"] == pytest.approx(80, rel=0.05)


def test_the_limits_of_an_ectopic_are_not_laid_on_the_normal_beats():
    study = alternating()
    ectopic = replace(study, beats=replace(study.beats, averaged=study.beats.classes != 0))
    with pytest.raises(AnalysisError, match="another shape"):
        alternans(ectopic)


def test_without_alternans_there_is_no_size_and_no_map():
    study = alternating("standard10", ectopics=0, alternans_uv=0)
    found = alternans(study)
    assert found.sentence().startswith("No T-wave alternans")
    with pytest.raises(AnalysisError, match="none to map"):
        alternans_map(study, found)


def test_the_stretch_can_be_chosen_and_must_hold_enough_beats():
    study = alternating("standard10", ectopics=0)

    def starting(start_s):
        chosen = {"alternans_beats": 64, "alternans_start_s": start_s}
        return alternans(replace(study, settings=study.settings.changed(rhythm=chosen)))

    assert starting(10).span_s[0] == pytest.approx(10.4, abs=0.4)
    with pytest.raises(AnalysisError, match="needs 64 normal beats"):
        starting(50)
