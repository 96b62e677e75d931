from dataclasses import replace

import numpy as np
import pytest

from bspm.geometry.builtin import builtin_layout
from bspm.geometry.kernels import choose_kernel
from bspm.geometry.sites import site_operator
from bspm.model.errors import AnalysisError
from bspm.model.leads import CHEST_ROLES, FRANK_ROLES, LIMB_ROLES
from tests import measured


def at_sites(layout, uv, roles):
    operator, interpolated = site_operator(
        layout, roles, kernel=choose_kernel(layout, uv, np.ones(len(uv), bool))
    )
    return operator @ uv, interpolated


def correlations(found, right):
    return np.corrcoef(found, right).diagonal(len(found))


@pytest.mark.parametrize(
    ("sited", "interpolated"), [("standard10", CHEST_ROLES), ("frank7", tuple("ACEHIM"))]
)
def test_a_grid_gives_what_electrodes_at_the_sites_record(beat_on, sited, interpolated):
    electrodes, right = beat_on(sited)
    found, named = at_sites(*beat_on("activetwo128"), electrodes.labels)
    assert named == interpolated
    assert correlations(found, right).min() > 0.99
    assert np.linalg.norm(found - right) < 0.05 * np.linalg.norm(right)


@pytest.mark.parametrize("roles_kept", [True, False])
def test_the_nijmegen_subjects_12_leads_come_from_his_torso(data, roles_kept):
    person = measured.nijmegen(data)
    layout = person.layout()
    layout = layout if roles_kept else replace(layout, roles=person.with_roles(*LIMB_ROLES).roles)
    (ra, la, ll, *chest), _ = at_sites(layout, person.uv, LIMB_ROLES + CHEST_ROLES)
    wilson = (ra + la + ll) / 3
    found = [la - ra, ll - ra, ll - la, *(chest - wilson), *(1.5 * (limb - wilson) for limb in (ra, la, ll))]
    assert correlations(found, measured.ecgsim_uv(data / "torso/nijmegen/standard_12.refECG")).min() > 0.99


def test_sites_that_no_electrodes_surround_are_refused():
    layout = builtin_layout("activetwo128")
    front = layout.pick(np.array(layout.labels)[layout.unrolled[:, 0] <= 0.5])
    with pytest.raises(AnalysisError, match="at or around H, M:"):
        site_operator(front, FRANK_ROLES, kernel={})
    with pytest.raises(AnalysisError, match="at or around V1"):
        site_operator(builtin_layout("frank7"), CHEST_ROLES, kernel={})
    with pytest.raises(AnalysisError, match="which way"):
        site_operator(replace(layout, oriented=False), CHEST_ROLES, kernel={})
