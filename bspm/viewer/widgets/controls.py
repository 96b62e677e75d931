"""Small controls. Their text is always literal, and they call back only for what the user does."""

import html
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
    QWidgetAction,
)

from bspm.viewer.theme import icon


def tip(text: str) -> str:
    """`text` for a tooltip, which would otherwise read it as HTML."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """`text` for a button, menu or tab, which would otherwise take & for a shortcut."""
    return text.replace("&", "&&")


def label(text: str = "", *, role: str = "", wrap: bool = False) -> QLabel:
    """`role` is "title", "heading", "muted", "help" or "warning"."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    widget.setWordWrap(wrap)
    return widget


def button(text: str, clicked: Callable[[], object], *, tooltip: str = "", role: str = "") -> QPushButton:
    """`role` is "primary" or "link"."""
    widget = QPushButton(literal(text))
    widget.setProperty("role", role)
    widget.setToolTip(tip(tooltip))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: clicked())
    return widget


def icon_button(name: str, tooltip: str, clicked: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(icon(name))
    widget.setToolTip(tip(tooltip))
    widget.setAccessibleName(tooltip)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: clicked())
    return widget


def check_box(text: str, toggled: Callable[[bool], object], *, tooltip: str = "") -> QCheckBox:
    widget = QCheckBox(literal(text))
    widget.setToolTip(tip(tooltip))
    widget.clicked.connect(lambda: toggled(widget.isChecked()))
    return widget


class _Popover(QMenu):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # these end the typing in a line
            super().keyPressEvent(event)


def popover(text: str, content: QWidget) -> QPushButton:
    """A button that drops down any widget."""
    widget = QPushButton(literal(text))
    widget.setProperty("role", "menu")
    menu = _Popover(widget)
    action = QWidgetAction(menu)
    action.setDefaultWidget(content)
    menu.addAction(action)
    widget.setMenu(menu)
    return widget


def show_menu(parent: QWidget, place: QPoint, entries: Mapping[str, Callable[[], object]]) -> None:
    """A menu at a place on the screen. It does not block."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, act in entries.items():
        menu.addAction(literal(text), act)
    menu.popup(place)


def row(*widgets: QWidget | str | None, margins: tuple[int, int, int, int] = (0, 0, 0, 0)) -> QWidget:
    """Widgets side by side. Text becomes a muted label, and None a stretch."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(*margins)
    layout.setSpacing(6)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(label(widget, role="muted") if isinstance(widget, str) else widget)
    return holder


def card(title: str, *widgets: QWidget, stretched: QWidget) -> QFrame:
    """Widgets one above the other under a title, in the look of a panel."""
    frame = QFrame()
    frame.setObjectName("card")
    layout = QVBoxLayout(frame)
    layout.setContentsMargins(12, 10, 12, 10)
    for widget in (label(title, role="title"), *widgets):
        layout.addWidget(widget, stretch=int(widget is stretched))
    return frame


class ElidedLabel(QLabel):
    """One line that gives way when room is short, and then ends in an ellipsis."""

    def __init__(self, text: str = "", *, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


class Choice(QComboBox):
    """One of `options`, which maps each value to its text."""

    def __init__(
        self,
        options: Mapping[Any, str] | Iterable[str],
        chosen: Callable[[Any], object],
        *,
        tooltip: str = "",
    ) -> None:
        super().__init__()
        self._options: dict[Any, str] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(24)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the arrow keys stay with the time cursor
        self.setToolTip(tip(tooltip))
        self.set_options(options)
        self.activated.connect(lambda: chosen(self.value))

    @property
    def value(self) -> Any:
        return list(self._options)[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_options(self, options: Mapping[Any, str] | Iterable[str]) -> None:
        options = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        if list(options.items()) != list(self._options.items()):
            self._options = options
            self.clear()
            self.addItems(list(options.values()))

    def set_value(self, value: Any) -> None:
        self.setCurrentIndex(list(self._options).index(value) if value in self._options else -1)

    def minimumSizeHint(self) -> QSize:
        hint = super().minimumSizeHint()
        return QSize(min(hint.width(), 70), hint.height())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change what passes under the pointer


class Segments(QFrame):
    """A few options side by side, one of them chosen. Used like `Choice`."""

    def __init__(self, options: Mapping[Any, str], chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self.setObjectName("segments")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._values = list(options)
        self._group = QButtonGroup(self)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(1, 1, 1, 1)
        layout.setSpacing(0)
        for index, text in enumerate(options.values()):
            segment = QToolButton()
            segment.setText(literal(text))
            segment.setCheckable(True)
            segment.setChecked(index == 0)
            segment.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self._group.addButton(segment, index)
            layout.addWidget(segment)
        self._group.idClicked.connect(lambda: chosen(self.value))

    @property
    def value(self) -> Any:
        return self._values[self._group.checkedId()]

    def set_value(self, value: Any) -> None:
        """A value that is none of the options leaves none chosen."""
        self._group.setExclusive(False)
        for each, segment in zip(self._values, self._group.buttons(), strict=True):
            segment.setChecked(each == value)
        self._group.setExclusive(True)

    def set_texts(self, texts: Iterable[str]) -> None:
        for segment, text in zip(self._group.buttons(), texts, strict=True):
            segment.setText(literal(text))

    def segment(self, value: Any) -> QWidget:
        return self._group.button(self._values.index(value))


def plain_number(text: str) -> str:
    """For `float`. A comma is a decimal mark, unless it may as well separate thousands."""
    text = text.strip().replace("−", "-")
    return text if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")


class NumberBox(QLineEdit):
    """One number, with a decimal point or comma. `value` is None while it is empty or no number."""

    def __init__(self, entered: Callable[[], object], *, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self._entered = entered
        self.setFixedWidth(84)
        self.editingFinished.connect(self._finish)

    @property
    def value(self) -> float | None:
        try:
            value = float(plain_number(self.text()))
        except ValueError:
            return None
        return value if math.isfinite(value) else None

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:g}")

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._entered()
