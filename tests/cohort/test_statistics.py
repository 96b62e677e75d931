from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, stats

import bspm
from bspm.cohort.basis import basis
from bspm.cohort.clusters import group_test
from bspm.cohort.departure import departure, every_group, group_maps
from bspm.cohort.map_set import map_set, shares
from bspm.cohort.overview import methods, overview
from bspm.cohort.similarity import similarity
from bspm.cohort.spectra import DEFAULT_SETTINGS, spectra
from bspm.cohort.studies import member_of
from bspm.geometry.standard import standard_neighbours
from bspm.model.errors import AnalysisError, InputError
from tests.cohort.people import person


def regrouped(maps, groups):
    """The first subjects alone, in these groups."""
    placed = {
        replace(member, group=str(group)): one
        for (member, one), group in zip(maps.placed.items(), groups, strict=False)
    }
    controls = "control" if "control" in groups else ""
    return replace(maps, cohort=replace(maps.cohort, members=tuple(placed), controls=controls), placed=placed)


def subjects_of(maps, group):
    return [maps.subjects[row] for row in maps.rows_of(group)]


def test_infarcts_depart_in_their_own_regions(cohort):
    maps = map_set(cohort, "q")
    for group, regions in (
        ("anterior-infarct", ("middle front", "middle left front")),
        ("inferior-infarct", ("lower",)),
    ):
        for subject in subjects_of(maps, group):
            found = departure(maps, subject).to_dict(maps)
            assert found["lowest_sd"] < -2
            assert found["lowest_at"].startswith(regions)


def test_each_control_is_held_against_the_others_and_one_in_twenty_is_abnormal(maps):
    patient = departure(maps, subjects_of(maps, "anterior-infarct")[0])
    controls = [departure(maps, subject) for subject in subjects_of(maps, "control")]
    assert (patient.peak.abnormal, patient.peak.p) == (True, 1 / 31)
    assert patient.area.controls == pytest.approx([one.area.value for one in controls])
    assert patient.peak.controls == pytest.approx([one.peak.value for one in controls])
    assert sum(one.area.abnormal for one in controls) <= 2
    values = maps.on_common_skin(range(30))
    index = (values[0] - values[1:].mean(axis=0)) / values[1:].std(axis=0, ddof=1)
    assert controls[0].index == pytest.approx(index, nan_ok=True, abs=1e-6)


def test_a_guest_on_another_layout_departs_as_it_does_on_the_cohorts_own(maps):
    own = departure(maps, "anterior-31 (simulated)")
    joined = maps.with_guest(person("anterior-infarct", 31, "activetwo64"))
    guest = departure(joined, joined.subjects[-1])
    both = np.isfinite(own.index + guest.index)
    assert np.corrcoef(own.index[both], guest.index[both])[0, 1] > 0.97
    assert similarity(joined).neighbours(joined, guest.subject, 1)[0]["subject"] == own.subject


def test_a_control_given_as_a_guest_is_not_held_against_itself(maps):
    joined = maps.with_guest(person("normal", 1))
    guest = joined.subjects[-1]
    assert departure(joined, guest).peak.value == departure(maps, maps.subjects[0]).peak.value
    assert similarity(joined).neighbours(joined, guest, 1)[0]["subject"] != maps.subjects[0]


def test_the_group_test_fires_in_at_most_8_percent_of_200_splits_of_controls(maps):
    random = np.random.default_rng(0)
    splits = (regrouped(maps, random.permutation(["a", "b"] * 15)) for _ in range(200))
    p = np.array([group_test(split, "a", "b", permutations=199).p for split in splits])
    assert 0 < np.mean(p <= 0.05) <= 0.08


def test_clusters_match_scipy_and_a_second_implementation(maps):
    found = group_test(maps, "anterior-infarct", "control", permutations=199)
    values = maps.on_common_skin(range(34))
    skin = np.isfinite(values[0])
    t = stats.ttest_ind(values[30:, skin], values[:30, skin], equal_var=False).statistic
    assert found.t[skin] == pytest.approx(t)
    assert found.significant
    assert group_test(maps, "control", "anterior-infarct", permutations=199).p == found.p

    side = np.sign(found.t) * (np.abs(found.t) > found.threshold_t)
    pairs = standard_neighbours()
    pairs = pairs[side[pairs[:, 0]] * side[pairs[:, 1]] > 0]
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(side),) * 2)
    labels = sparse.csgraph.connected_components(graph, directed=False)[1]
    masses = np.bincount(labels, np.nan_to_num(side * found.t) * 100 * shares(skin))
    assert [one.mass for one in found.clusters] == pytest.approx(sorted(masses[masses > 0], reverse=True))


def test_small_groups_are_tested_exactly(maps):
    found = group_test(maps, "anterior-infarct", "inferior-infarct")
    assert found.exact
    assert found.p == 2 / 70


def test_similarity_is_that_of_two_patients_compared(maps):
    found = similarity(maps)
    pair = bspm.maps.compare(*(bspm.maps.integral(bspm.load(maps.members[row].path)) for row in (2, 33)))
    assert found.correlation[2, 33] == pytest.approx(pair.correlation)
    assert found.rms_difference[2, 33] == pytest.approx(pair.rms_difference)
    assert found.neighbours(maps, maps.subjects[35], 1)[0]["group"] == "inferior-infarct"


