"""The derived leads and Simson's analysis on public recordings, for the tests and the benchmark."""

from typing import NamedTuple

import numpy as np

import bspm
from bspm.analysis.late_potentials import late_potentials
from bspm.analysis.leads import twelve_leads, xyz
from bspm.dsp.fractal import attractor
from bspm.dsp.simson import simson
from tests import measured
from tests.xyz_beats import burst, changed

# The filtered QRS durations of an independent computation: a cross-check, not a clinical reference.
CROSS_CHECK_MS = {
    "s0010_re": 133,
    "s0031lre": 88,
    "s0291lre": 97,
    "s0302lre": 91,
    "s0305lre": 83,
    "s0306lre": 87,
    "s0308lre": 93,
    "s0311lre": 88,
    "s0328lre": 81,
    "s0436_re": 100,
}
INFARCTS = ("s0010_re", "s0031lre")


class Record(NamedTuple):
    name: str
    kors: list
    inverse_dower: list
    error_ms: float
    burst_ms: float  # by how much a 15 µV, 40 ms burst after the QRS end lengthens it
    burst_dimension: float  # and by how much it raises the fractal dimension
    verdict: str


def correlations(found, true):
    return [np.corrcoef(one, other)[0, 1] for one, other in zip(found, true, strict=True)]


def record(data, name):
    study = bspm.analyze(bspm.read(data / f"ecg/ptbdb/{name}.hea"))
    found = late_potentials(study)
    frank = found.leads.uv
    assert found.leads.method == "recorded"
    late = simson(frank + burst(frank.shape[1], found.qrs.offset_ms), study.template.rate_hz)
    return Record(
        name,
        *(
            correlations(xyz(changed(study, vectors={"xyz_source": source})).uv, frank)
            for source in ("kors", "inverse_dower")
        ),
        found.qrs.fqrs_ms - CROSS_CHECK_MS[name],
        late.fqrs_ms - found.qrs.fqrs_ms,
        attractor(late).dimension - found.attractor.dimension,
        str(found.verdict),
    )


def nijmegen(data):
    """The correlations of the derived 12 leads and X, Y, Z with those that come with the subject."""
    folder, study = data / "torso/nijmegen", measured.nijmegen(data).study()
    order = [0, 1, 2, 9, 10, 11, 3, 4, 5, 6, 7, 8]  # the file has the augmented leads last
    front, left, up = measured.ecgsim_uv(folder / "VCG_(Frank).refECG")[7:]
    return (
        correlations(twelve_leads(study).uv, measured.ecgsim_uv(folder / "standard_12.refECG")[order]),
        correlations(xyz(study).uv, [left, -up, -front]),
    )
