import re

import numpy as np
import pytest
from matplotlib.text import Text

from bspm.analysis.time_frequency import time_frequency
from bspm.analysis.vectors import vectors
from bspm.figures.ecg_paper import ecg_paper
from bspm.figures.late_potentials import late_potentials_figure
from bspm.figures.loops import all_points_uv, housing, seat
from bspm.figures.saving import save_figure
from bspm.figures.time_frequency import FIGURES, scalogram_figure
from bspm.figures.vectors import vectors_figure
from bspm.model.errors import InputError
from bspm.model.leads import TWELVE_LEADS
from tests.xyz_beats import beat, changed, study_with


def on_page_mm(figure, gid):
    line = next(line for line in figure.axes[0].lines if line.get_gid() == gid)
    return line.get_transform().transform(line.get_xydata()) / figure.dpi * 25.4


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize(("speed", "gain"), [(25, 10), (50, 5)])
def test_ecg_paper_is_true_to_scale(speed, gain, tmp_path):
    uv = np.zeros((12, 700))
    uv[:, 200:401] = 1500  # for 200 ms
    figure = ecg_paper(study_with(uv, TWELVE_LEADS), speed_mm_s=speed, gain_mm_mv=gain)
    x, y = on_page_mm(figure, "V3").T
    assert (np.ptp(x[y > y.mean()]), np.ptp(y)) == pytest.approx((0.2 * speed, 1.5 * gain))
    assert np.ptp(on_page_mm(figure, "1 mV")[:, 1]) == pytest.approx(gain)
    save_figure(figure, tmp_path / "ecg.pdf")
    box = re.search(rb"MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", (tmp_path / "ecg.pdf").read_bytes())
    assert [float(points) * 25.4 / 72 for points in box.groups()] == pytest.approx([297, 210])


def test_a_strip_shows_the_beats_at_their_times(study):
    x, y = on_page_mm(ecg_paper(study, start_s=5), "II").T
    left_mm = on_page_mm(ecg_paper(study, start_s=5), "I")[0, 0]
    assert np.abs(study.beats.times_s - 5 - (x[y.argmax()] - left_mm) / 25).min() < 0.03
    with pytest.raises(InputError, match="Nothing was recorded at 99 s"):
        ecg_paper(study, start_s=99)


def test_the_planes_show_the_loop_as_seen_from_the_front_above_and_the_left(study):
    x, y, z = vectors(study).loops["qrs"].xyz_uv
    figure = vectors_figure(study)
    for axes, expected in zip(figure.axes[-3:], [(x, -y), (x, z), (z, -y)], strict=True):
        assert any(np.array_equal(line.get_xydata().T, expected) for line in axes.lines)
    assert "interpolated" in texts(figure)


def test_the_loops_stay_inside_the_chest(study):
    points_uv, torso = all_points_uv(vectors(study)), housing(study)
    centre_mm, mm_per_uv = seat(points_uv, torso)
    belt = torso.vertices_mm[np.abs(torso.vertices_mm[:, 2] - centre_mm[2]) < 20, :2]
    across = centre_mm[:2] + mm_per_uv * points_uv[[0, 2]].T
    assert ((belt.min(axis=0) < across) & (across < belt.max(axis=0))).all()
    assert np.ptp(across, axis=0).max() > 100


@pytest.mark.parametrize("axis", ["linear", "log"])
def test_a_burst_is_drawn_at_its_time_and_frequency(axis):
    times_ms = np.arange(700)
    uv = np.sin(2 * np.pi * 0.08 * times_ms) * np.exp(-(((times_ms - 420) / 40) ** 2))
    study = changed(study_with([uv], ["A"]), scalogram={"frequency_axis": axis, "colour_scale": "linear"})
    figure = scalogram_figure(time_frequency(study))
    figure.canvas.draw()
    axes, green = figure.axes[1], np.asarray(figure.canvas.buffer_rgba())[::-1, :, 1]
    (left, bottom), (right, top) = axes.transData.transform([(300, 30), (550, 250)]).astype(int)
    rows, columns = np.nonzero(green[bottom:top, left:right] > 240)
    found = axes.transData.inverted().transform((left + columns.mean(), bottom + rows.mean()))
    assert found == pytest.approx((420, 80), abs=3)


def test_a_label_is_no_mathematics_and_a_bare_qrs_has_its_figures():
    name, limits_ms = r"$\nonsense$", {"qrs_onset": 200, "qrs_offset": 290}
    study = study_with([*beat(), 0 * beat()[0]], [*"XYZ", name], subject=name, limits_ms=limits_ms)
    flat = time_frequency(changed(study, scalogram={"lead": name, "colour_scale": "log"}))
    figures = [
        vectors_figure(study),
        late_potentials_figure(study),
        *(draw(flat) for draw in FIGURES.values()),
    ]
    for figure in figures:
        figure.canvas.draw()
        assert r"\$\nonsense\$" in texts(figure)
    assert "no P wave" in texts(figures[1])