def test_the_basis_is_orthonormal_by_area_and_rebuilds_the_maps(maps):
    found, values = basis(maps), maps.on_common_skin(range(38))
    skin = np.isfinite(values[0])
    terms = found.terms[:, skin]
    assert (terms * shares(skin)[skin]) @ terms.T == pytest.approx(np.eye(12), abs=1e-9)
    rest = values[:, skin] - found.coefficients @ terms
    assert np.linalg.norm(rest) < 0.03 * np.linalg.norm(values[:, skin])
    dipolar = found.coefficients[:, :3] @ terms[:3]
    energy = [((part**2) @ shares(skin)[skin]) for part in (dipolar, found.coefficients @ terms)]
    assert found.non_dipolar_percent == pytest.approx(100 * (1 - energy[0] / energy[1]))


def test_the_reference_changes_no_statistic(maps):
    shifted = {
        member: one._replace(map=replace(one.map, values=one.map.values + 7.0 * place))
        for place, (member, one) in enumerate(maps.placed.items())
    }
    other = replace(maps, placed=shifted)
    assert group_maps(other).sd == pytest.approx(group_maps(maps).sd, nan_ok=True)
    assert similarity(other).rms_difference == pytest.approx(similarity(maps).rms_difference, abs=1e-4)


@pytest.mark.parametrize(
    ("groups", "statistic", "message"),
    [
        (["a"] * 2, every_group, "at least 3 subjects, but the group a has 2"),
        (["a"] + ["control"] * 9, lambda maps: departure(maps, maps.subjects[0]), "at least 10"),
        (["a"] * 12, lambda maps: departure(maps, maps.subjects[0]), "needs controls"),
        (["a"] * 3 + ["b"] * 9, lambda maps: group_test(maps, "a", "b"), "at least 4 subjects"),
        (["a"] * 12, basis, "at least 13"),
        (["a"], similarity, "at least 2"),
    ],
)
def test_too_few_subjects_get_a_message(maps, groups, statistic, message):
    with pytest.raises(AnalysisError, match=message):
        statistic(regrouped(maps, groups))


def test_with_few_controls_there_is_an_area_but_no_verdict(maps):
    few = regrouped(maps, ["control"] * 12)
    found = overview(few)
    assert all(row["area_p"] >= 1 / 12 and row["non_dipolar_percent"] is None for row in found.subjects)
    assert "at least 13" in found.absent["non_dipolar_percent"]
    one = departure(few, few.subjects[0]).to_dict(few)
    assert one["area_abnormal"] is None
    assert "needs 19 controls" in one["absent"]["area_abnormal"]
    assert "departure index" in methods(few)
    assert "Karhunen" not in methods(few)


def test_sdat_is_wider_in_bundle_branch_block(cohort, tmp_path):
    bspm.save(study := person("rbbb", 1), tmp_path / "block.bspm")
    small = cohort.without(cohort.subjects[1:]).joined([member_of(study, tmp_path / "block.bspm")])
    normal, block = (row["sdat_ms"] for row in overview(map_set(small)).subjects)
    assert normal == pytest.approx(bspm.maps.isochronic(person("normal", 1)).values.std(ddof=1), rel=0.01)
    assert block > 1.3 * normal


def test_a_subject_without_the_wave_is_left_out_with_a_note(cohort, tmp_path):
    study = person("normal", 2)
    bspm.save(replace(study, waves=replace(study.waves, p_onset_ms=None)), tmp_path / "a.bspm")
    small = cohort.without(cohort.subjects[1:]).joined([member_of(study, tmp_path / "a.bspm")])
    maps = map_set(small, "p")
    assert maps.subjects == cohort.subjects[:1]
    assert "normal-2" in maps.notes[0]


def test_a_study_that_was_replaced_or_moved_is_noticed(cohort, tmp_path):
    path = tmp_path / "a.bspm"
    small = cohort.without(cohort.subjects).joined([member_of(person("normal", 1), path)])
    with pytest.raises(InputError, match="put it back"):
        map_set(small)
    bspm.save(person("normal", 2), path)
    with pytest.raises(InputError, match="another recording"):
        map_set(small)


def test_spectra_do_not_depend_on_the_sampling_rate(cohort, tmp_path):
    bspm.save(study := person("normal", 1, rate_hz=1024), tmp_path / "fast.bspm")
    small = cohort.without(cohort.subjects[1:]).joined([member_of(study, tmp_path / "fast.bspm")])
    slow, fast = spectra(small).by_member.values()
    assert fast.density_uv2_per_hz[:3] == pytest.approx(slow.density_uv2_per_hz[:3], rel=0.25)
    assert [sum(row[2:]) for row in spectra(small).shares()[1]] == pytest.approx([100, 100], abs=0.01)
    with pytest.raises(AnalysisError, match="Unknown lead"):
        spectra(small, replace(DEFAULT_SETTINGS, lead="H99"))


def test_standard_errors_match_the_scatter_between_takes():
    studies = [person(seed=0, layout="standard10", take=take, seconds=60, rate_hz=250) for take in range(16)]
    for interval in ("qrs", "qrst"):
        maps = [bspm.maps.integral(study, interval) for study in studies]
        scatter = np.var([map.values for map in maps], axis=0, ddof=1).mean()
        stated = np.mean([map.standard_error**2 for map in maps])
        assert np.sqrt(stated / scatter) == pytest.approx(1, abs=0.3)
