"""The names of the eleven wave points."""

POINTS = (
    "p_onset",
    "p_peak",
    "p_offset",
    "qrs_onset",
    "q_peak",
    "r_peak",
    "s_peak",
    "qrs_offset",
    "t_onset",
    "t_peak",
    "t_offset",
)
"""In the order in which they occur."""
