"""Train the delineator's network, in a few minutes: `python training/delineator.py FOLDER`."""

from functools import partial
from pathlib import Path

import examples
import folds
import numpy as np
import wfdb
from gradients import Node, recorded_layer
from variations import Variations

from bspm.devices.output import replacing
from bspm.dsp.delineation import network
from bspm.dsp.quadratic_spline import RATE_HZ, smoothed

WIDTHS = (16, 24, 32, 40)  # channels at each level
BATCH = {"ludb": 20, "qtdb": 10, "drawn": 2}
DRAWN_TRAINS, STEPS = 1000, 8000
PEAK_STEP, WEIGHT_DECAY = 0.015, 0.03
BLUR = np.array([1.5, 1.5, 1.5, 1.0, 1.2, 3.0, 1.5, 2.0], np.float32)  # of each point's mark, in samples


def load(folder: Path, hold_out: int | None, rng: np.random.Generator) -> dict[str, list[examples.Examples]]:
    """For each source, the examples of each record."""
    sources = {}
    for name, read in [("ludb", partial(examples.ludb, rng=rng)), ("qtdb", examples.qtdb)]:
        sources[name] = [
            examples.joined(read(stem)) for stem in folds.training_records(folder / name, hold_out)
        ]
    return sources | {"drawn": [examples.drawn(rng) for _ in range(DRAWN_TRAINS)]}


def load_noise(folder: Path) -> np.ndarray:
    records = [wfdb.rdrecord(str(folder / "nstdb" / name)) for name in ("bw", "ma", "em")]
    noise = np.array([smoothed(record.p_signal.T, record.fs, RATE_HZ)[0] for record in records])
    return noise / noise.std(axis=1, keepdims=True)


def draw_batch(sources: dict[str, list[examples.Examples]], rng: np.random.Generator) -> examples.Examples:
    """Every record is as likely as any other of its source, however many beats it has."""
    beats = []
    for name, count in BATCH.items():
        for index in rng.integers(len(sources[name]), size=count):
            record = sources[name][index]
            beat = rng.integers(len(record.own))
            beats.append([part[beat : beat + 1] for part in record])
    return examples.joined(beats)


def first_weights(rng: np.random.Generator) -> dict[str, np.ndarray]:
    shapes = {"out": (WIDTHS[0], 2 * len(network.LEARNED), 0.1)}
    for level, (finer, width) in enumerate(zip((11, *WIDTHS), WIDTHS, strict=False)):
        shapes |= {f"down{level}": (6 * finer, width, 1), f"mix{level}": (3 * width, width, 0.4)}
        if level:
            shapes |= {f"up{level}": (width, 2 * finer, 0.5), f"join{level}": (3 * finer, finer, 0.4)}
    shapes |= {f"wide{dilation}": (3 * WIDTHS[-1], WIDTHS[-1], 0.4) for dilation in network.DILATIONS}
    weights = {}
    for name, (inputs, outputs, gain) in shapes.items():
        weights[name] = rng.normal(0, gain * np.sqrt(2 / inputs), (inputs + 1, outputs)).astype(np.float32)
        weights[name][-1] = -4 if name == "out" else 0
    return weights


def loss_and_gradient(log_odds: np.ndarray, points: np.ndarray) -> tuple[float, np.ndarray]:
    """The cross-entropy over each point's samples and its absence. Unmarked points count for nothing."""
    log_odds = np.ascontiguousarray(log_odds.transpose(0, 2, 1))
    top = np.maximum(log_odds.max(axis=2, keepdims=True), 0)
    odds = np.exp(np.maximum(log_odds - top, -30))
    total = odds.sum(axis=2, keepdims=True) + np.exp(-top)
    present, marked = np.isfinite(points)[..., None], ~np.isnan(points)[..., None]
    places = np.where(present, points[..., None], 0).astype(np.float32)
    away = (np.arange(network.LENGTH, dtype=np.float32) - places) / BLUR[:, None]
    target = np.exp(-np.minimum(away**2 / 2, 30))
    target *= present / target.sum(axis=2, keepdims=True)
    loss = marked * (np.log(total) + top - (target * log_odds).sum(axis=2, keepdims=True))
    gradient = marked * (odds / total - target) / len(points)
    return float(loss.sum() / marked.sum()), np.ascontiguousarray(gradient.transpose(0, 2, 1))


def orthogonalised(matrix: np.ndarray) -> np.ndarray:
    """The matrix with its singular values brought near to 1, by Newton-Schulz steps, as in Muon."""
    if len(matrix) < matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(4):
        gram = matrix.T @ matrix
        matrix = 3.4445 * matrix + matrix @ (2.0315 * gram @ gram - 4.775 * gram)
    return matrix


def train(sources, vary: Variations, steps: int, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Orthogonalised momentum, with a short warm-up and a step that falls to zero."""
    weights, gradients, losses = first_weights(rng), {}, []
    means = {name: np.zeros_like(matrix) for name, matrix in weights.items()}
    for step in range(1, steps + 1):
        *inputs, points = vary(draw_batch(sources, rng))
        output = network.forward(
            Node(network.features(*inputs), []), partial(recorded_layer, weights, gradients)
        )
        loss, gradient = loss_and_gradient(output.value, points)
        output.propagate(gradient)
        size = PEAK_STEP * min(step / 50, 1 - step / steps)
        norm = np.sqrt(sum(np.vdot(part, part) for part in gradients.values()))  # no batch may dominate
        for name, matrix in weights.items():
            means[name] += 0.08 * (gradients[name] / norm - means[name])
            matrix[:-1] *= 1 - size * WEIGHT_DECAY
            matrix -= size * orthogonalised(means[name] + 0.08 * gradients[name] / norm)
        losses.append(loss)
        if step % 500 == 0:
            print(f"step {step}: loss {np.mean(losses[-500:]):.3f}", flush=True)
    return weights


def main() -> None:
    options = folds.arguments(__doc__, network.WEIGHTS_FILE)
    rng = np.random.default_rng(0)
    sources = load(options.folder, options.hold_out, rng)
    weights = train(sources, Variations(load_noise(options.folder), rng), STEPS, rng)
    with replacing(options.output) as scratch:
        np.savez_compressed(scratch, **{name: matrix.astype(np.float16) for name, matrix in weights.items()})


if __name__ == "__main__":
    main()
