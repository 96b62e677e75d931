import numpy as np
import pytest

from tests import ptb


@pytest.fixture(scope="module")
def records(data):
    return [ptb.record(data, name) for name in ptb.CROSS_CHECK_MS]


def test_kors_follows_the_measured_frank_leads(records):
    assert np.mean([record.kors for record in records], axis=0).min() >= 0.9


def test_the_filtered_qrs_agrees_with_the_cross_check(records):
    errors_ms = np.abs([record.error_ms for record in records])
    assert np.median(errors_ms) <= 5
    assert np.count_nonzero(errors_ms > 12) <= 2


def test_a_burst_lengthens_a_healthy_qrs_and_raises_its_dimension(records):
    for record in records:
        if record.name not in ptb.INFARCTS:
            assert 25 <= record.burst_ms <= 50, record
            assert record.burst_dimension > 0, record


def test_the_nijmegen_subjects_12_leads(data):
    assert min(ptb.nijmegen(data)[0]) >= 0.99
