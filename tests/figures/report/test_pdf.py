import numpy as np
import pytest
from pypdf import PdfReader

import bspm
from bspm.figures.map_figure import extreme_texts
from bspm.figures.report.content import Paragraph, Report, Section, Table
from bspm.figures.report.files import save_report

A4_PT = (595.3, 841.9)


def test_a_studys_report_is_a4_with_its_figures_as_vectors(run_bspm, study, tmp_path):
    bspm.save(study, tmp_path / "study.bspm")
    assert run_bspm("report", tmp_path / "study.bspm", "-o", tmp_path / "report.pdf").exit_code == 0
    document = PdfReader(tmp_path / "report.pdf", strict=True)
    for page in document.pages:
        assert sorted(page.mediabox[2:]) == pytest.approx(A4_PT, abs=0.1)
    titles = ["Maps", "Averaged beat", "Vector loops", "Late potentials", "Heart rate", "Quality", "Methods"]
    assert [entry.title for entry in document.outline] == titles
    first = document.pages[0].extract_text()
    assert "not a medical device" in first
    assert extreme_texts(bspm.maps.integral(study))[0] in first  # from inside the figure


def test_long_tables_and_words_stay_whole_and_on_the_page(tmp_path):
    table = Table(
        "Long", ["Name", "Value"], [[f"row{n} " + "W" * 150 * (n == 3), float(n)] for n in range(90)]
    )
    paragraph = Paragraph(r"$\frac$ <b> " + "word " * 200)
    save_report(
        Report("Title", "Subject", [("A", "b")], [Section("S", lambda: [table, paragraph])]),
        tmp_path / "a.pdf",
    )
    texts, places = [], []
    for page in PdfReader(tmp_path / "a.pdf").pages:
        texts.append(
            page.extract_text(visitor_text=lambda text, cm, *_: text.strip() and places.append(cm[4:]))
        )
    whole = "\n".join(texts)
    assert all(f"row{n}" in whole for n in range(90))
    assert (whole.count("W"), whole.count("word")) == (150, 200)
    assert r"$\frac$ <b>" in whole
    assert "Name" in texts[1]  # the header again
    assert max(map(len, whole.splitlines())) < 130
    assert (np.min(places, axis=0) > 20).all()
