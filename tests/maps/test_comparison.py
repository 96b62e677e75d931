from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.geometry.builtin import builtin_layout
from bspm.geometry.placement import layout_from_points
from bspm.geometry.standard import standard_areas_mm2
from bspm.maps import compare, integral, isochronic
from bspm.maps.standard import on_standard
from bspm.model.errors import AnalysisError, InputError
from bspm.simulate.recording import simulate
from tests import measured


@pytest.fixture(scope="module")
def qrs(study):
    return integral(study, "qrs")


def part(map, rows):
    return replace(
        map,
        layout=map.layout.pick(np.array(map.labels)[rows]),
        values=map.values[rows],
        rebuilt=map.rebuilt[rows],
        scatter=map.scatter[:, rows],
    )


def test_one_heart_on_80_and_on_256_electrodes_gives_one_map(qrs):
    layout = builtin_layout("activetwo256")
    dense = bspm.analyze(simulate(layout, take=1, seconds=10, rate_hz=500).recording, layout=layout)
    found = compare(qrs, integral(dense, "qrs"))
    assert found.correlation > 0.995
    assert found.relative_difference < 0.06


@pytest.mark.parametrize(("gain", "correlation", "relative"), [(1, 1, 0), (2, 1, 0.5), (-1, -1, 2)])
def test_the_measures_of_a_scaled_map_on_another_reference(qrs, gain, correlation, relative):
    found = compare(qrs, replace(qrs, values=gain * qrs.values + 40, reference="recorded"))
    assert found.correlation == pytest.approx(correlation)
    assert found.relative_difference == pytest.approx(relative, abs=1e-6)


def test_the_measures_are_weighted_by_area(study, qrs):
    other = integral(study, "p")
    found, a, b = compare(qrs, other), on_standard(qrs).values, on_standard(other).values
    skin = np.isfinite(a)
    (aa, ab), (_, bb) = np.cov(a[skin], b[skin], aweights=standard_areas_mm2()[skin], ddof=0)
    assert found.correlation == pytest.approx(ab / np.sqrt(aa * bb))
    assert found.rms_difference == pytest.approx(np.sqrt(aa + bb - 2 * ab))


def test_only_the_skin_that_both_cover_counts(qrs):
    turns = qrs.layout.unrolled[:, 0]
    spoilt = replace(qrs, values=np.where(np.isclose(turns, 0.75), 0, qrs.values))
    found = compare(part(qrs, turns <= 0.5), spoilt)
    assert found.correlation > 0.999
    assert found.area_cm2 == pytest.approx(0.55 * compare(qrs, qrs).area_cm2, rel=0.1)


def test_times_keep_their_origin(study):
    times = isochronic(study, "activation")
    assert compare(replace(times, values=times.values + 7), times).rms_difference == pytest.approx(7)


def test_a_flat_map_has_no_correlation(qrs):
    assert np.isnan(compare(qrs, replace(qrs, values=np.full(len(qrs.values), 3.0))).correlation)


@pytest.mark.parametrize("subject", ["the same", "another"])
def test_noise_alone_passes_the_limit_on_a_twentieth_of_the_skin(qrs, subject):
    rng = np.random.default_rng(0)

    def take(sets, noise, name):
        means = rng.normal(0, noise, (sets, len(qrs.values)))
        scatter = (means - means.mean(axis=0)) / np.sqrt(sets * (sets - 1))
        return replace(qrs, values=qrs.values + means.mean(axis=0), scatter=scatter, subject=name)

    found = [compare(take(6, 1, "the same"), take(6, 2, subject)) for _ in range(40)]
    assert np.mean([each.share_beyond_noise for each in found]) == pytest.approx(0.05, abs=0.012)
    assert np.mean([each.rms_difference / each.rms_standard_error for each in found]) == pytest.approx(
        1, abs=0.06
    )


def test_a_local_change_passes_the_noise_where_it_is(qrs):
    bump = np.exp(-((np.linalg.norm(qrs.layout.xyz_mm - qrs.layout.xyz_mm[27], axis=1) / 45) ** 2))
    found = compare(
        replace(qrs, values=qrs.values + 6 * qrs.standard_error.mean() * bump, subject="after"), qrs
    )
    apart_mm = np.linalg.norm(found.difference.layout.xyz_mm - qrs.layout.xyz_mm[27], axis=1)
    assert found.beyond_noise[apart_mm.argmin()]
    assert not found.beyond_noise[apart_mm > 90].any()


def test_without_scatter_the_noise_is_unknown(qrs):
    found = compare(qrs, replace(qrs, scatter=None))
    assert (found.rms_standard_error, found.share_beyond_noise, found.within_noise) == (None, None, None)


def test_maps_that_cannot_meet_are_refused(qrs):
    turns = qrs.layout.unrolled[:, 0]
    with pytest.raises(InputError, match="same unit"):
        compare(qrs, replace(qrs, unit="µV"))
    with pytest.raises(AnalysisError, match="too little of the same skin"):
        compare(part(qrs, abs(turns - 0.25) < 0.1), part(qrs, abs(turns - 0.75) < 0.1))
    turned = replace(qrs.layout, oriented=False, labels=qrs.labels[::-1])
    with pytest.raises(AnalysisError, match="which way"):
        compare(qrs, replace(qrs, layout=turned))


def test_a_patients_odd_and_even_electrodes_give_one_map(data):
    patient = measured.dalhousie(data)
    odd, even = (integral(patient.pick(list(range(first, 120, 2))).study(), "qrs") for first in (0, 1))
    assert compare(odd, even).correlation > 0.98


@pytest.mark.parametrize("scale", [0.85, 1.15])
def test_a_layouts_origin_and_size_change_nothing(qrs, scale):
    def on(xyz):
        layout = layout_from_points("mine", qrs.labels, xyz, roles={"V1": "17", "V6": "43"})
        return replace(qrs, layout=layout)

    found = compare(on(qrs.layout.xyz_mm), on(scale * qrs.layout.xyz_mm + [500, -80, 1200]))
    assert found.relative_difference < 0.002
