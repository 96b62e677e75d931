"""`bspm view` as a process of its own."""

import os
import signal
import subprocess
import sys
from ctypes.util import find_library

import numpy as np
import pytest
from PIL import Image

import bspm

linux = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="needs X11's variables")


def view(*arguments, without=(), **variables):
    environment = {name: value for name, value in os.environ.items() if name not in without} | variables
    command = [sys.executable, "-m", "bspm", "view", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120, check=False)


def test_a_screenshot_holds_both_maps_and_the_exit_is_clean(qapp, study, tmp_path):
    bspm.save(study, tmp_path / "case.bspm")
    ended = view(tmp_path / "case.bspm", "--screenshot", tmp_path / "window.png")
    assert (ended.returncode, ended.stderr) == (0, "")
    red, _, blue = np.array(Image.open(tmp_path / "window.png").convert("RGB"), int).transpose(2, 0, 1)
    assert red.shape == (768, 1366)
    for columns in (slice(20, 400), slice(440, 1020)):
        redness = (red - blue)[140:440, columns]
        assert min((redness > 20).sum(), (redness < -20).sum()) > 500


@linux
def test_an_interrupt_closes_the_window_cleanly(qapp, qtbot, study, tmp_path):
    bspm.save(study, tmp_path / "case.bspm")
    command = [sys.executable, "-m", "bspm", "view", tmp_path / "case.bspm"]
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            qtbot.waitUntil((tmp_path / "bspm" / "window.json").exists, timeout=90_000)  # it has the study
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60)[1], process.returncode) == ("", 0)
        finally:
            process.kill()


@linux
def test_no_display_is_named():
    ended = view(without=("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    assert ended.returncode == 1
    assert "no display" in ended.stderr
    assert "Traceback" not in ended.stderr


@linux
@pytest.mark.parametrize(
    "lack",
    [
        {"MESA_GL_VERSION_OVERRIDE": "2.1"},
        {
            "__GLX_VENDOR_LIBRARY_NAME": "none",
            "LIBGL_DRIVERS_PATH": "none",
            "__EGL_VENDOR_LIBRARY_FILENAMES": "none",
        },
    ],
)
def test_no_opengl_is_named(qapp, lack):
    if "LIBGL_DRIVERS_PATH" in lack and find_library("OSMesa"):
        pytest.skip("OSMesa stands in")
    ended = view(**lack)
    assert ended.returncode == 1
    assert "OpenGL" in ended.stderr
    assert "Traceback" not in ended.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere.bdf"], "does not exist"),
        (["--size", "big"], "1366x768"),
        (["--workspace", "mpas"], "'maps'"),
    ],
)
def test_a_bad_argument_is_named(qapp, run_bspm, arguments, words):
    ended = run_bspm("view", *arguments)
    assert ended.exit_code == 1
    assert words in " ".join(ended.stderr.split())
