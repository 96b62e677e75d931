"""The ways in which an electrode fails."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError, check_choice
from bspm.model.layout import Layout

UNCONNECTED_UV = -259_400  # where an open ActiveTwo input rests
RANGE_UV = 262_143  # of an ActiveTwo input
_NOISY_UV = 250
_MOTION_UV = 1500
_MOTION_HZ = np.geomspace(0.4, 9, 23)


@dataclass(frozen=True, kw_only=True)
class Channel:
    """One block of what a sound electrode would have given."""

    uv: Floats
    heart_uv: Floats  # the heart's part of it
    elsewhere_uv: Floats  # the heart's signal at the electrode least like this one
    swing_uv: float  # a normal beat's largest deflection, with its sign
    times_s: Floats
    rng: np.random.Generator


def _clipped(channel: Channel) -> Floats:
    """The offset is so near the end of the range that the top half of the beat passes it."""
    offset_uv = np.sign(channel.swing_uv) * RANGE_UV - channel.swing_uv / 2
    hiss_uv = channel.rng.standard_normal(len(channel.uv))
    return (channel.heart_uv + offset_uv + hiss_uv).clip(-RANGE_UV, RANGE_UV)


def _moving(channel: Channel) -> Floats:
    weights = _MOTION_HZ**-0.5
    tones = np.sin(2 * np.pi * np.outer(_MOTION_HZ, channel.times_s) + np.arange(len(weights))[:, None] ** 2)
    return channel.uv + _MOTION_UV * np.sqrt(2) * weights @ tones / np.linalg.norm(weights)


FAULTS: Mapping[str, Callable[[Channel], Floats]] = {
    "unconnected": lambda channel: UNCONNECTED_UV + channel.rng.standard_normal(len(channel.uv)),
    "flat": lambda channel: np.zeros_like(channel.uv),
    "clipped": _clipped,
    "noisy": lambda channel: channel.uv + _NOISY_UV * channel.rng.standard_normal(len(channel.uv)),
    "moving": _moving,
    "misplaced": lambda channel: channel.uv - channel.heart_uv + channel.elsewhere_uv,
}


def place_faults(
    layout: Layout,
    beat_uv: Floats,
    faults: Sequence[str],
    chosen: Mapping[str, str],
    rng: np.random.Generator,
) -> dict[str, str]:
    """Label -> fault. Those not `chosen` go where the signal is strong, and spare electrodes with a role."""
    for label in chosen:
        check_choice("electrode", label, layout.labels)
    free = [row for row, label in enumerate(layout.labels) if label not in chosen]
    if len(faults) > len(free):
        raise InputError(f"{len(faults)} faults cannot be put on {len(free)} electrodes: ask for fewer.")
    sizes = np.ptp(beat_uv, axis=1)
    weak, named = sizes < np.median(sizes), set(layout.roles.values())
    rows = sorted(rng.permutation(free), key=lambda row: (layout.labels[row] in named, weak[row]))
    return {**chosen, **{layout.labels[row]: fault for row, fault in zip(rows, faults, strict=False)}}
