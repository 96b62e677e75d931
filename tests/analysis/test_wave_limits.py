from dataclasses import replace

import numpy as np
import pytest

from bspm.analysis.steps.waves import delineate


def test_no_lead_of_a_flat_beat_has_points(study):
    flat = replace(study.template, uv=np.zeros_like(study.template.uv))
    assert np.isnan(delineate(flat, study.good, study.settings).per_lead_ms).all()


@pytest.mark.parametrize("by_ms", [8, 80])
def test_a_moved_limit_gives_the_same_points_in_a_study_that_was_just_opened(study, by_ms):
    moved = study.settings.changed(
        corrections={"limits_ms": {"qrs_offset": study.waves.qrs_offset_ms + by_ms}}
    )
    opened = replace(study.template)
    np.testing.assert_allclose(
        delineate(opened, study.good, moved).per_lead_ms,
        delineate(study.template, study.good, moved).per_lead_ms,
        atol=0.05,
    )
