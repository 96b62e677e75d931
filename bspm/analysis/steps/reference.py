"""From the good leads to all leads: bad electrodes rebuilt, and everything on one reference."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bspm.analysis.steps.channels import Channels
from bspm.geometry.interpolation import rebuild_operator
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import AnalysisError, listing
from bspm.model.layout import Kernel
from bspm.model.leads import LIMB_ROLES


@dataclass(frozen=True, eq=False)
class Completion:
    """A linear step, so it serves the template, its scatter and any window alike."""

    labels: tuple[str, ...]
    measured: Mask  # of `labels`
    rebuilding: Floats  # the other labels x the measured ones
    terminal: Ints  # the labels whose mean is the reference; none leaves it as it is
    unipolar: Mask

    def __call__(self, uv: Floats) -> Floats:
        """Takes and gives ... x leads x samples."""
        whole = np.empty((*uv.shape[:-2], len(self.labels), uv.shape[-1]), uv.dtype)
        whole[..., self.measured, :] = uv
        whole[..., ~self.measured, :] = self.rebuilding.astype(uv.dtype) @ uv
        if len(self.terminal):
            level = whole[..., self.terminal, :].mean(axis=-2, keepdims=True)
            np.subtract(whole, level, out=whole, where=self.unipolar[:, None])
        return whole


def stays_as_recorded(asked: str, channels: Channels, recorded: str | None) -> bool:
    """`recorded` is the reference that the file's format defines, if any."""
    return asked in ("recorded", recorded) or (
        asked == "auto" and (bool(recorded) or not channels.unipolar.any())
    )


def choose_reference(
    asked: str, channels: Channels, bad_leads: Mapping[str, str], recorded: str | None
) -> tuple[str, tuple[str, ...]]:
    """Its name, and a note where it is not the usual one."""
    if stays_as_recorded(asked, channels, recorded):
        return recorded or "recorded", ()
    if not (channels.unipolar & ~channels.mask(bad_leads)).any():
        raise AnalysisError(
            f"The reference {asked!r} needs electrodes, which these leads are not: give a layout."
        )
    if (channels.unipolar & ~channels.mask(bad_leads)).sum() == 1:
        raise AnalysisError('One good electrode cannot be its own reference: set reference = "recorded".')
    limbs = [channels.roles.get(role) for role in LIMB_ROLES]
    faulty = [label for label in limbs if label in bad_leads]
    if asked == "mean" or (asked == "auto" and None in limbs):
        return "mean", ()
    if None in limbs:
        raise AnalysisError(
            "The Wilson terminal needs a layout with the roles RA, LA and LL: choose the mean."
        )
    if faulty and asked == "wilson":
        raise AnalysisError(f"The Wilson terminal needs {listing(faulty)}, which is bad: choose the mean.")
    if faulty:
        return "mean", (
            f"The reference is the mean of the electrodes, since limb electrode {listing(faulty)} is bad.",
        )
    return "wilson", ()


def completion(
    channels: Channels, good: Mask, reference: str | None, kernel: Kernel, method: str
) -> Completion:
    """`reference` is "wilson", "mean", or None to keep the recorded one."""
    layout, rebuilding = channels.layout, np.full((len(good), good.sum()), np.nan)
    mapped = channels.unipolar.copy()
    if layout is not None:
        n = len(layout.labels)
        if layout.mapped.any():
            mapped[:n], mapped[n:] = layout.mapped, False
        if not good[:n].all():
            operator = rebuild_operator(layout, good[:n], kernel=kernel, method=method)
            rebuilding[np.flatnonzero(~good[:n])] = np.pad(operator, ((0, 0), (0, good[n:].sum())))
    kept = good | np.isfinite(rebuilding).all(axis=1)
    if reference == "wilson":
        terminal = channels.mask(channels.roles[role] for role in LIMB_ROLES)
    else:
        terminal = good & (mapped if (good & mapped).any() else channels.unipolar) & (reference == "mean")
    labels = tuple(label for label, keep in zip(channels.labels, kept, strict=True) if keep)
    return Completion(
        labels, good[kept], rebuilding[kept & ~good], np.flatnonzero(terminal[kept]), channels.unipolar[kept]
    )
