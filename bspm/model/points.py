"""The names of the eleven wave points, and of the spans between them."""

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

WAVE_LIMITS = {
    "p": ("p_onset", "p_offset"),
    "qrs": ("qrs_onset", "qrs_offset"),
    "t": ("qrs_offset", "t_offset"),
}
"""The spans of the three loops. T starts at the QRS end, so that QRS and T add up to the gradient."""
