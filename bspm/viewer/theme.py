"""The window's colours, light and dark."""

from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QFontInfo, QIcon, QPalette
from PySide6.QtWidgets import QApplication

_FOLDER = Path(__file__).parent
_NARROWER_FONTS = ["Inter", "Noto Sans", "Liberation Sans"]


@dataclass(frozen=True, kw_only=True)
class Theme:
    window: str
    surface: str  # of a panel
    stripe: str
    hover: str
    selected: str
    border: str
    text: str
    muted: str
    faint: str
    trace: str  # one of many overlaid leads
    accent: str
    on_accent: str
    warning: str
    warning_fill: str
    series: tuple[str, ...]  # for beat classes and overlaid curves

    def wave(self, name: str) -> str:
        """The colour of "p", "qrs" or "t"."""
        return self.series[("t", "qrs", "p").index(name)]


LIGHT = Theme(
    window="#eef0f4",
    surface="#ffffff",
    stripe="#f7f8fa",
    hover="#e9ecf1",
    selected="#e2ecfc",
    border="#d9dde4",
    text="#1c2430",
    muted="#5b6675",
    faint="#a4acb9",
    trace="#8d99ab",
    accent="#2463d1",
    on_accent="#ffffff",
    warning="#b4480b",
    warning_fill="#fdf3dd",
    series=("#2463d1", "#d9620f", "#12876a", "#9349c4", "#b8386b", "#8a7500"),
)
DARK = Theme(
    window="#14171c",
    surface="#1e232b",
    stripe="#222831",
    hover="#2b323d",
    selected="#263853",
    border="#343c48",
    text="#e4e8ee",
    muted="#9ba6b5",
    faint="#5e6978",
    trace="#6b7889",
    accent="#6ea6ff",
    on_accent="#0e1624",
    warning="#f5a765",
    warning_fill="#3a3020",
    series=("#6ea6ff", "#f5a05a", "#4cc9a4", "#c493ec", "#ee86ae", "#d3c255"),
)


def theme_for(dark: bool) -> Theme:
    return DARK if dark else LIGHT


def icon(name: str) -> QIcon:
    return QIcon(str(_FOLDER / "icons" / f"{name}.svg"))


def tinted(colour: str | QColor, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint


def apply_theme(application: QApplication, theme: Theme) -> None:
    sheet = Template((_FOLDER / "theme.qss").read_text(encoding="utf-8"))
    styles = sheet.substitute(asdict(theme), icons=(_FOLDER / "icons").as_posix())
    if styles == application.styleSheet():
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
        _choose_font(application)
    application.setPalette(_palette(theme))
    application.setStyleSheet(styles)


def _choose_font(application: QApplication) -> None:
    """The desktop's own font, unless it is the very wide fallback of a bare Linux."""
    font = application.font()
    if QFontInfo(font).family().startswith("DejaVu"):
        font.setFamilies([*_NARROWER_FONTS, font.family()])
        font.setPointSizeF(9.5)
        application.setFont(font)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.text),
        ((role.Base, role.Button, role.ToolTipBase), theme.surface),
        ((role.AlternateBase,), theme.stripe),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.PlaceholderText,), theme.faint),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return palette
