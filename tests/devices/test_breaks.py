"""A break that a file declares is honoured by the whole analysis."""

import numpy as np
import pytest

import bspm
from bspm.analysis.signals import conditioned
from bspm.devices.biosemi_status import CMS_IN_RANGE, NEW_EPOCH
from tests.devices.samples import edf_bytes

RATE_HZ, BREAK = 1000, 12_000
STEP_UV = 20_000


@pytest.fixture(scope="module")
def clean(recording_file):
    """Twelve leads without their offsets, and their beats."""
    uv = bspm.read(recording_file).read(0, 24_000)[20:44:2]
    uv = (uv - np.median(uv, axis=1, keepdims=True)).round()
    return uv, bspm.analyze(bspm.Recording.from_array(uv, rate_hz=RATE_HZ)).beats.samples


def paused(uv, labels):
    status = np.full(uv.shape[1], CMS_IN_RANGE)
    status[BREAK : BREAK + RATE_HZ] |= NEW_EPOCH
    return edf_bytes(np.vstack([uv, status]), labels=(*labels, "Status"), per_record=RATE_HZ)


def discontinuous(uv, labels):
    starts = [b"+%d\x14\x14\0" % (n + 7 * (n * RATE_HZ >= BREAK)) for n in range(uv.shape[1] // RATE_HZ)]
    return edf_bytes(uv, labels=labels, per_record=RATE_HZ, kind="BDF+D", notes=starts)


@pytest.mark.parametrize("write", [paused, discontinuous])
def test_no_filter_beat_or_interval_spans_a_break_with_a_step(saved, clean, write):
    uv, true_beats = clean
    labels = [f"A{n}" for n in range(1, 13)]
    step = STEP_UV * np.linspace(-1, 1, 12).round(1)[:, None] * (np.arange(uv.shape[1]) >= BREAK)
    settings = bspm.Settings().changed(filters={"butterworth": True})
    level, stepped = (
        bspm.analyze(bspm.read(saved(write(values, labels), name)), settings=settings)
        for name, values in (("level.bdf", uv), ("stepped.bdf", uv + step))
    )
    assert [segment.start for segment in stepped.recording.segments] == [0, BREAK]

    beats = stepped.beats
    assert np.abs(beats.samples[:, None] - true_beats).min(axis=1).max() < 40
    assert len(beats) >= len(true_beats) - 1
    assert np.flatnonzero(np.isnan(beats.rr_ms)).tolist() == [0, np.searchsorted(beats.samples, BREAK)]
    around = (BREAK - RATE_HZ, BREAK + RATE_HZ)
    assert np.abs(conditioned(stepped, *around) - conditioned(level, *around)).max() < 10
