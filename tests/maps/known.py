"""Studies put together from given potentials and limits, so that a map's right answer is known."""

from dataclasses import replace

import numpy as np

from bspm.geometry.builtin import builtin_layout
from bspm.model.beats import Beats
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.study import Applied, Source, Study
from bspm.model.template import Template
from bspm.model.waves import Waves

LIMITS_MS = {
    "p_onset": 50.3,
    "p_offset": 150.0,
    "qrs_onset": 200.25,
    "qrs_offset": 290.5,
    "t_onset": 380.0,
    "t_peak": 480.0,
    "t_offset": 580.75,
}
DURATION_MS = 700


def study_of(uv, layout, *, rate_hz=1000.0, limits_ms=LIMITS_MS, bad=(), scatter_uv=None, subject="Known"):
    """Each lead has the common limits as its own, one millisecond later for each row."""
    common = np.array([limits_ms.get(point, np.nan) for point in POINTS], float)
    one = np.zeros(1)
    return Study(
        template=Template(
            uv=uv,
            labels=layout.labels,
            rate_hz=rate_hz,
            fiducial_ms=limits_ms["qrs_onset"] + 40,
            n_beats=1,
            rr_ms=None,
            noise_uv=np.ones(len(uv)),
            scatter_uv=np.zeros((0, *uv.shape)) if scatter_uv is None else scatter_uv,
        ),
        beats=Beats(
            samples=one.astype(int),
            fractions=one,
            times_s=one,
            rr_ms=one + np.nan,
            classes=one.astype(int),
            correlations=one + 1,
            averaged=one == 0,
            reasons=("",),
        ),
        waves=Waves(
            **{f"{point}_ms": limits_ms.get(point) for point in POINTS},
            per_lead_ms=common + np.arange(len(uv))[:, None],
        ),
        layout=layout,
        bad_leads=dict.fromkeys(bad, "flat"),
        settings=Settings().changed(study={"subject": subject}),
        source=Source(name="", path=None, fingerprint=subject, format="array", n_samples=uv.shape[1]),
        applied=Applied(reference="wilson", baseline="none", knot_ms=None, mains_hz=None),
    )


def times_ms(rate_hz=1000.0):
    return np.arange(int(DURATION_MS * rate_hz / 1000) + 1) * 1000 / rate_hz


def left_to_right(layout):
    """+1 under the left arm and -1 under the right, fading towards the head and the waist."""
    turn, height_mm = layout.unrolled.T
    return -np.cos(2 * np.pi * turn) * np.exp(-((height_mm / 250) ** 2))


def dipole_study(layout=None, **options):
    """A QRS that is positive on the left, and a T wave that is positive in front."""
    layout = layout or builtin_layout("cardiag80")
    qrs, t = (np.exp(-(((times_ms() - at) / width) ** 2)) for at, width in ((245, 15), (480, 45)))
    front = np.sin(2 * np.pi * layout.unrolled[:, 0])
    return study_of(950 * np.outer(left_to_right(layout), qrs) + 280 * np.outer(front, t), layout, **options)


def relabelled(layout, old, new):
    return replace(layout, labels=tuple(new if label == old else label for label in layout.labels))
