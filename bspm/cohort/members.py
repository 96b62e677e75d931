"""A cohort: studies on disk, each with the subject's name and group."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Self

from bspm.model.errors import InputError, check_choice, listing

MAX_MEMBERS = 5000
_CONTROL_NAMES = ("control", "controls", "healthy", "normal", "normals")


@dataclass(frozen=True, kw_only=True)
class Member:
    subject: str
    group: str = ""  # empty for a subject in no group
    path: Path  # of the study
    source: str  # the name of the recording's file, where the study keeps it
    fingerprint: str  # of the recording


@dataclass(frozen=True, kw_only=True)
class Cohort:
    name: str
    members: tuple[Member, ...] = ()
    controls: str = ""  # the group that departure maps are taken against
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.members) > MAX_MEMBERS:
            raise InputError(f"A cohort holds at most {MAX_MEMBERS} studies, but has {len(self.members)}.")
        if repeated := [name for name, count in Counter(self.subjects).items() if count > 1]:
            raise InputError(f"Each subject needs a name of its own, but {listing(repeated)} is repeated.")
        if self.controls:
            self.check_group(self.controls)

    @property
    def subjects(self) -> tuple[str, ...]:
        return tuple(member.subject for member in self.members)

    @property
    def groups(self) -> dict[str, int]:
        """Each group's size, the controls first."""
        return dict(Counter(one.group for one in sorted(self.members, key=self.group_order) if one.group))

    def shown_name(self, *, simulated: bool) -> str:
        """Simulated data says so."""
        unmarked = simulated and "simulated" not in self.name.casefold()
        return f"{self.name} (simulated)" if unmarked else self.name

    def group_order(self, member: Member) -> tuple[bool, bool, str]:
        """A key that sorts the controls first, and those in no group last."""
        return not member.group, member.group != self.controls, member.group

    def check_group(self, group: str) -> None:
        if not self.groups:
            raise InputError("The cohort has no groups: give them in a table with the columns subject,group.")
        check_choice("group", group, self.groups)

    def subject_named(self, name: str) -> str | None:
        """The one member whom this label, or the name of a study or recording, fits."""
        if name in self.subjects:
            return name
        if Path(name).is_file():  # which may be another study of the same name
            found = [member for member in self.members if member.path == Path(name).resolve()]
        else:
            found = _matches([name], self.members)[name]
        return found[0].subject if len(found) == 1 else None

    def joined(self, newcomers: Iterable[Member]) -> Self:
        """With these too. A study that is in already is passed over; a taken name gets a number."""
        members = {member.subject: member for member in self.members}
        paths = {member.path for member in self.members}
        for member in newcomers:
            if member.path in paths:
                continue
            subject, number = member.subject, 1
            while subject in members:
                number += 1
                subject = f"{member.subject} ({number})"
            members[subject] = replace(member, subject=subject)
            paths.add(member.path)
        return replace(self, members=tuple(members.values()))

    def without(self, subjects: Iterable[str]) -> Self:
        subjects = {self.subject_named(name) or name for name in subjects}
        for subject in subjects:
            check_choice("subject", subject, self.subjects)
        return self._of([member for member in self.members if member.subject not in subjects])

    def grouped(self, groups: Mapping[str, str]) -> Self:
        """With the groups of a table, which names each member by its subject or its file."""
        assigned: dict[Member, str] = {}
        unknown = []
        for name, found in _matches(groups, self.members).items():
            if len(found) > 1:
                raise InputError(
                    f"{name!r} in the groups table could be {listing(member.path for member in found)}: "
                    "name it by its folder and file."
                )
            if not found:
                unknown.append(name)
            elif assigned.setdefault(found[0], groups[name]) != groups[name]:
                raise InputError(f"The groups table puts {found[0].subject} in two groups: keep one line.")
        if not assigned:
            raise InputError(
                f"The groups table names {listing(groups, 3)}, but the cohort has "
                f"{listing(self.subjects, 3) or 'no studies'}: use their labels or their files' names."
            )
        members = [replace(member, group=assigned.get(member, member.group)) for member in self.members]
        notes = []
        if unknown:
            notes.append(f"The groups table also lists {listing(unknown)}, for whom there is no study.")
        if ungrouped := [member.subject for member in members if not member.group]:
            notes.append(f"In no group, since the table does not list them: {listing(ungrouped)}.")
        return replace(self._of(members), notes=tuple(notes))

    def _of(self, members: list[Member]) -> Self:
        """The controls stay while their group does; else they are the one group named like controls."""
        groups = {member.group for member in members} - {""}
        named = [group for group in groups if group.casefold() in _CONTROL_NAMES]
        controls = self.controls if self.controls in groups else named[0] if len(named) == 1 else ""
        return replace(self, members=tuple(members), controls=controls)


def _matches(names: Iterable[str], members: Iterable[Member]) -> dict[str, list[Member]]:
    """For each name, the members whom it fits, whatever the case. The end of a path fits too."""
    known: dict[str, list[Member]] = {}
    for member in members:
        keys = {member.subject, member.subject.removesuffix(" (simulated)"), member.source}
        keys.add(Path(member.source).stem)
        for name in (member.path.name, member.path.stem, member.source):
            parts = (*member.path.parent.parts, name)
            keys |= {"/".join(parts[first:]).replace("//", "/") for first in range(len(parts))}
        for key in {key.casefold() for key in keys}:
            known.setdefault(key, []).append(member)
    return {
        name: known.get(name.casefold()) or known.get(PureWindowsPath(name).as_posix().casefold(), [])
        for name in names
    }
