"""Someone at the window. Clicks and keys enter where the display's would, so a covered control misses them.

Each action returns once the window has finished the work that it caused, and has drawn the result.
"""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QFileDialog,
    QLineEdit,
    QScrollArea,
    QTabBar,
    QWidget,
)

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


class User:
    def __init__(self, window):
        self.window, self.session = window, window.session

    def settle(self):
        self.window.settle()

    def leave(self):
        self.window.shut_down()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    @property
    def warning(self):
        """The text of the banner."""
        return self.window.banner.text

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def go_to(self, title):
        """Click a workspace's tab."""
        self._click_tab(self.window.header.tabs, title)

    def panel(self, title):
        """The panel, after a click on its tab if it is behind another."""
        panel = self.window.workspace.panel(title)
        if not panel.on_screen:
            bars = [bar for bar in self.window.workspace.findChildren(QTabBar) if bar.isVisible()]
            self._click_tab(next(bar for bar in bars if title in _tab_titles(bar)), title)
        return panel

    def click(self, widget, at=None, *, button=LEFT, modifier=PLAIN):
        self._scroll_to(widget)
        handle, place = _located(widget, at)
        QTest.mouseMove(handle, place)
        QTest.mouseClick(handle, button, modifier, place)
        self.settle()

    def right_click(self, widget, at=None):
        self.click(widget, at, button=RIGHT)

    def double_click(self, widget, at=None):
        handle, place = _located(widget, at)
        QTest.mouseDClick(handle, LEFT, PLAIN, place)
        self.settle()

    def hover(self, widget, at):
        QTest.mouseMove(*_located(widget, at))
        self.settle()

    def drag(self, widget, start, end, *, modifier=PLAIN):
        handle, first = _located(widget, start)
        last = _located(widget, end)[1]
        QTest.mousePress(handle, LEFT, modifier, first)
        for place in ((first + last) / 2, last):
            QTest.mouseEvent(QTest.MouseAction.MouseMove, handle, Qt.MouseButton.NoButton, modifier, place)
        QTest.mouseRelease(handle, LEFT, modifier, last)
        self.settle()

    def wheel(self, widget, notches, at=None, *, modifier=PLAIN):
        """Positive notches roll away from the user."""
        handle, place = _located(widget, at)
        QTest.wheelEvent(handle, QPointF(place), QPoint(0, 120 * notches), QPoint(), modifier)
        self.settle()

    def press(self, keys):
        """Such as "Right", "Shift+Left" or "Ctrl+Z"."""
        target = QApplication.activePopupWidget() or self.dialog or self.window
        if target is not QApplication.activePopupWidget():
            target.activateWindow()
            assert QTest.qWaitForWindowActive(target)
        combination = QKeySequence(keys)[0]
        QTest.keyClick(_located(target, None)[0], combination.key(), combination.keyboardModifiers())
        self.settle()

    def type(self, line, text, *, then=Qt.Key.Key_Return):
        """Replace the text of a line or a spin box."""
        self.click(line)
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, str(text))
        QTest.keyClick(line, then)
        self.settle()

    def choose(self, control, text):
        """An entry of a `Choice` or of `Segments`, by its text."""
        if not hasattr(control, "view"):
            self.push(text, within=control)
            return
        assert control.findText(text) >= 0, [control.itemText(row) for row in range(control.count())]
        self.click(control)
        view, index = control.view(), control.model().index(control.findText(text), 0)
        view.scrollTo(index)
        self.hover(view, view.visualRect(index).center())
        view.setCurrentIndex(index)
        QTest.keyClick(view, Qt.Key.Key_Return)  # a list ignores a click that follows its opening so soon
        self.settle()

    def push(self, text, *, within=None):
        """Click the button with this text: in the open dialog, else in the window."""
        buttons = (within or self.dialog or self.window).findChildren(QAbstractButton)
        shown = {_plain(each.text()): each for each in buttons if each.isVisible()}
        assert text in shown, list(shown)
        self.click(shown[text])

    def pick(self, text):
        """Click the entry of the open menu that starts with this text."""
        menu = QApplication.activePopupWidget()
        assert menu is not None, "no menu is open"
        actions = [action for action in menu.actions() if _plain(action.text()).startswith(text)]
        assert actions, [action.text() for action in menu.actions()]
        self.click(menu, menu.actionGeometry(actions[0]).center())

    def menu(self, title, *entries):
        bar = self.window.menuBar()
        action = next(action for action in bar.actions() if _plain(action.text()) == title)
        self.click(bar, bar.actionGeometry(action).center())
        for text in entries:
            self.pick(text)

    def give_file(self, path):
        """Answer the open file dialog."""
        assert isinstance(self.dialog, QFileDialog), self.warning
        line = self.dialog.findChild(QLineEdit, "fileNameEdit")
        line.setText(str(Path(path).absolute()))
        QTest.keyClick(line, Qt.Key.Key_Return)
        self.settle()

    def export(self, panel, entry, path):
        """Save through a panel's export menu."""
        self.click(panel.export_button)
        self.pick(entry)
        self.give_file(path)

    def pixels(self, widget=None):
        """What the widget paints: rows x columns x (red, green, blue)."""
        image = (widget or self.window).grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]

    def count(self, widget, colour, *, within=24):
        """How many of the widget's pixels have about this colour."""
        return int((np.abs(self.pixels(widget) - QColor(colour).getRgb()[:3]).max(axis=2) <= within).sum())

    def _click_tab(self, bar, title):
        self.click(bar, bar.tabRect(_tab_titles(bar).index(title)).center())

    def _scroll_to(self, widget):
        parent = widget.parentWidget()
        while parent is not None:
            if isinstance(parent, QScrollArea):
                parent.ensureWidgetVisible(widget)
            parent = parent.parentWidget()


def _located(widget: QWidget, at):
    assert widget.isVisible(), f"{widget} is not on screen"
    if isinstance(widget, QAbstractScrollArea):
        widget = widget.viewport()
    at = widget.rect().center() if at is None else at
    window = widget.window()
    # PySide would tie `windowHandle()` to the life of the widget's wrapper, which for a popup is brief.
    handle = next(
        each for each in QApplication.allWindows() if each.isVisible() and each.winId() == window.winId()
    )
    return handle, widget.mapTo(window, at)


def _plain(text):
    return text.replace("&", "")


def _tab_titles(bar):
    return [bar.tabText(index) for index in range(bar.count())]
