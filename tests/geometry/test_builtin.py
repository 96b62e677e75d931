import numpy as np
import pytest

from bspm.geometry.builtin import BUILTIN_LAYOUTS, builtin_layout, guess_layout
from bspm.geometry.surface import distances
from bspm.geometry.trunk import trunk_distance
from bspm.model.errors import InputError

ON_TORSO = {
    "cardiag80": 80,
    "activetwo64": 64,
    "activetwo128": 128,
    "activetwo256": 256,
    "grid192": 192,
    "frank7": 6,
    "standard10": 6,
}


@pytest.mark.parametrize("name", BUILTIN_LAYOUTS)
def test_electrodes_lie_apart_on_the_trunk_and_say_that_they_are_nominal(name):
    layout = builtin_layout(name)
    xyz = layout.xyz_mm[layout.mapped]
    assert len(xyz) == ON_TORSO[name]
    assert np.abs(trunk_distance(xyz)).max() < 20  # none on an arm
    assert (distances(xyz, xyz) + 99 * np.eye(len(xyz))).min() > 12
    assert layout.nominal
    assert "nominal" in layout.notes[0]


@pytest.mark.parametrize(
    ("name", "label", "cell"),
    [
        ("cardiag80", "7", (1, 1)),
        ("cardiag80:rows", "18", (1, 1)),
        ("cardiag80:start=5", "80", (3, 4)),
        ("cardiag80:rows, start=16", "2", (0, 0)),
        ("activetwo128", "B2", (4, 1)),
    ],
)
def test_numbering(name, label, cell):
    layout = builtin_layout(name)
    row = layout.labels.index(label)
    assert tuple(layout.cells[row]) == cell
    assert layout.unrolled[row, 0] == cell[0] / 16


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cardiag8", "did you mean 'cardiag80'"),
        ("cardiag80:start=17", "no option"),
        ("grid192:rows", "no options"),
    ],
)
def test_a_wrong_name_or_option_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        builtin_layout(name)


def test_a_layout_is_guessed_only_from_labels_that_name_sites():
    ten = ["ra", "la", "ll", "RL", *(f"V{n}" for n in range(1, 7))]
    assert guess_layout(ten).roles["LA"] == "la"
    assert guess_layout("ACEFHIM").name == "frank7"
    assert guess_layout(ten[1:]) is None
    assert guess_layout("ABCDEFGHIJKLMNOP") is None
    assert guess_layout(builtin_layout("cardiag80").labels) is None
