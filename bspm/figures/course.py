"""How alike two beats are from moment to moment."""

from matplotlib.axes import Axes

from bspm.figures.style import ACCENT, INK, MUTED, POSITIVE, SMALL_PT, WARNING, tidy
from bspm.maps.pair import LOCKS, Pair


def draw_course(sizes: Axes, likeness: Axes, pair: Pair, *, marked_ms: tuple[float, ...] = ()) -> None:
    """The RMS of both maps and of their difference, over their correlation."""
    course = pair.course
    times_ms = course.times_ms
    tidy(sizes, title="Through the beat", y="RMS (µV)")
    tidy(likeness, x=f"Time in A (ms); B is {LOCKS[pair.lock][0].lower()}{LOCKS[pair.lock][1:]}", y="r")
    sizes.plot(times_ms, course.rms_a_uv, color=INK, linewidth=1.0, label="A")
    sizes.plot(times_ms, course.rms_b_uv, color=INK, linewidth=0.8, linestyle=(0, (3, 1.5)), label="B")
    sizes.fill_between(
        times_ms, course.rms_difference_uv, color=POSITIVE, alpha=0.3, linewidth=0, label="A − B"
    )
    sizes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=3,
        frameon=False,
        fontsize=SMALL_PT - 1,
        labelcolor=MUTED,
        borderpad=0,
        handlelength=1.6,
        handletextpad=0.45,
        columnspacing=1.0,
    )
    sizes.set_ylim(bottom=0)
    sizes.tick_params(labelbottom=False)
    likeness.axhline(0, color=MUTED, linewidth=0.3)
    likeness.plot(times_ms, course.correlation, color=INK, linewidth=0.9, clip_on=False)
    likeness.set(ylim=(-1, 1), yticks=[-1, 0, 1])
    for axes in (sizes, likeness):
        axes.set_xlim(times_ms[0], times_ms[-1])
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(SMALL_PT)
        if len(marked_ms) == 1:
            axes.axvline(marked_ms[0], color=WARNING, linewidth=1.1)
        elif marked_ms:
            axes.axvspan(*marked_ms, color=ACCENT, alpha=0.12, linewidth=0, zorder=0)
