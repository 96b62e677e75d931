"""Which of a recording's channels are analysed, and what each one is."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bspm.geometry.builtin import guess_layout
from bspm.model.arrays import Ints, Mask
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.layout import Layout
from bspm.model.leads import CHEST_ROLES, FRANK_LEADS, LIMB_LEADS, LIMB_ROLES, standard_lead

_LEAST_MATCH = 0.8  # of a layout's labels; below it, the layout is another system's
_FEWEST_ELECTRODES = 16  # fewer channels without a layout may be bipolar leads, and stay as recorded


@dataclass(frozen=True, eq=False)
class Channels:
    """The layout's electrodes first, in its order."""

    labels: tuple[str, ...]
    rows: Ints  # in the recording
    unipolar: Mask  # electrodes against one shared reference, which can be exchanged for another
    layout: Layout | None
    notes: tuple[str, ...] = ()

    @property
    def roles(self) -> Mapping[str, str]:
        named = {role: role for role in LIMB_ROLES if role in self.labels}
        return named | dict(self.layout.roles if self.layout else {})

    def mask(self, labels: Iterable[str]) -> Mask:
        wanted = set(labels)
        return np.array([label in wanted for label in self.labels])

    def check(self, labels: Iterable[str]) -> None:
        for label in labels:
            check_choice("lead", label, self.labels)


def choose_channels(
    recorded: Sequence[str], layout: Layout | None, auxiliary: Container[str] = ()
) -> Channels:
    signals = [label for label in recorded if label not in auxiliary]
    formed = [label for label in signals if standard_lead(label) in LIMB_LEADS + FRANK_LEADS]
    notes = []
    if layout is None and (layout := guess_layout(signals)) is not None:
        layout = _noted(layout, f"The layout {layout.name} was chosen, since the labels name its electrodes.")
    if layout is None:
        labels = signals
        electrodes = [label for label in signals if label not in formed]
        if formed:  # chest leads beside limb leads are against the Wilson terminal already
            electrodes = [label for label in electrodes if standard_lead(label) is None]
        if len(electrodes) < _FEWEST_ELECTRODES and not set(LIMB_ROLES) <= set(electrodes):
            electrodes = []
    else:
        layout = _matched(layout, recorded)
        others = [label for label in signals if label not in layout.labels]
        chest = [label for label in others if standard_lead(label) in CHEST_ROLES]
        limbs = [label for label in others if label in LIMB_ROLES]
        formed = [label for label in formed if label in others]
        electrodes = [*layout.labels, *limbs, *([] if formed else chest)]
        labels = [*electrodes, *formed, *(chest if formed else [])]
    if not labels:
        raise InputError(f"The recording has no ECG channel, only {listing(recorded)}.")
    if unused := [label for label in recorded if label not in labels]:
        cause = "are not in the layout" if layout else "are no ECG"
        notes.append(f"Channels that {cause} were left out: {listing(unused, 8)}.")
    row_of = {label: row for row, label in enumerate(recorded)}
    rows = np.array([row_of[label] for label in labels], np.int64)
    return Channels(tuple(labels), rows, np.isin(labels, electrodes), layout, tuple(notes))


def _matched(layout: Layout, recorded: Sequence[str]) -> Layout:
    absent = [label for label in layout.labels if label not in recorded]
    if len(absent) > (1 - _LEAST_MATCH) * len(layout.labels):
        raise InputError(
            f"The layout {layout.name} does not match the recording, which has {listing(recorded)} "
            f"but not its {listing(absent)}: choose a layout with the recording's labels."
        )
    if not absent:
        return layout
    present = layout.pick(label for label in layout.labels if label in recorded)
    return _noted(present, f"Electrodes of the layout that were not recorded: {listing(absent, 8)}.")


def _noted(layout: Layout, note: str) -> Layout:
    """The note goes with the layout, which is all that a correction has to start from."""
    return replace(layout, notes=(*layout.notes, note))
