"""The published matrices between electrodes, the 12 leads and Frank's X, Y, Z."""

import numpy as np

from bspm.model.leads import CHEST_ROLES

EIGHT_LEADS = (*CHEST_ROLES, "I", "II")
"""The independent ones of the 12 leads, in the order of the matrices below."""

# Frank 1956. Rows X, Y, Z; columns as in `FRANK_ROLES`: A, C, E, F, H, I, M.
FRANK = np.array(
    [
        [0.610, 0.171, 0, 0, 0, -0.781, 0],
        [0, 0, 0, 0.655, -1, 0, 0.345],
        [0.133, -0.231, -0.374, 0, 0, -0.264, 0.736],
    ]
)

# Dower 1980: the eight leads from X, Y, Z.
DOWER = np.array(
    [
        [-0.515, 0.044, 0.882, 1.213, 1.125, 0.831, 0.632, 0.235],
        [0.157, 0.164, 0.098, 0.127, 0.127, 0.076, -0.235, 1.066],
        [-0.917, -1.387, -1.277, -0.601, -0.086, 0.230, 0.059, -0.132],
    ]
).T

INVERSE_DOWER = np.linalg.pinv(DOWER)

# The regression of Kors 1990: X, Y, Z from the eight leads.
KORS = np.array(
    [
        [-0.13, 0.05, -0.01, 0.14, 0.06, 0.54, 0.38, -0.07],
        [0.06, -0.02, -0.05, 0.06, -0.17, 0.13, -0.07, 0.93],
        [-0.43, -0.06, -0.14, -0.20, -0.11, 0.31, 0.11, -0.23],
    ]
)

# Einthoven and Goldberger: I, II, III, aVR, aVL, aVF from I and II.
LIMB_FROM_TWO = np.array([[1, 0], [0, 1], [-1, 1], [-0.5, -0.5], [1, -0.5], [-0.5, 1]])

TWELVE_FROM_EIGHT = np.block([[np.zeros((6, 6)), LIMB_FROM_TWO], [np.eye(6), np.zeros((6, 2))]])

# The eight leads from RA, LA, LL, V1 .. V6: the chest against Wilson's terminal, LA - RA and LL - RA.
EIGHT_FROM_ELECTRODES = np.block(
    [[np.full((6, 3), -1 / 3), np.eye(6)], [np.array([[-1, 1, 0], [-1, 0, 1]]), np.zeros((2, 6))]]
)
