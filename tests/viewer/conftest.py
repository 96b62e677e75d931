"""The window on a virtual display of its own, and a user to work it."""

import atexit
import os
import shutil
import subprocess
import sys

import pytest

from tests.viewer.user import User

SIZE = (1366, 768)


@pytest.fixture(scope="session")
def display():
    """Xvfb on Linux, whether or not there is a desktop. It ends when its last client has gone."""
    if not sys.platform.startswith("linux"):
        return
    if shutil.which("Xvfb") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the window's tests need Xvfb")
    listen, announce = os.pipe()
    options = ["-displayfd", str(announce), "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-terminate"]
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    server = subprocess.Popen(["Xvfb", *options], pass_fds=[announce], **quiet)
    atexit.register(server.poll)  # keeps the handle: ending the server under Qt would end this process
    os.close(announce)
    with os.fdopen(listen) as pipe:
        number = pipe.readline().strip()
    assert number, "Xvfb did not start"
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")


@pytest.fixture(scope="session")
def qapp(display):
    from PySide6.QtCore import Qt

    from bspm.viewer.display_check import start_qt

    application = start_qt()
    application.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    application.setQuitOnLastWindowClosed(False)
    return application


@pytest.fixture
def open_window(qapp, qtbot, tmp_path, monkeypatch):
    """`open_window(*studies, workspace="maps")` gives the `User` of a drawn window.

    An exception in the window, or an error that VTK logs, fails the test.
    """
    import pyvista as pv

    from bspm.viewer.state.preferences import Preferences
    from bspm.viewer.state.session import Session
    from bspm.viewer.window import MainWindow

    monkeypatch.chdir(tmp_path)
    users = []

    def open_one(*studies, workspace="maps", size=SIZE, dark=False):
        session = Session(Preferences(tmp_path / "window.json"))
        session.dark = dark
        session.add_all(studies)
        window = MainWindow(session, workspace)
        window.resize(*size)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        users.append(User(window))
        users[-1].settle()
        return users[-1]

    with pv.VtkErrorCatcher(send_to_logging=False) as vtk:
        yield open_one
        for user in reversed(users):
            user.leave()
    assert not vtk.events
