import numpy as np
import pytest

from bspm.geometry.builtin import builtin_layout
from bspm.geometry.doubts import layout_doubts
from bspm.geometry.misfits import find_misfits
from bspm.simulate.hearts import HEARTS
from tests import measured

GRIDS = ("cardiag80", "activetwo64", "activetwo256")


def misfits(layout, uv):
    return find_misfits(layout, uv, np.ones(len(uv), bool)).tolist()


def doubts(layout, uv):
    return layout_doubts(layout, uv, np.ones(len(uv), bool))


def strong_rows(layout, uv):
    sizes = np.ptp(uv, axis=1)
    return np.flatnonzero(layout.mapped & (sizes > np.median(sizes)))


def misplaced(uv, *rows):
    """These electrodes get the signal that is least like their own."""
    wrong = uv.copy()
    wrong[list(rows)] = uv[np.corrcoef(uv)[list(rows)].argmin(axis=1)]
    return wrong


@pytest.mark.parametrize("name", GRIDS)
@pytest.mark.parametrize(("seed", "heart"), list(enumerate(HEARTS)))
def test_a_misplaced_electrode_is_found_and_no_other(beat_on, name, heart, seed):
    layout, uv = beat_on(name, heart, seed)
    assert misfits(layout, uv) == []
    assert doubts(layout, uv) == ()
    for row in np.random.default_rng(seed).choice(strong_rows(layout, uv), 3):
        assert misfits(layout, misplaced(uv, row)) == [row]
        assert doubts(layout, misplaced(uv, row)) == ()


@pytest.mark.parametrize("subject", [measured.dalhousie, measured.nijmegen, measured.utah])
def test_the_same_on_measured_beats_for_every_strong_electrode(data, subject):
    person = subject(data)
    layout, uv = person.layout(), person.uv[:, ::3]
    assert misfits(layout, uv) == []
    assert doubts(layout, uv) == ()
    assert [row for row in strong_rows(layout, uv) if misfits(layout, misplaced(uv, row)) != [row]] == []


def test_the_broken_lead_of_the_bordeaux_tank_is_found(data):
    tank = measured.bordeaux(data)
    assert [tank.labels[row] for row in misfits(tank.layout(), tank.uv)] == ["44"]
    assert doubts(tank.layout(), tank.uv) == ()


def test_several_are_found_whatever_the_scale_reference_and_offsets(beat_on):
    layout, uv = beat_on("activetwo128")
    rows = strong_rows(layout, uv)[[3, 20, 21, 50]]
    wrong = misplaced(uv, *rows)
    wrong = (wrong[7] - wrong) / 50 + np.arange(len(uv))[:, None]
    assert sorted(misfits(layout, wrong)) == rows.tolist()


def test_bad_electrodes_have_no_say_and_a_silent_beat_has_no_misfits(beat_on):
    layout, uv = beat_on("cardiag80")
    good = np.arange(len(uv)) != 27
    assert len(find_misfits(layout, np.where(good[:, None], uv, np.nan), good)) == 0
    assert misfits(layout, 0 * uv) == []
    assert doubts(layout, 0 * uv) == ()


def test_the_standard_ten_are_too_few_to_judge(beat_on):
    layout, uv = beat_on("standard10")
    assert misfits(layout, misplaced(uv, 4)) == []


def test_a_grid_read_by_rows_for_columns_is_doubted(beat_on):
    (doubt,) = doubts(builtin_layout("cardiag80:rows"), beat_on("cardiag80")[1])
    assert "layout's order" in doubt


@pytest.mark.parametrize("name", GRIDS)
def test_a_strip_upside_down_is_named(beat_on, name):
    layout, uv = beat_on(name, "inferior-infarct", 2)
    for column in range(0, layout.cells[:, 0].max(), 3):
        strip, wrong = np.flatnonzero(layout.cells[:, 0] == column), uv.copy()
        wrong[strip] = uv[strip[::-1]]
        (doubt,) = doubts(layout, wrong)
        assert f"{layout.labels[strip[0]]} to {layout.labels[strip[-1]]} suit" in doubt
