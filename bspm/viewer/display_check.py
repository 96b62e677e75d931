"""Whether a window can be shown. Qt and VTK would both end the process on finding that it cannot."""

import os
import sys
from ctypes.util import find_library
from typing import TYPE_CHECKING

from bspm.model.errors import BspmError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_UNSEEN_PLATFORMS = ("offscreen", "minimal")
_WITHOUT_WINDOW = "`bspm map` and `bspm report` draw their figures without one"


class NoWindowError(BspmError):
    """There is no display, or no OpenGL."""


def start_qt(*, unseen_is_enough: bool = False) -> "QApplication":
    """The application. `unseen_is_enough` accepts a platform without a screen, if the user chose it."""
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise NoWindowError(
            f"The window needs a system library that is missing ({error}): install it; "
            "on Debian and Ubuntu, `apt install libgl1 libegl1 libxcb-cursor0`."
        ) from error

    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    application = QApplication.instance()
    if not isinstance(application, QApplication):
        previous = qInstallMessageHandler(lambda *_: None)
        application = QApplication(["bspm", *_platform_arguments(chosen)])
        qInstallMessageHandler(previous)
    platform = application.platformName()
    if platform in _UNSEEN_PLATFORMS and not (unseen_is_enough and chosen.startswith(platform)):
        raise NoWindowError(_why_no_display(chosen))
    return application


def require_opengl() -> None:
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (registers the kinds of render window)
    from vtkmodules.vtkCommonCore import vtkLogger, vtkObject
    from vtkmodules.vtkRenderingCore import vtkRenderWindow

    warned = vtkObject.GetGlobalWarningDisplay()
    vtkObject.GlobalWarningDisplayOff()
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        window = vtkRenderWindow()
        window.SetOffScreenRendering(True)
        # VTK's last resort claims to work even where its library is missing, and then crashes.
        hollow = window.IsA("vtkOSOpenGLRenderWindow") and not find_library("OSMesa")
        supported = not hollow and window.SupportsOpenGL()
    finally:
        vtkObject.SetGlobalWarningDisplay(warned)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_WARNING)
    if not supported:
        raise NoWindowError(
            "The window needs OpenGL 3.2, and none was found: install a graphics driver or Mesa's software "
            f"one (on Debian and Ubuntu, `apt install libgl1-mesa-dri libglx-mesa0`); {_WITHOUT_WINDOW}."
        )


def _platform_arguments(chosen: str) -> list[str]:
    """Qt tries each platform in turn, and the last of these never fails."""
    if not sys.platform.startswith("linux"):
        return []
    usual = [
        name for name, variable in (("xcb", "DISPLAY"), ("wayland", "WAYLAND_DISPLAY")) if os.getenv(variable)
    ]
    return ["-platform", ";".join([*([chosen] if chosen else usual), "offscreen"])]


def _why_no_display(chosen: str) -> str:
    if chosen.startswith(_UNSEEN_PLATFORMS):
        return f"There is no display, since QT_QPA_PLATFORM is {chosen!r}: unset it; {_WITHOUT_WINDOW}."
    if name := os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY"):
        return (
            f"The display {name} could not be opened: check that it is running and that Qt's libraries are "
            f"installed (on Debian and Ubuntu, `apt install libxcb-cursor0`); {_WITHOUT_WINDOW}."
        )
    return (
        "There is no display (DISPLAY is not set): run this on a desktop, over `ssh -X` or under `xvfb-run`; "
        f"{_WITHOUT_WINDOW}."
    )
