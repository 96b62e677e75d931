from dataclasses import replace

import numpy as np
import pytest

from bspm.analysis.alternans import alternans
from bspm.analysis.stack import stack_beats
from bspm.model.errors import AnalysisError
from tests.analysis.alternating import alternating


def test_the_stack_averages_to_the_template_and_varies_by_its_alternans():
    study = alternating()
    found = alternans(study).to_dict()
    stack = stack_beats(study, lead=found["lead"], wave="stt")
    mean = np.interp(
        stack.times_ms, study.template.times_ms, study.template.uv[study.template.row(stack.lead)]
    )
    assert stack.uv.mean(axis=0) == pytest.approx(mean, abs=6)
    assert found["voltage_uv"] < stack.variation_uv < 1.6 * found["voltage_uv"]


def test_all_beats_vary_more_than_the_averaged_ones_and_the_ectopics_stand_out():
    study = alternating()
    averaged, every = (stack_beats(study, wave="qrs", beats=beats) for beats in ("averaged", "all"))
    assert every.variation_percent > 2 * averaged.variation_percent
    assert study.beats.classes[every.beats[every.departures_uv.argmax()]] != 0


def test_an_absent_wave_or_a_single_beat_gives_no_stack():
    study = alternating()
    with pytest.raises(AnalysisError, match="no P wave"):
        stack_beats(replace(study, waves=replace(study.waves, p_onset_ms=None)), wave="p")
    with pytest.raises(AnalysisError, match="two whole beats"):
        stack_beats(study, beats="5")
