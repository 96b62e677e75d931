"""From a command's arguments to a study."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bspm.cli.options import given
from bspm.cli.printing import progress_bar
from bspm.devices.output import refuse_input
from bspm.model.errors import InputError

if TYPE_CHECKING:
    from bspm.model.settings import Settings
    from bspm.model.study import Study


def chosen_settings(
    path: Path | None,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    base: "Settings | None" = None,
) -> "Settings":
    """The flags over the settings file over `base`."""
    from bspm.devices.settings_file import read_settings
    from bspm.model.settings import Settings

    settings = base or Settings()
    if path is not None:
        settings = read_settings(path, base=settings)
    return settings.changed(reading=given(rate_hz=rate_hz, unit=unit))


def open_study(
    path: Path,
    *,
    layout: str | None = None,
    settings: Path | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    recording: Path | None = None,
) -> "Study":
    """Analyse a recording, or load a study and redo whatever the arguments change in it."""
    from bspm.analysis.pipeline import analyze, update
    from bspm.analysis.sources import recording_of, relink
    from bspm.devices.layouts import read_layout_with
    from bspm.devices.recordings import read_with
    from bspm.storage.study_file import is_study, load

    study = load(path) if is_study(path) else None
    if recording is not None:
        if study is None:
            raise InputError(f"--recording is for a study, but {path.name} is none.")
        study = relink(study, recording)
    chosen = chosen_settings(settings, rate_hz=rate_hz, unit=unit, base=study.settings if study else None)
    electrodes = read_layout_with(layout, chosen.reading) if layout else None
    with progress_bar() as progress:
        if study is None:
            return analyze(
                read_with(path, chosen.reading), layout=electrodes, settings=chosen, progress=progress
            )
        if chosen.reading != study.settings.reading and electrodes is None:
            raise InputError(
                f"{path.name} is a study, and was read with other options (--rate-hz, --unit or [reading]): "
                "to change them, analyse its recording."
            )
        if electrodes is None or (study.layout is not None and study.layout.same_as(electrodes)):
            return update(study, chosen, progress=progress)
        return analyze(recording_of(study), layout=electrodes, settings=chosen, progress=progress)


def with_settings(study: "Study", **sections: Mapping[str, Any]) -> "Study":
    """The study with the flags that stand for settings."""
    from bspm.analysis.pipeline import update

    return update(study, study.settings.changed(**sections))


def protect(output: Path | None, *inputs: Path | str | None) -> None:
    """Refuse, before any work is done, an output that would replace an input or a study's recording."""
    if output is None or not Path(output).is_file():
        return
    from bspm.storage.study_file import recording_path

    refuse_input(output, [*inputs, *(recording_path(path) for path in inputs if path is not None)])
