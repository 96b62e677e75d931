"""Three laboratories' own files, from the command line to a map on their own mesh."""

import numpy as np
import pytest
import pyvista

import bspm


@pytest.fixture
def mapped(run_bspm, tmp_path):
    def analyze_and_map(*arguments):
        study_file, surface = tmp_path / "a.bspm", tmp_path / "a.vtp"
        for command in (
            ("analyze", *arguments, "-o", study_file),
            ("map", study_file, "--kind", "integral", "-o", surface),
        ):
            result = run_bspm(*command)
            assert result.exit_code == 0, result.stderr
        study, mesh = bspm.load(study_file), pyvista.read(surface)
        qrs, torso = bspm.maps.integral(study, "qrs"), study.layout.torso
        assert not torso.builtin
        assert mesh.bounds == pytest.approx(pyvista.PolyData(np.array(torso.vertices_mm)).bounds, abs=5)
        lowest = study.layout.pick([qrs.labels[qrs.values.argmin()]]).xyz_mm[0]
        assert mesh.active_scalars[mesh.find_closest_point(lowest)] == pytest.approx(
            qrs.values.min(), rel=0.1
        )
        return study

    return analyze_and_map


def test_the_utah_tank(mapped, data, tmp_path):
    folder = data / "torso/utah"
    (tmp_path / "tank.toml").write_text(
        f"[reading]\nrate_hz = 1000\ntorso = '{folder / 'tank_full_771.pts'}'\n"
    )
    layout = folder / "tank_leads_192.pts"
    study = mapped(folder / "cool1-atdr-run1.mat", "--layout", layout, "--settings", tmp_path / "tank.toml")
    assert (len(study.template.labels), len(study.layout.torso.vertices_mm)) == (192, 771)
    assert not study.layout.oriented


def test_the_bordeaux_tank_whose_broken_lead_is_found_unasked(mapped, data):
    path = data / "torso/bordeaux/sampleData.mat"
    study = mapped(path, "--layout", path, "--unit", "mV")
    assert not bspm.read(path, unit="mV").bad_leads
    assert list(study.bad_leads) == ["44"]
    assert len(study.layout.torso.faces) == 252


def test_the_nijmegen_subject_has_his_minimum_at_v2(mapped, data):
    stem = data / "torso/nijmegen/BSM_(nijmegen_64)"
    study = mapped(f"{stem}.refECG", "--layout", f"{stem}.elec")
    qrs = bspm.maps.integral(study, "qrs")
    assert qrs.labels[qrs.values.argmin()] == study.layout.roles["V2"]
    assert (len(study.layout.torso.vertices_mm), study.bad_leads) == (300, {})
