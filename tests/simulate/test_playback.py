import numpy as np
import pytest

from bspm.dsp.leads import FRANK
from bspm.geometry.builtin import builtin_layout
from bspm.model.errors import InputError
from bspm.model.rate_template import RateTemplate
from bspm.simulate.recording import simulate

FRANK7 = builtin_layout("frank7")
STILL = {"noise": 0, "breathing": 0, "rhythm": "regular", "rate_hz": 1000, "seconds": 6}
TIMES_MS = np.arange(-250, 451, 2.0)


def beat_uv(times_ms, t_peak_ms):
    qrs, t = np.exp(-((times_ms / 15) ** 2)), np.exp(-(((times_ms - t_peak_ms) / 30) ** 2))
    return np.outer([1000, 400, -600], qrs) + np.outer([200, -100, 150], t)


def template(bpm, t_peak_ms, xyz_uv=None):
    return RateTemplate(
        bpm=bpm,
        n_beats=50,
        xyz_uv=beat_uv(TIMES_MS, t_peak_ms) if xyz_uv is None else xyz_uv,
        rate_hz=500,
        start_ms=-250,
        qrs_onset_ms=-40,
        t_offset_ms=t_peak_ms + 70,
    )


TEMPLATES = [template(120, 180), template(60, 280)]


def played(templates, beat, times_ms, **options):
    simulation = simulate(FRANK7, templates=templates, **STILL | options)
    xyz = FRANK @ simulation.recording.read()
    at_ms = 1000 * simulation.truth.times_s[beat] + times_ms
    return np.array([np.interp(at_ms, np.arange(xyz.shape[1]), lead) for lead in xyz])


@pytest.mark.parametrize(("bpm", "slow_share"), [(45, 1), (60, 1), (75, 0.75), (120, 0)])
def test_franks_leads_give_back_the_blend_of_the_nearest_levels(bpm, slow_share):
    times_ms = np.arange(-100, 380.0)
    wanted = slow_share * beat_uv(times_ms, 280) + (1 - slow_share) * beat_uv(times_ms, 180)
    np.testing.assert_allclose(played(TEMPLATES, 2, times_ms, bpm=bpm), wanted, atol=2)


def test_the_template_changes_along_a_profile():
    times_ms, options = np.arange(100, 350), {"profile": [(0, 60), (10, 120)], "seconds": 14}
    peaks_ms = [times_ms[played(TEMPLATES, beat, times_ms, **options)[0].argmax()] for beat in (0, -1)]
    assert peaks_ms == pytest.approx([280, 180], abs=1)


def test_the_next_beat_in_a_fast_template_is_not_played_twice():
    with_next = beat_uv(TIMES_MS, 180) + beat_uv(TIMES_MS - 400, 180) + beat_uv(TIMES_MS + 400, 180)
    found = played([template(150, 180, with_next)], 3, TIMES_MS, bpm=150)
    np.testing.assert_allclose(found, with_next, atol=2)


def test_an_offset_in_a_template_leaves_no_step_between_beats():
    times_ms = np.arange(-500, 500)
    found = played([template(60, 280, beat_uv(TIMES_MS, 280) + 40)], 2, times_ms, bpm=60)
    np.testing.assert_allclose(found, beat_uv(times_ms, 280), atol=1)


def test_what_templates_cannot_play_is_refused():
    with pytest.raises(InputError, match="leave out a choice of heart, ectopics"):
        simulate(FRANK7, templates=TEMPLATES, heart="lbbb", ectopics=0.1)
