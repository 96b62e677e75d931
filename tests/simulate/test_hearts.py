"""Each heart against the criteria by which its 12 leads would be read, over many people."""

from functools import cache

import numpy as np
import pytest

from bspm.dsp.leads import EIGHT_FROM_ELECTRODES, TWELVE_FROM_EIGHT
from bspm.geometry.builtin import builtin_layout
from bspm.model.leads import TWELVE_LEADS
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate

PEOPLE = range(1, 41)


@cache
def truth(heart, seed, layout):
    return simulate(builtin_layout(layout), heart=heart, seed=seed, seconds=2, rate_hz=1000, bpm=60).truth


class Ecg:
    """One sample a millisecond, in µV from the level at QRS onset."""

    def __init__(self, heart, seed):
        beat = truth(heart, seed, "standard10")
        at = {point: round(ms - beat.around_ms[0]) for point, ms in beat.limits_ms.items()}
        uv = TWELVE_FROM_EIGHT @ EIGHT_FROM_ELECTRODES @ beat.beat_uv
        leads = dict(zip(TWELVE_LEADS, uv - uv[:, [at["qrs_onset"]]], strict=True))
        self.p = {name: lead[at["p_onset"] : at["p_offset"]] - lead[0] for name, lead in leads.items()}
        self.qrs = {name: lead[at["qrs_onset"] : at["qrs_offset"]] for name, lead in leads.items()}
        self.t = {name: lead[at["t_peak"]] for name, lead in leads.items()}
        self.qrs_ms = at["qrs_offset"] - at["qrs_onset"]
        self.pr_ms, self.qt_ms = beat.pr_ms[0], beat.qt_ms[0]

    def q_ms(self, lead):
        """How long the QRS stays under the baseline before any R wave."""
        above = np.append(self.qrs[lead] > 20, True).argmax()
        return above if self.qrs[lead][: above + 1].min() < -50 else 0

    @property
    def axis_deg(self):
        return np.degrees(np.arctan2(self.qrs["aVF"].sum() * 2 / np.sqrt(3), self.qrs["I"].sum()))


INFERIOR = ("II", "III", "aVF")
CRITERIA = {
    "normal": {
        "PR of 120 to 200 ms": lambda e: 120 <= e.pr_ms <= 200,
        "QRS of 75 to 110 ms": lambda e: 75 <= e.qrs_ms <= 110,
        "QT of 350 to 440 ms": lambda e: 350 <= e.qt_ms <= 440,
        "axis of -30 to 90 degrees": lambda e: -30 <= e.axis_deg <= 90,
        "sinus P": lambda e: 50 < e.p["II"].max() < 250 and e.p["aVR"].sum() < 0,
        "rS in V1": lambda e: 50 < e.qrs["V1"].max() < -e.qrs["V1"].min(),
        "R grows from V1 to V4": lambda e: (np.diff([e.qrs[f"V{n}"].max() for n in (1, 2, 3, 4)]) > 0).all(),
        "dominant R in V6": lambda e: e.qrs["V6"].max() > -3 * e.qrs["V6"].min(),
        "S in V1 plus R in V5 under 3.5 mV": lambda e: e.qrs["V5"].max() - e.qrs["V1"].min() < 3500,
        "no Q of 30 ms": lambda e: all(
            e.q_ms(n) < 30 for n in ("I", "II", "aVF", "V2", "V3", "V4", "V5", "V6")
        ),
        "upright T": lambda e: (
            e.t["aVR"] < 0 and all(e.t[n] > 50 for n in ("I", "II", "V3", "V4", "V5", "V6"))
        ),
    },
    "anterior-infarct": {
        "narrow QRS": lambda e: e.qrs_ms < 120,
        "Q of 40 ms in V1 to V3": lambda e: all(e.q_ms(n) >= 40 for n in ("V1", "V2", "V3")),
        "inverted T in V2 to V4": lambda e: all(e.t[n] < -100 for n in ("V2", "V3", "V4")),
        "no Q in II": lambda e: e.q_ms("II") < 30,
    },
    "inferior-infarct": {
        "narrow QRS": lambda e: e.qrs_ms < 120,
        "Q of 30 ms and 0.1 mV in two of II, III, aVF": lambda e: (
            sum(e.q_ms(n) >= 30 and e.qrs[n][:40].min() < -100 for n in INFERIOR) >= 2
        ),
        "inverted T in III and aVF": lambda e: e.t["III"] < -100 and e.t["aVF"] < 0,
        "no Q in V2 and V3": lambda e: e.q_ms("V2") == e.q_ms("V3") == 0,
    },
    "lbbb": {
        "QRS of 130 ms": lambda e: e.qrs_ms >= 130,
        "no septal Q": lambda e: e.q_ms("I") == e.q_ms("V6") == 0,
        "broad R in V6": lambda e: np.ptp(np.flatnonzero(e.qrs["V6"] > e.qrs["V6"].max() / 2)) > 45,
        "deep S in V1": lambda e: -e.qrs["V1"].min() > 5 * e.qrs["V1"].max(),
        "discordant T": lambda e: e.t["V6"] < 0 < e.t["V1"],
    },
    "rbbb": {
        "QRS of 120 ms": lambda e: e.qrs_ms >= 120,
        "rSR' in V1": lambda e: 50 < (v1 := e.qrs["V1"])[: v1.argmin()].max() < v1[v1.argmin() :].max(),
        "broad S in I and V6": lambda e: all(np.count_nonzero(e.qrs[n][40:] < -30) > 40 for n in ("I", "V6")),
        "inverted T in V1": lambda e: e.t["V1"] < 0 < e.t["V6"],
    },
}


