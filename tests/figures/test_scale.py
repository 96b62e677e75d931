import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bspm
from bspm.figures.scale import ColourScale
from bspm.figures.style import number

VALUES = st.lists(st.floats(-1e5, 1e5).map(lambda value: round(value, 4)), min_size=1, max_size=5)


@given(VALUES, st.booleans())
def test_a_scale_holds_its_values_in_round_steps(values, signed):
    scale = ColourScale.fit(values, signed=signed)
    assert scale.low - 1e-6 * scale.step <= min(values) <= max(values) <= scale.high + 1e-6 * scale.step
    assert f"{scale.step:.1e}"[:3] in ("1.0", "2.0", "2.5", "5.0")
    assert len(scale.colours) == scale.n_bands <= 20
    assert not signed or scale.low == -scale.high
    assert set(scale.ticks()) <= set(scale.levels)


def test_positive_is_red_and_stronger_is_darker():
    scale = ColourScale.fit([-60, 28])
    red, _, blue = scale.colours.T
    np.testing.assert_array_equal(red > blue, scale.levels[:-1] >= 0)
    assert (np.diff(scale.colours.sum(axis=1)[scale.levels[:-1] >= 0]) < 0).all()


@pytest.mark.parametrize("step", [0, -1, float("nan"), 1e-4])
def test_a_step_that_cannot_be_drawn_is_refused(step):
    with pytest.raises(bspm.BspmError, match="step"):
        ColourScale.fit([-60, 28], step=step)


@pytest.mark.parametrize(
    ("value", "text"), [(-60.342, "−60.3"), (12345.6, "12346"), (0.00123, "0.00123"), (0, "0")]
)
def test_numbers_are_never_powers_of_ten(value, text):
    assert number(value) == text
