"""The table that puts each subject in a group."""

from pathlib import Path

from bspm.devices.source import SourceFile
from bspm.devices.tables import read_table
from bspm.devices.text import read_names
from bspm.model.errors import InputError

_SPELLINGS = {
    "subject": ("subject", "subject id", "subject_id", "study", "file", "patient", "id", "name", "label"),
    "group": ("group", "class", "diagnosis", "cohort", "condition"),
}


def read_groups(path: Path | str) -> dict[str, str]:
    """Subject to group, in the file's order, from a table with the columns `subject` and `group`."""
    source = SourceFile.at(path)
    name = source.name
    table = read_table(name, read_names(source, "a groups file"), _SPELLINGS, lambda found: len(found) == 2)
    if table is None:
        raise InputError(
            f"{name} has no header with the columns subject and group: add the line subject,group."
        )
    groups: dict[str, str] = {}
    spelled: dict[str, str] = {}
    for line, row in table.rows:
        subject, group = row["subject"], row["group"]
        if not subject or not group:
            missing = f"group for {subject!r}" if subject else "subject"
            raise InputError(f"{name}, line {line}, has no {missing}: fill it in, or remove the line.")
        if spelled.setdefault(group.casefold(), group) != group:
            raise InputError(
                f"{name}, line {line}, has the group {group!r} beside {spelled[group.casefold()]!r}: "
                "spell each group in one way."
            )
        if groups.setdefault(subject, group) != group:
            raise InputError(
                f"{name}, line {line}, puts {subject!r} in {group!r} as well as {groups[subject]!r}: "
                "keep one."
            )
    if not groups:
        raise InputError(f"{name} lists no subjects: add a line for each under the header.")
    return groups
