"""Plain numbers on a logarithmic axis."""

from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter


def round_log_ticks(axis: Axis) -> None:
    """1, 2, 5, 10 ... in place of powers of ten."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
