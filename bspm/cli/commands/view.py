"""`bspm view`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from bspm.cli.options import (
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    given,
)
from bspm.model.errors import InputError

_LEAST_PX, _MOST_PX = 400, 8000


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Studies, recordings or a cohort.", show_default=False),
    ] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    workspace: Annotated[str, flag("NAME", "The workspace to start in.")] = "maps",
    size: Annotated[str | None, flag("WxH", "The window's size in pixels.")] = None,
    dark: Annotated[
        bool | None, typer.Option("--dark/--light", help="The theme.", show_default=False)
    ] = None,
    screenshot: Annotated[Path | None, flag("FILE.png", "Save the finished window and exit.")] = None,
) -> None:
    """Explore studies and recordings in the desktop window."""
    from bspm.cli.inputs import chosen_settings, open_study, protect
    from bspm.figures.saving import check_suffix
    from bspm.storage.study_file import is_study, load
    from bspm.viewer.application import save_screenshot, show_window
    from bspm.viewer.display_check import start_qt

    files, pixels = files or [], _pixels(size) if size else None
    workspace = workspace.lower().replace("-", "_").replace(" ", "_")
    for path in files:
        if not path.exists():
            raise InputError(f"{path} does not exist: check its name.")
    if screenshot is not None:
        check_suffix(screenshot, ".png")
        protect(screenshot, *files, layout, settings)
    start_qt(unseen_is_enough=screenshot is not None)
    from bspm.viewer.opening import named_as_cohort

    options: dict[str, Any] = {"layout": layout, "settings": settings, "rate_hz": rate_hz, "unit": unit}
    plain = not given(**options)  # then a study opens without the analysis
    # The window reads recordings itself, with a preview; a study that the options change is redone here.
    ready = [
        path for path in files if not named_as_cohort(path) and (screenshot or (not plain and is_study(path)))
    ]
    studies = [load(path) if plain and is_study(path) else open_study(path, **options) for path in ready]
    rest = [path for path in files if path not in ready]
    if screenshot is not None:
        save_screenshot(screenshot, studies, cohorts=rest, workspace=workspace, size=pixels, dark=bool(dark))
        return
    show_window(
        rest,
        studies=studies,
        layout=layout or "",
        settings=chosen_settings(settings, rate_hz=rate_hz, unit=unit),
        workspace=workspace,
        size=pixels,
        dark=dark,
    )


def _pixels(size: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,5})\s*[x×]\s*(\d{1,5})", size.strip().lower())
    if not match or not all(_LEAST_PX <= int(side) <= _MOST_PX for side in match.groups()):
        raise InputError(
            f"The size is {size!r}, but must be like 1366x768, with sides of {_LEAST_PX} to {_MOST_PX}."
        )
    return int(match[1]), int(match[2])