@pytest.mark.parametrize("heart", HEARTS)
def test_the_textbook_person_meets_every_criterion(heart):
    ecg = Ecg(heart, 0)
    assert not [name for name, meets in CRITERIA[heart].items() if not meets(ecg)]


@pytest.mark.parametrize("heart", HEARTS)
def test_nine_people_in_ten_meet_each_criterion(heart):
    ecgs = [Ecg(heart, seed) for seed in PEOPLE]
    met = {name: [bool(meets(ecg)) for ecg in ecgs] for name, meets in CRITERIA[heart].items()}
    counts = {name: sum(people) for name, people in met.items()}
    print(f"{heart}: {np.all(list(met.values()), axis=0).sum()} of {len(ecgs)} meet all; {counts}")
    assert not {name: count for name, count in counts.items() if count < 0.9 * len(ecgs)}


def test_healthy_people_differ_in_axis_and_intervals():
    ecgs = [Ecg("normal", seed) for seed in PEOPLE]
    spreads = {"axis_deg": (15, 35), "qrs_ms": (4, 10), "pr_ms": (10, 25), "qt_ms": (10, 25)}
    for name, (low, high) in spreads.items():
        values = [getattr(ecg, name) for ecg in ecgs]
        print(f"{name}: {np.mean(values):.0f} ± {np.std(values, ddof=1):.0f}")
        assert low < np.std(values, ddof=1) < high


def qrs_integral(heart, seed):
    beat = truth(heart, seed, "grid192")
    inside = (beat.around_ms >= beat.limits_ms["qrs_onset"]) & (
        beat.around_ms <= beat.limits_ms["qrs_offset"]
    )
    return beat.beat_uv[:192, inside].sum(axis=1) / 1000


@pytest.fixture(scope="module")
def controls():
    return np.array([qrs_integral("normal", seed) for seed in range(1, 31)])


def test_controls_resemble_each_other_without_being_alike(controls):
    correlations = np.corrcoef(controls)[np.triu_indices(len(controls), 1)]
    sizes = np.ptp(controls, axis=1)
    print(f"correlation {np.percentile(correlations, [5, 50, 95]).round(2)}")
    print(f"size varies by {100 * sizes.std() / sizes.mean():.0f} %")
    assert 0.75 < np.median(correlations) < 0.95
    assert 0.12 < sizes.std() / sizes.mean() < 0.35


@pytest.mark.parametrize("heart", ["anterior-infarct", "inferior-infarct"])
def test_infarcts_lose_potential_over_the_wall_that_is_lost(controls, heart):
    turn, height_mm = builtin_layout("grid192").unrolled[:192].T
    precordium = (np.abs(turn - 0.31) < 0.1) & (np.abs(height_mm + 20) < 70)
    over, elsewhere = (precordium, ~precordium) if "anterior" in heart else (height_mm < -120, height_mm > 50)
    patients = np.array([qrs_integral(heart, seed) for seed in range(31, 61)])
    departures = (patients - controls.mean(axis=0)) / controls.std(axis=0, ddof=1)
    departs = departures[:, over].min(axis=1) < -2
    local = departures[:, over].mean(axis=1) < departures[:, elsewhere].mean(axis=1) - 1
    print(f"{heart}: {departs.sum()} of {len(patients)} pass -2 SD there, {local.sum()} lowest there")
    assert (departs & local).mean() >= 0.9
