import pytest

import bspm
from bspm.analysis.late_potentials import late_potentials
from bspm.simulate.recording import simulate
from bspm.viewer.widgets.controls import Choice


@pytest.fixture(scope="module")
def quiet():
    simulation = simulate(bspm.read_layout("cardiag80"), seconds=12, rate_hz=1000, noise=0.05)
    return bspm.analyze(simulation.recording, layout=simulation.layout)


def test_a_dragged_limit_changes_the_values_at_once_and_the_verdict_on_release(open_window, quiet):
    user, qrs = open_window(quiet, workspace="late_potentials"), late_potentials(quiet).qrs
    panel, measures = user.panel("Filtered QRS"), user.panel("Measures")
    plot, live = panel.plot, []
    assert measures.verdict.text().startswith("No late potentials")
    assert f"{qrs.fqrs_ms:.1f} ms" in panel.values.text()

    plot.limit_dragged.connect(lambda: live.append(float(panel.values.text().split()[1])))
    user.drag(plot, plot.pixel_at(qrs.offset_ms), plot.pixel_at(qrs.offset_ms + 40))
    assert live == pytest.approx([qrs.fqrs_ms + 20, qrs.fqrs_ms + 40], abs=1.5)
    assert measures.model.rows[0][1] == pytest.approx(qrs.fqrs_ms + 40, abs=1.5)
    assert measures.verdict.text() == "Late potentials: 3 of 3 criteria met."
    assert user.session.study.settings.averaging.before_ms == quiet.template.fiducial_ms
    assert "set by hand" in measures.notes.text()

    user.drag(plot, plot.pixel_at(qrs.onset_ms), plot.pixel_at(qrs.offset_ms + 80))
    assert measures.model.rows[0][1] == pytest.approx(10)  # the limits cannot cross
    p_plot = user.panel("Filtered P").plot
    onset_ms = p_plot.limits["p_onset"]
    user.drag(p_plot, p_plot.pixel_at(onset_ms), p_plot.pixel_at(onset_ms - 20))
    assert measures.model.rows[5][1] == pytest.approx(late_potentials(quiet).p.duration_ms + 20, abs=1.5)
    user.push("Find limits again")
    assert plot.limits["qrs_offset"] == qrs.offset_ms

    user.push("5 µV")
    assert plot.viewRange()[1][1] < 6
    user.choose(user.window.findChild(Choice, "highpass_hz"), "25 Hz")
    assert "belong to 40-250 Hz" in measures.verdict.text()


def test_the_maps_the_attractor_and_the_noise_are_drawn(open_window, quiet, tmp_path):
    user = open_window(quiet, workspace="late_potentials")
    torso, flat = user.panel("Torso"), user.panel("Flat map")
    durations = [user.pixels(panel.view) for panel in (torso, flat)]
    user.push("RMS40")
    for panel, before in zip((torso, flat), durations, strict=True):
        assert panel.current()[0].unit == "µV"
        assert (user.pixels(panel.view) != before).any(axis=2).mean() > 0.03

    canvas = user.panel("Attractor").canvas
    pixels = user.pixels(canvas)
    assert (pixels.max(axis=2) - pixels.min(axis=2) > 80).sum() > 100
    assert user.count(user.panel("Noise between beats").canvas, "#d55e00", within=50) > 100
    by_count = user.panel("Noise by beats")
    user.export(by_count, "Save values", tmp_path / "noise.csv")
    assert len((tmp_path / "noise.csv").read_text().splitlines()) == 1 + quiet.template.n_beats
    user.export(user.panel("Measures"), "Save values", tmp_path / "late.csv")
    assert "Verdict,No late potentials" in (tmp_path / "late.csv").read_text(encoding="utf-8")
