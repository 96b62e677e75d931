"""Settings as a TOML file, one table for each section."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from bspm.devices.output import replacing
from bspm.devices.source import SourceFile
from bspm.devices.text import read_names
from bspm.model.errors import InputError
from bspm.model.settings import Settings

_HINTS = {
    r"=\s*[+-]?\d+,\d": "write a decimal point, not a comma",
    r"[“”„‘’]": 'use straight quotes (")',  # noqa: RUF001
    r'"[^"]*\\': "write a path with / or between single quotes",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\s*$": "write true or false, in lower case",
    r"=\s*[^\W\d]": 'put text between quotes (")',
}


def read_settings(path: Path | str, *, base: Settings | None = None) -> Settings:
    """The file's values over `base`. A torso's path counts from the file's own folder."""
    source = SourceFile.at(path)
    text = read_names(source, "a settings file")
    # No-break spaces come with text pasted from a web page; TOML takes none as indentation.
    text = re.sub(r"(?m)^[^\"'#\n]+", lambda match: match[0].replace("\xa0", " "), text)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name} is not valid TOML ({error}): {_hint(text, str(error))}.") from error
    base = base or Settings()
    try:
        _check_places(values, asdict(base))
        torso = values.get("reading", {}).get("torso")
        if torso and isinstance(torso, str):
            values["reading"]["torso"] = str(source.path.parent / torso)
        return base.changed(**values)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from error


def write_settings(settings: Settings, path: Path | str) -> None:
    import tomli_w

    values = settings.to_dict()
    if values["reading"]["torso"]:
        values["reading"]["torso"] = str(Path(values["reading"]["torso"]).absolute())
    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(values), encoding="utf-8")


def _hint(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.rstrip("\n").split("\n")[
        min(int(place[1]), text.rstrip("\n").count("\n") + 1) - 1 if place else -1
    ]
    hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, line))
    return next(hints, "each line must be a [section], or name = value, given once")


def _check_places(values: Mapping[str, Any], sections: Mapping[str, Mapping[str, Any]]) -> None:
    """Name the section of a setting that stands outside any, or in the wrong one."""
    for name, value in values.items():
        if not isinstance(value, Mapping):
            homes = {key: section for section in reversed(list(sections)) for key in sections[section]}
            nearest = get_close_matches(name, homes, n=1)
            cure = f"{nearest[0]} belongs under [{homes[nearest[0]]}]" if nearest else "put it under one"
            raise InputError(f"The setting {name} stands outside any [section]: {cure}.")
        if name not in sections:
            continue
        for key in value.keys() - sections[name].keys():
            if home := next((section for section in sections if key in sections[section]), None):
                raise InputError(f"The setting {key} stands under [{name}]: move it under [{home}].")
    if "self" in values:  # it could not be passed on as a keyword
        raise InputError("Unknown settings section 'self': remove it.")
