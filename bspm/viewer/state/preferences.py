"""What the window remembers between runs."""

import json
from contextlib import suppress
from pathlib import Path

from bspm.devices.output import replacing
from bspm.model.errors import OutputError

MOST_RECENT = 8


class Preferences:
    """With no `path`, nothing is read or written. A damaged or unwritable file is no reason to stop."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self.recent: list[Path] = []
        self.dark: bool | None = None  # None follows the desktop
        self.layout = ""  # the last one used
        if path is not None:
            with suppress(OSError, ValueError, TypeError, KeyError):
                stored = json.loads(path.read_text(encoding="utf-8"))
                self.recent = [Path(name) for name in stored["recent"]][:MOST_RECENT]
                self.dark = stored["dark"] if isinstance(stored["dark"], bool) else None
                self.layout = str(stored["layout"])

    def remember(self, path: Path) -> None:
        path = path.resolve()
        self.recent = [path, *(other for other in self.recent if other != path)][:MOST_RECENT]
        self._store()

    def clear_recent(self) -> None:
        self.recent = []
        self._store()

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        self._store()

    def set_layout(self, layout: str) -> None:
        self.layout = layout
        self._store()

    def _store(self) -> None:
        if self._path is not None:
            with suppress(OutputError), replacing(self._path) as scratch:
                stored = {
                    "version": 1,
                    "recent": [str(path) for path in self.recent],
                    "dark": self.dark,
                    "layout": self.layout,
                }
                scratch.write_text(json.dumps(stored, indent=1), encoding="utf-8")
