"""Train the wavelet detector's two judges, in about a minute: `python training/detector.py FOLDER`."""

import warnings
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

import folds
import numpy as np
import strips
import wfdb
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from strips import Strip

from bspm.devices.output import replacing
from bspm.dsp.detection import wavelet
from bspm.dsp.detection.candidates import MARGIN, RATE_HZ, Candidates, find_candidates
from bspm.dsp.detection.context import SURE, context
from bspm.dsp.marks import BEAT_SYMBOLS

STRIPS = {"mitdb": 4000, "ludb": 3000, "drawn": 3400, "one beat": 7000}
HIDDEN = (48, 16)
WEIGHT_DECAY = {"alone": 0.005, "context": 0.02}
UNKNOWN = -1
STRESS_TEST_RECORDS = ("mitdb/118",)  # never trained on, so that the noise stress test stays a fair one


def load(folder: Path, extension: str, hold_out: int | None) -> list[tuple[Strip, np.ndarray]]:
    """Each record, and those of its beats that differ from its usual kind."""
    records = []
    for stem in folds.training_records(folder, hold_out):
        if f"{folder.name}/{stem.name}" in STRESS_TEST_RECORDS:
            continue
        record, marks = wfdb.rdrecord(str(stem)), wfdb.rdann(str(stem), extension)
        symbols = np.array(marks.symbol)
        is_beat = np.isin(symbols, BEAT_SYMBOLS)
        beats, known = marks.sample[is_beat], np.zeros(record.sig_len, bool)
        known[max(beats[0] - 100, 0) : beats[-1] + 100] = True
        for start, stop in zip(marks.sample[symbols == "["], marks.sample[symbols == "]"], strict=True):
            known[start:stop] = False  # ventricular flutter
        kinds, counts = np.unique(symbols[is_beat], return_counts=True)
        strip = Strip(np.nan_to_num(record.p_signal.T), record.fs, beats, known)
        records.append((strip, beats[symbols[is_beat] != kinds[counts.argmax()]]))
    return records


def load_noise(folder: Path) -> np.ndarray:
    noise = np.array([wfdb.rdrecord(str(folder / name)).p_signal[:, 0] for name in ("bw", "ma")])
    return noise / noise.std(axis=1, keepdims=True)


def labels(found: Candidates, strip: Strip) -> np.ndarray:
    """1 for the candidate that stands for a beat, UNKNOWN for the others close to it, else 0."""
    at = (found.samples - MARGIN) * strip.rate_hz / RATE_HZ
    result = np.where(strip.known[np.clip(at.astype(int), 0, len(strip.known) - 1)], 0, UNKNOWN)
    for beat in strip.beats:
        away_s = np.abs(at - beat) / strip.rate_hz
        close = np.flatnonzero(away_s < 0.12)
        result[close] = UNKNOWN
        if len(close) and 0 <= beat < len(strip.known) and strip.known[int(beat)]:
            result[close[np.argmax(found.sizes[close, 1] - (away_s[close] / 0.06) ** 2)]] = 1
    return result


def fit(traits: np.ndarray, truth: np.ndarray, name: str) -> dict[str, np.ndarray]:
    traits, truth = traits[truth != UNKNOWN], truth[truth != UNKNOWN]
    mean, spread = traits.mean(axis=0), traits.std(axis=0)
    model = MLPClassifier(HIDDEN, alpha=WEIGHT_DECAY[name], batch_size=512, random_state=0, warm_start=True)
    for step, updates in [(4e-3, 6000), (1e-3, 4000), (2e-4, 2000)]:
        epochs = max(round(updates * 512 / len(truth)), 1)
        model.set_params(learning_rate_init=step, max_iter=epochs, n_iter_no_change=10**6)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            model.fit((traits - mean) / spread, truth)
    print(f"{name}: {len(truth)} candidates, loss {model.loss_:.4f}", flush=True)
    matrices = [np.vstack(layer) for layer in zip(model.coefs_, model.intercepts_, strict=True)]
    matrices[0][:-1] /= spread[:, None]
    matrices[0][-1] -= mean @ matrices[0][:-1]
    return {f"{name}{layer}": matrix.astype(np.float32) for layer, matrix in enumerate(matrices)}


def all_strips(sources: dict[str, list], noise: np.ndarray) -> Iterator[Strip]:
    rng = np.random.default_rng(0)
    for name in ("mitdb", "ludb"):
        for record in islice(cycle(sources[name]), STRIPS[name]):
            yield strips.varied(strips.cut(*record, rng), noise, rng)
    for _ in range(STRIPS["drawn"]):
        strip = strips.cut(strips.drawn(rng), [], rng)
        yield strips.varied(strip, noise, rng) if rng.random() < 0.6 else strip
    for record, _ in islice(cycle(sources["ludb"] * 2 + sources["mitdb"]), STRIPS["one beat"]):
        yield strips.one_beat(record, rng)


def train(sources: dict[str, list], noise: np.ndarray) -> dict[str, np.ndarray]:
    examples, truths = [], []
    for strip in all_strips(sources, noise):
        examples.append(find_candidates(strip.uv, strip.rate_hz))
        truths.append(labels(examples[-1], strip))
    weights = fit(np.concatenate([found.traits for found in examples]), np.concatenate(truths), "alone")
    traits, doubted = [], []
    for found, truth in zip(examples, truths, strict=True):
        odds = wavelet.judge(found.traits, weights, "alone")
        doubtful = np.flatnonzero(np.abs(odds) < SURE)
        if len(doubtful):
            traits.append(context(found, odds, doubtful))
            doubted.append(truth[doubtful])
    return weights | fit(np.concatenate(traits), np.concatenate(doubted), "context")


def main() -> None:
    options = folds.arguments(__doc__, wavelet.WEIGHTS_FILE)
    sources = {
        name: load(options.folder / name, mark, options.hold_out)
        for name, mark in [("mitdb", "atr"), ("ludb", "ii")]
    }
    weights = train(sources, load_noise(options.folder / "nstdb"))
    with replacing(options.output) as scratch:
        np.savez_compressed(scratch, **weights)


if __name__ == "__main__":
    main()
