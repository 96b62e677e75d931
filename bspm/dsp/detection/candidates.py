"""Every bump of wavelet energy that could be a beat, with the leads weighted by their local noise."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit

from bspm.dsp.detection.peaks import local_maxima, running_median, running_windows
from bspm.dsp.quadratic_spline import bridged, smoothed, transform
from bspm.model.arrays import Floats, Ints, Mask

RATE_HZ = 125.0  # the finest scale holds mains and muscle, so the transform starts one scale up
MARGIN = 64  # zeros before and after the bands, so that no window leaves them
_FRAME, _BLOCK, _GROUP = (
    8,
    64,
    256,
)  # in samples: energy is summed by frame, noise found by block, size by group
_NOISE_FRAMES, _NOISE_QUANTILE = 24, 0.35  # at 220 a minute, over a third of the frames still hold no QRS
_NEAR_GROUPS, _FAR_GROUPS = 2, 12
_APART = 4  # in pairs of samples: 64 ms
_LEAST = 0.002  # of the usual beat's energy
_TINY = np.float32(1e-12)
_BEFORE_AND_AFTER = np.array([3, 5, 7, 10, 13, 17, 22, 28])  # in pairs of samples: 48 to 450 ms
_RIVALS = (4, 6, 10, 16)  # in slots of 128 ms


@dataclass(frozen=True)
class Candidates:
    samples: Ints  # in the bands
    traits: Floats  # candidates x traits: logarithms of ratios, so free of sign, scale and the leads' order
    sizes: Floats  # the logarithm of the energy in each band
    bands: Floats  # the curvature (14-31 Hz) and the slopes at 8-28, 4-14 and 2-7 Hz, x leads x samples
    weights: Floats  # candidates x leads


def find_candidates(uv: Floats, rate_hz: float) -> Candidates:
    bands = _bands(uv, rate_hz)
    frames = np.empty((*bands.shape[:2], bands.shape[2] // _FRAME), np.float32)
    _frame_energy(bands.ravel(), frames.ravel())
    noise, alive = _noise(frames)
    near, far = _levels(frames)
    usual = far[1] + _TINY
    # A lead counts by the inverse of its noise; one that is flat, or shows no beats above it, hardly at all.
    relative = (noise[:2] / (far[:2] + _TINY)).mean(axis=0)
    shares = (alive + np.float32(1e-3)) * np.minimum(4 * near[1] / usual, 1)
    shares /= (relative + 0.002) * (1 + 20 * relative)
    weights = shares / (shares.sum(axis=0) + _TINY) / usual
    joint = np.zeros((len(bands), bands.shape[2] // 2), np.float32)
    _joint_energy(bands, np.ascontiguousarray(weights, np.float32), joint, np.empty_like(joint[0]))
    noise, near, far = (np.einsum("blk,lk->bk", part, weights) + _TINY for part in (noise, near, far))

    trust = 1 / (noise[:3] + 0.02 * far[:3])
    trust /= (trust * far[:3]).sum(axis=0)
    envelope = np.einsum("bkt,bk->kt", joint[:3].reshape(3, -1, _BLOCK // 2), 4 * trust).ravel()
    peaks = local_maxima(envelope, _APART)
    inside = (2 * peaks >= MARGIN - 2) & (2 * peaks <= MARGIN + uv.shape[1] * RATE_HZ / rate_hz + 1)
    peaks = peaks[inside & (envelope[peaks] > _LEAST)]
    blocks = peaks // (_BLOCK // 2)
    sizes = 4 * joint[:, peaks] + _TINY
    offsets = np.concatenate([-_BEFORE_AND_AFTER, _BEFORE_AND_AFTER])[:, None]
    ratios = [
        sizes / near[:, blocks],
        sizes[:2] / far[:2, blocks],
        noise[:, blocks] / sizes,
        sizes[[0, 2, 3]] / sizes[1],
        envelope.take(peaks + offsets) / envelope[peaks],
        4 * joint[3].take(peaks + offsets[1::2]) / sizes[3],
        *_rivals(peaks, envelope[peaks]),
    ]
    traits = np.concatenate(ratios, dtype=np.float32)
    np.log(np.clip(traits, 3e-4, 300, out=traits), out=traits)
    return Candidates(2 * peaks, traits.T, np.log(sizes.T), bands, np.ascontiguousarray(weights.T[blocks]))


def _bands(uv: Floats, rate_hz: float) -> Floats:
    signal = smoothed(uv, rate_hz, RATE_HZ)
    whole = bridged(signal)
    whole /= np.maximum(whole.max(axis=1), -whole.min(axis=1))[:, None] + np.finfo(np.float32).tiny
    n = whole.shape[1] - 1
    bands = np.zeros((4, len(uv), -(-(n + 2 * MARGIN) // _GROUP) * _GROUP), np.float32)
    body = transform(whole, 4, out=bands[:, :, MARGIN : MARGIN + n])
    body[0, :, [0, -1]] = 0
    np.subtract(body[1, :, 2:], body[1, :, :-2], out=body[0, :, 1:-1])
    if whole is not signal:
        body *= np.isfinite(signal[:, 1:])
    return bands


def _noise(frames: Floats) -> tuple[Floats, Mask]:
    """By block: each band's and lead's energy between the beats, and whether the lead has no flat stretch."""
    windows = running_windows(np.where(frames > 0, frames, np.inf), _NOISE_FRAMES, _BLOCK // _FRAME)
    noise = windows[..., int(_NOISE_QUANTILE * _NOISE_FRAMES)]
    return np.where(noise < np.inf, noise, 0), windows[1, ..., -1] < np.inf


def _levels(frames: Floats) -> tuple[Floats, Floats]:
    """By block: each band's and lead's usual energy in a beat, over 10 s and over 50 s."""
    pairs = frames.copy()
    pairs[..., 1:] += frames[..., :-1]
    highest = pairs.reshape(*frames.shape[:2], -1, _GROUP // _FRAME).max(axis=-1)
    # The last group can hold a mere sliver of the signal.
    if highest.shape[-1] > 1:
        highest[..., -1] = highest[..., -2:].max(axis=-1)
    near, far = (running_median(highest, reach) for reach in (_NEAR_GROUPS, _FAR_GROUPS))
    return np.repeat(near, _GROUP // _BLOCK, axis=-1), np.repeat(far, _GROUP // _BLOCK, axis=-1)


@njit(cache=True, nogil=True, fastmath=True)
def _frame_energy(samples: Floats, frames: Floats) -> None:
    for frame in range(len(frames)):
        total = np.float32(0)
        for i in range(_FRAME):
            total += samples[np.uint64(frame * _FRAME + i)] ** 2
        frames[frame] = total


@njit(cache=True, nogil=True, fastmath=True)
def _joint_energy(bands: Floats, weights: Floats, joint: Floats, sharp: Floats) -> None:
    """Each band's energy over the weighted leads and pairs of samples, blurred by [1, 4, 6, 4, 1] / 16."""
    for band in range(len(bands)):
        for i in range(len(sharp)):
            sharp[i] = 0
        for lead in range(bands.shape[1]):
            for block in range(weights.shape[1]):
                samples, sums = bands[band, lead, block * _BLOCK :], sharp[block * (_BLOCK // 2) :]
                weight = weights[lead, block] / np.float32(16)
                for i in range(_BLOCK // 2):
                    sums[i] += weight * (samples[2 * i] ** 2 + samples[2 * i + 1] ** 2)
        for i in range(len(sharp) - 4):
            inner = np.float32(4) * (sharp[i + 1] + sharp[i + 3]) + np.float32(6) * sharp[i + 2]
            joint[band, i + 2] = sharp[i] + inner + sharp[i + 4]


def _rivals(peaks: Ints, heights: Floats) -> Iterator[Floats]:
    """The highest peak in growing spans before and after each, as a share of its own height."""
    slots = peaks // 8 + _RIVALS[-1]
    highest = np.zeros(slots.max(initial=0) + _RIVALS[-1] + 1, np.float32)
    np.maximum.at(highest, slots, heights)
    for side in (-1, 1):
        so_far = np.zeros_like(heights)
        for step in range(2, _RIVALS[-1] + 1):
            np.maximum(so_far, highest.take(slots + side * step), out=so_far)
            if step in _RIVALS:
                yield so_far[None] / heights
