import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import bspm
from bspm.figures.map_files import save_map
from tests.maps.known import dipole_study, left_to_right, relabelled

MAP = bspm.maps.immediate(dipole_study(bad=["23"], subject="=cmd<b>"), 245)


def test_png_has_the_resolution_asked_for(tmp_path):
    save_map(MAP, tmp_path / "map.PNG", dpi=50)
    assert Image.open(tmp_path / "map.PNG").width == 360


def test_svg_has_vector_contours_and_is_the_same_each_time(tmp_path):
    for name in ("a.svg", "b.svg"):
        save_map(MAP, tmp_path / name)
    contours = ElementTree.parse(tmp_path / "a.svg").find(".//*[@id='contours']")
    assert len(contours) >= 10
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_pdf_has_real_text_and_no_type_3_font(tmp_path):
    save_map(MAP, tmp_path / "map.pdf", view="3d", dpi=50)
    (page,) = PdfReader(tmp_path / "map.pdf").pages
    assert "=cmd<b>" in page.extract_text()
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}


def test_csv_has_each_electrodes_value_and_no_formula(tmp_path):
    save_map(replace(MAP, layout=relabelled(MAP.layout, "1", "=1+1")), tmp_path / "map.csv")
    with (tmp_path / "map.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    np.testing.assert_allclose([float(row["value"]) for row in rows], MAP.values, rtol=1e-9)
    assert [row["label"] for row in rows if row["rebuilt"] == "1"] == ["23"]
    assert [rows[0][key] for key in ("label", "subject", "unit", "standard_error")] == [
        "'=1+1",
        "'=cmd<b>",
        "µV",
        "",
    ]


def test_vtp_has_the_true_field_on_measured_skin_alone(tmp_path):
    import pyvista as pv

    save_map(MAP, tmp_path / "map.vtp")
    mesh, torso = pv.read(tmp_path / "map.vtp"), MAP.layout.torso
    values, heights = mesh.point_data["value"], torso.unrolled[:, 1]
    inside = np.abs(heights + 40) < 70
    assert np.isnan(values[heights > 200]).all()
    np.testing.assert_allclose(
        values[inside & np.isfinite(values)],
        950 * left_to_right(torso)[inside & np.isfinite(values)],
        atol=30,
    )
    assert np.isfinite(values[inside]).mean() > 0.95
    np.testing.assert_allclose(mesh.field_data["electrode_value"], MAP.values)
    assert mesh.GetFieldData().GetAbstractArray("unit").GetValue(0) == "µV"


def test_an_unknown_suffix_writes_nothing(tmp_path):
    with pytest.raises(bspm.BspmError, match=r"\.png, \.svg, \.pdf, \.csv, \.vtp"):
        save_map(MAP, tmp_path / "map.doc")
    assert not list(tmp_path.iterdir())
