import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import bspm


def test_the_demo_succeeds_with_no_display(tmp_path):
    screenless = {
        k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    window = [] if sys.platform == "linux" else ["--no-window"]  # elsewhere a display cannot be taken away
    command = [sys.executable, "-m", "bspm", "demo", *window]
    result = subprocess.run(
        command, cwd=tmp_path, env=screenless, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert window or "There is no display" in result.stderr
    files = list((tmp_path / "bspm-demo").iterdir())
    assert len(files) == 15
    for path in files:
        assert path.name in result.stdout
        if path.suffix == ".png":
            assert np.array(Image.open(path).convert("L")).std() > 15
    patient = bspm.load(tmp_path / "bspm-demo" / "simulated-patient.bspm")
    assert patient.subject == "Anterior infarct (simulated)"
    assert sorted(patient.bad_leads.values()) == ["flat", "noisy"]
    assert "3 of 3 criteria" in (tmp_path / "bspm-demo" / "report.html").read_text(encoding="utf-8")


def test_a_folder_that_cannot_be_made_is_refused_before_any_work(run_bspm, tmp_path):
    (tmp_path / "taken").write_text("")
    result = run_bspm("demo", "-o", tmp_path / "taken")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "Could not make the folder" in result.stderr


@pytest.mark.parametrize(("options", "windows"), [((), 1), (("--no-window",), 0)])
def test_the_window_gets_both_studies_unless_it_is_declined(
    run_bspm, study, monkeypatch, tmp_path, options, windows
):
    shown = []
    monkeypatch.setattr("bspm.figures.demo.demo_studies", lambda progress: [study, study])
    monkeypatch.setattr("bspm.figures.demo_files.write_demo", lambda *_, progress: {})
    monkeypatch.setattr("bspm.viewer.application.show_window", lambda studies: shown.append(studies))
    assert run_bspm("demo", "-o", tmp_path, *options).exit_code == 0
    assert shown == [[study, study]] * windows
