"""Questions to the user. None blocks: each calls back with the answer, and not at all on Cancel."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from bspm.devices.output import refuse_input, safe_name
from bspm.figures.saving import check_suffix
from bspm.viewer.state.jobs import Job
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import literal

FIGURE_FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document"}
CSV_FORMAT = {".csv": "CSV table"}
MOVIE_FORMATS = {".mp4": "MP4 movie", ".gif": "Animated GIF"}
ANY_FILE = "All files (*)"


def ask_save(
    parent: QWidget, title: str, name: str | Path, formats: Mapping[str, str], then: Callable[[Path], object]
) -> None:
    """`name` is the suggestion, without its suffix. `formats` maps each suffix to its description."""
    suffixes = {f"{text} (*{suffix})": suffix for suffix, text in formats.items()}
    first = next(iter(formats))
    dialog = _file_dialog(parent, title, QFileDialog.FileMode.AnyFile)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(first)
    dialog.selectFile(f"{name}{first}")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    dialog.open()


def ask_export(
    parent: QWidget,
    session: Session,
    title: str,
    name: str,
    formats: Mapping[str, str],
    write: Callable[[Path], object],
) -> None:
    """Ask for a file that is none of the session's inputs. A `write` that starts a job returns it."""

    def write_to(path: Path) -> None:
        check_suffix(path, *formats)
        refuse_input(path, session.inputs())
        if not isinstance(write(path), Job):
            session.said.emit(f"Saved {path}")

    ask_save(parent, title, safe_name(name), formats, write_to)


def ask_open(parent: QWidget, title: str, then: Callable[[Path], object], *, kinds: str = "") -> None:
    """`kinds` is a Qt name filter, such as "Settings (*.toml)"."""
    dialog = _file_dialog(parent, title, QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([kinds, ANY_FILE] if kinds else [ANY_FILE])
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    dialog.open()


def ask_open_many(
    parent: QWidget, title: str, then: Callable[[list[Path]], object], *, kinds: str = ""
) -> None:
    dialog = _file_dialog(parent, title, QFileDialog.FileMode.ExistingFiles)
    dialog.setNameFilters([kinds, ANY_FILE] if kinds else [ANY_FILE])
    dialog.accepted.connect(lambda: then([Path(name) for name in dialog.selectedFiles()]))
    dialog.open()


def ask_folder(parent: QWidget, title: str, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, QFileDialog.FileMode.Directory)
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    dialog.open()


def ask(parent: QWidget, title: str, text: str, answers: Mapping[str, Callable[[], object]]) -> None:
    """A question with a button for each answer, the first being the default, and Cancel."""
    box = _message_box(parent, title, text)
    buttons = [box.addButton(literal(answer), QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setEscapeButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])

    def answered() -> None:
        for each, action in zip(buttons, answers.values(), strict=True):
            if each is box.clickedButton():
                action()

    box.finished.connect(answered)
    box.open()


def tell(parent: QWidget, title: str, text: str) -> None:
    _message_box(parent, title, text).open()


def _message_box(parent: QWidget, title: str, text: str) -> QMessageBox:
    box = QMessageBox(parent.window())
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _file_dialog(parent: QWidget, title: str, mode: QFileDialog.FileMode) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(mode)
    return dialog
