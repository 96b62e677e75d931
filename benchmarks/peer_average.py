"""The chain that bspm is timed against: MNE and SleepECG, from an ActiveTwo file to an averaged beat.

python benchmarks/peer_average.py FILE.bdf
"""

import sys

import mne
import numpy as np
from sleepecg import detect_heartbeats

LIMBS = ["EXG1", "EXG2", "EXG3"]


def averaged_beat(path):
    mne.set_log_level("error")
    raw = mne.io.read_raw_bdf(path, preload=True)
    raw.pick("eeg").set_eeg_reference(LIMBS).filter(l_freq=0.5, h_freq=250)
    right_arm, left_arm = raw.get_data(LIMBS[:2])
    samples = detect_heartbeats(left_arm - right_arm, raw.info["sfreq"])
    beats = mne.Epochs(
        raw, np.outer(samples, [1, 0, 0]) + np.array([0, 0, 1]), tmin=-0.3, tmax=0.5, baseline=(-0.08, -0.06)
    )
    return beats.average()


if __name__ == "__main__":
    print(averaged_beat(sys.argv[1]))
