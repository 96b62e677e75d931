"""Runs `lsl_cases.py` in a network namespace that has loopback alone.

A configuration keeps LSL's discovery on this machine, but nothing keeps an outlet from listening on every
interface. So its tests get a network in which there is no other.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bspm.simulate.serving import LSL_ON_LOOPBACK

ALONE = ["unshare", "--net", "--map-root-user"]


def test_against_real_outlets(tmp_path):
    pytest.importorskip("pylsl")
    if not shutil.which("unshare") or subprocess.run([*ALONE, "true"], check=False).returncode:
        pytest.skip("this system allows no `unshare --net`, which keeps the LSL outlets off its network")
    config = tmp_path / "lsl_api.cfg"
    config.write_text(LSL_ON_LOOPBACK)
    cases = [Path(__file__).with_name("lsl_cases.py"), "-q", "--basetemp", tmp_path / "cases"]
    ran = subprocess.run(
        [*ALONE, sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *cases],
        env=os.environ | {"LSLAPICFG": str(config)},
        capture_output=True,
        text=True,
        timeout=400,
        check=False,
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr


def test_without_its_library_only_lsl_is_lost(run_bspm, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    ran = run_bspm("live", "--lsl", "any", "--no-window", "-o", tmp_path / "a.bspm")
    assert ran.exit_code == 1
    assert "pip install 'bspm-suite[live]'" in ran.stderr
