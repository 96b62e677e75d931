"""A form for any section of the settings, made from its fields."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import Field, fields
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QScrollArea, QWidget

from bspm.model.errors import InputError
from bspm.model.settings import Settings
from bspm.model.settings.section import Section
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, check_box, label, plain_number, tip

_UNITS = {"ms": "ms", "s": "s", "hz": "Hz", "uv": "µV", "mv": "mV", "mm": "mm", "bpm": "bpm", "percent": "%"}
_CAPITALS = {"p", "q", "r", "t", "qrs", "qt", "rr", "rms", "st", "xyz", "lf", "hf", "vlf"}


def field_title(name: str) -> str:
    """'qrs_low_hz' as 'QRS low (Hz)'."""
    words = name.split("_")
    unit = f" ({_UNITS[words.pop()]})" if len(words) > 1 and words[-1] in _UNITS else ""
    text = " ".join(word.upper() if word in _CAPITALS else word for word in words)
    return text[0].upper() + text[1:] + unit


class SettingsForm(QWidget):
    """Calls `edited(name, value)` with a value that the section accepts; says under the form why not."""

    def __init__(
        self,
        section: Any,
        edited: Callable[[str, Any], object],
        *,
        names: Iterable[str] | None = None,
        explained: bool = False,
    ) -> None:
        """`explained` writes each setting's help under it, where there is room for that."""
        super().__init__()
        self.section = section
        self.editors: dict[str, QWidget] = {}
        self.problem = label(role="warning", wrap=True)
        self._edited = edited
        self._form = QFormLayout(self)
        self._form.setContentsMargins(4, 4, 4, 4)
        self._form.setVerticalSpacing(5)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        by_name = {item.name: item for item in fields(section)}
        for name in by_name if names is None else names:
            self._add_row(by_name[name])
            if explained:
                self._form.addRow(label(by_name[name].metadata["help"], role="help", wrap=True))
        self._form.addRow(self.problem)
        self.show_section(section)

    def show_section(self, section: Section) -> None:
        self.section = section
        self.problem.hide()
        for name, editor in self.editors.items():
            value = getattr(section, name)
            if isinstance(editor, Choice):
                editor.set_value(value)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, QLineEdit) and not editor.isModified():
                editor.setText(_written(value))

    def show_only(self, names: Iterable[str]) -> None:
        names = set(names)
        for name, editor in self.editors.items():
            self._form.setRowVisible(editor, name in names)

    def set_examples(self, **examples: str) -> None:
        """What each of these lines shows while it is empty."""
        for name, text in examples.items():
            self.editors[name].setProperty("placeholderText", text)

    def point_out(self, wanted: str) -> None:
        """Frame the editor of this setting, and no other."""
        for name, editor in self.editors.items():
            editor.setProperty("wanted", name == wanted)
            editor.style().polish(editor)

    def _add_row(self, item: Field[Any]) -> None:
        title, kind = label(field_title(item.name)), _given(item.type)
        editor: QWidget
        if kind is bool:
            editor = check_box("", lambda on: self._offer(item, on))
        elif get_origin(kind) is Literal:
            options = ({} if kind is item.type else {None: "unset"}) | {
                each: str(each) for each in get_args(kind)
            }
            editor = Choice(options, lambda value: self._offer(item, value))
        else:
            editor = line = QLineEdit(placeholderText="" if kind is item.type else "unset")
            line.setMinimumWidth(60)
            line.editingFinished.connect(lambda: self._read(item, line))
        for widget in (title, editor):
            widget.setToolTip(tip(item.metadata["help"]))
        editor.setAccessibleName(title.text())
        self.editors[item.name] = editor
        self._form.addRow(title, editor)

    def _read(self, item: Field[Any], line: QLineEdit) -> None:
        if line.isModified():
            line.setModified(False)
            self._offer(item, _parsed(line.text(), item.type))

    def _offer(self, item: Field[Any], value: Any) -> None:
        values = {each.name: getattr(self.section, each.name) for each in fields(self.section)}
        try:
            section = type(self.section)(**values | {item.name: value})
        except InputError as error:
            self.show_section(self.section)
            self.problem.setText(str(error))
            self.problem.show()
        else:
            self.show_section(section)
            self._edited(item.name, getattr(section, item.name))


class SettingsPanel(Panel):
    """A section of the current study's settings. Each edit is a correction that can be undone."""

    def __init__(
        self, session: Session, section: str, *, title: str = "Settings", names: Iterable[str] | None = None
    ) -> None:
        self.title = title
        super().__init__(session)
        self._section = section
        self.form = SettingsForm(
            getattr(Settings(), section),
            lambda name, value: session.change_settings(section, **{name: value}),
            names=names,
            explained=True,
        )
        self.set_view(scrolling(self.form))
        self.export_button.hide()

    def refresh(self, changed: Change) -> None:
        self.form.show_section(getattr(self.study.settings, self._section))


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    area.setMinimumWidth(content.minimumSizeHint().width() + 12)
    return area


def _given(kind: Any) -> Any:
    """X of `X | None`."""
    if get_origin(kind) in (Union, UnionType):
        return next(option for option in get_args(kind) if option is not NoneType)
    return kind


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={_written(each)}" for key, each in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(_written, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def _parsed(text: str, kind: Any) -> Any:
    """Text that is no value of this kind stays text, for the section to refuse in its own words."""
    text, given = text.strip(), _given(kind)
    if not text and given is not kind:
        return None
    parts = [part.strip() for part in text.replace(";", ",").split(",") if part.strip()]
    if get_origin(given) is tuple:
        return tuple(_parsed(part, get_args(given)[0]) for part in parts)
    if get_origin(given) is Mapping:
        pairs = (part.partition("=") for part in parts)
        return {key.strip(): _parsed(value, get_args(given)[1]) for key, _, value in pairs}
    try:
        return given(plain_number(text)) if given in (int, float) else text
    except ValueError:
        return text
