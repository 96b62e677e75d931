from dataclasses import replace

import numpy as np
import pytest

from bspm.geometry.builtin import builtin_layout
from bspm.geometry.interpolation import METHODS, covered, rebuild_operator, surface_operator
from bspm.geometry.kernels import KERNELS, choose_kernel, kernel_operator, leave_one_out
from bspm.geometry.places import electrode_places
from bspm.model.errors import AnalysisError, InputError
from tests import measured


def relative(error, right):
    return np.linalg.norm(error) / np.linalg.norm(right)


@pytest.mark.parametrize("method", METHODS)
def test_the_surface_passes_through_the_electrodes_whatever_the_reference(beat_on, method):
    layout, uv = beat_on("cardiag80")
    on = layout.mapped
    operator = surface_operator(layout, np.ones(len(uv), bool), layout.unrolled[on], kernel={}, method=method)
    assert relative(operator @ uv - uv[on], uv[on]) < 1e-3
    assert operator.sum(axis=1) == pytest.approx(1)
    assert not operator[:, ~on].any()


@pytest.mark.parametrize(("method", "most"), [("auto", 0.04), ("hermite", 0.08), ("laplacian", 0.08)])
def test_80_electrodes_predict_the_simulated_skin_between_them(beat_on, method, most):
    (layout, uv), (fine, right) = beat_on("cardiag80"), beat_on("activetwo256")
    good, inside = np.ones(len(uv), bool), fine.mapped & covered(layout, fine.unrolled)
    kernel = choose_kernel(layout, uv, good)
    operator = surface_operator(layout, good, fine.unrolled[inside], kernel=kernel, method=method)
    assert relative(operator @ uv - right[inside], right[inside]) < most


@pytest.mark.parametrize("method", METHODS)
def test_the_cut_under_the_right_arm_leaves_no_step_or_kink(beat_on, method):
    layout, uv = beat_on("cardiag80")
    points = np.column_stack([np.array([-0.02, -1e-6, 1e-6, 0.02]) % 1, np.full(4, -50)])
    before, left, right, after = (
        surface_operator(layout, layout.mapped, points, kernel={}, method=method) @ uv[layout.mapped]
    )
    assert relative(left - right, after - before) < 1e-3
    assert relative(before + after - 2 * left, after - before) < 0.3


def test_hermite_is_local_and_exact_for_a_parabola():
    layout = builtin_layout("grid192")
    points = np.column_stack([np.full(9, 0.27), np.linspace(-100, 60, 9)])
    operator = surface_operator(layout, layout.mapped, points, kernel={}, method="hermite")
    assert operator @ layout.unrolled[layout.mapped, 1] ** 2 == pytest.approx(points[:, 1] ** 2, abs=1e-6)
    assert np.count_nonzero(operator, axis=1).max() == 16


def test_hermite_refuses_what_is_no_grid():
    layout = builtin_layout("standard10")
    with pytest.raises(AnalysisError, match="needs a grid"):
        surface_operator(layout, layout.mapped, np.array([[0.3, 0]]), kernel={}, method="hermite")


@pytest.mark.parametrize(("method", "most"), [("auto", 0.15), ("hermite", 0.3), ("laplacian", 0.3)])
def test_bad_electrodes_are_rebuilt_but_a_limb_is_not(beat_on, method, most):
    layout, uv = beat_on("activetwo128")
    good = ~np.isin(layout.labels, ["A1", "B12", "B13", "C20", "EXG2"])  # two of them over the heart
    rebuilt = rebuild_operator(layout, good, kernel={}, method=method) @ uv[good]
    assert relative(rebuilt[:-1] - uv[~good][:-1], uv[~good][:-1]) < most
    assert np.isnan(rebuilt[-1]).all()


def test_a_few_electrodes_rebuild_nothing():
    layout = builtin_layout("standard10")
    assert np.isnan(rebuild_operator(layout, np.array(layout.labels) != "V3", kernel={})).all()


def test_leaving_one_out_in_closed_form_is_leaving_it_out(beat_on):
    layout, uv = beat_on("cardiag80")
    places, uv, rest = electrode_places(layout)[:80], uv[:80], np.arange(80) != 27
    by_hand = uv[27] - kernel_operator(places[rest], places[[27]], {"shallow": 1})[0] @ uv[rest]
    assert leave_one_out(KERNELS["shallow"].inverse(places), uv)[27] == pytest.approx(by_hand, abs=1e-3)


def test_the_blend_follows_the_recording_but_not_its_scale_or_reference(beat_on):
    layout, uv = beat_on("activetwo128")
    good = np.ones(len(uv), bool)
    kernel = choose_kernel(layout, uv, good)
    assert sum(kernel.values()) == pytest.approx(1)
    assert choose_kernel(layout, -3 * (uv - uv[5]), good) == pytest.approx(kernel)
    uneven = uv * np.random.default_rng(0).normal(1, 0.2, (len(uv), 1))
    assert choose_kernel(layout, uneven, good)["noisy"] > 0.5 > kernel.get("noisy", 0)
    assert choose_kernel(layout, 0 * uv, good) == {}


def test_an_unknown_kernel_in_a_study_is_named():
    layout = builtin_layout("cardiag80")
    with pytest.raises(InputError, match="Unknown kernel 'later'"):
        surface_operator(layout, layout.mapped, np.zeros((1, 2)), kernel={"later": 1})


def test_skin_far_from_every_electrode_is_not_covered():
    layout = builtin_layout("activetwo128")
    front = replace(layout, mapped=layout.mapped & (layout.unrolled[:, 0] <= 0.5))
    points = np.array([[0.27, -30], [0.75, -30], [0.25, 200], [0.25, -250], [0.999, -50]])
    assert covered(layout, points).tolist() == [True, True, False, False, True]
    assert covered(front, points).tolist() == [True, False, False, False, True]


@pytest.mark.parametrize(
    ("subject", "most"), [(measured.dalhousie, 0.1), (measured.nijmegen, 0.14), (measured.utah, 0.034)]
)
def test_hidden_electrodes_of_measured_beats_are_rebuilt(data, subject, most):
    person = subject(data)
    layout = person.layout()
    peak = person.uv[layout.mapped].std(axis=0).argmax()
    qrs, wrong = person.uv[:, peak - 60 : peak + 60], 0
    for hidden in np.array_split(np.random.default_rng(0).permutation(np.flatnonzero(layout.mapped)), 10):
        good = ~np.isin(np.arange(len(qrs)), hidden)
        operator = rebuild_operator(layout, good, kernel=choose_kernel(layout, person.uv, good))
        wrong += (operator @ qrs[good] - qrs[~good]).var(axis=1).sum()
    assert np.sqrt(wrong / qrs[layout.mapped].var(axis=1).sum()) < most
