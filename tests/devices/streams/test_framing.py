import numpy as np
import pytest

import bspm
from bspm.devices.streams.actiview import biosemi_labels, decoded
from bspm.devices.streams.framing import channel_count, ends_in_status, is_noise
from tests.amplifier import CMS_IN_RANGE, RATE_HZ, encoded, simulated, steps_of


def second(**options):
    return steps_of(simulated(2, **options).recording)[:, :RATE_HZ]


def test_values_are_three_bytes_signed_and_least_first():
    assert decoded(bytes.fromhex("010000 ffffff ffff7f 000080 563412")).tolist() == [
        *(1, -1, 2**23 - 1, -(2**23), 0x123456)
    ]


@pytest.mark.parametrize("count", [3, 8, 33, 64, 67])
def test_the_count_is_found_whatever_was_expected(count):
    values = decoded(encoded(second()[:count]))
    for expected in (None, count, count - 1, count + 1, count + 8, 2 * count, count // 2):
        assert channel_count(values, expected) == count, expected


@pytest.mark.parametrize("options", [{"offset_mv": 0}, {"noise": 0}, {"offset_mv": 0, "wander_uv": 0}])
def test_a_right_count_stands_without_offsets_too(options):
    assert channel_count(second(**options).T.ravel(), 67) == 67


def test_white_noise_says_nothing():
    values = np.random.default_rng(0).normal(0, 300, 40_000).astype(int)
    assert (channel_count(values, 40), channel_count(values)) == (40, None)
    assert not is_noise(values, 40)
    assert is_noise(decoded(np.random.default_rng(0).bytes(30_000)), 40)


@pytest.mark.parametrize("name", ["Newtest17-256.bdf", "mne_test_73ch.bdf"])
def test_real_activetwo_values_are_counted(data, name):
    recording = bspm.read(data / "formats" / "bdf" / name)
    steps = steps_of(recording)[:, : round(recording.rate_hz)]
    values, count = np.vstack([steps, np.full(steps.shape[1], CMS_IN_RANGE)]).T.ravel(), len(steps) + 1
    assert {channel_count(values, each) for each in (None, count, count - 1, count + 8, 2 * count)} == {count}
    assert ends_in_status(values, count)
    assert not ends_in_status(steps.T.ravel(), count - 1)


def test_channels_are_named_as_actiview_orders_them():
    assert biosemi_labels(72)[62:66] == ("B31", "B32", "EXG1", "EXG2")
    assert biosemi_labels(271)[-8:-5] == ("EXG8", "GSR1", "GSR2")
    assert biosemi_labels(70) == ()
