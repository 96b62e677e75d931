"""What a map's figure shows, read back from its pixels and its artists."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text

import bspm
from bspm.figures.flat import Flat
from bspm.figures.landmarks import extreme_text
from bspm.figures.map_figure import TORSO_SIDES, map_figure
from bspm.figures.projection import torso_view
from bspm.figures.scale import ColourScale, rgb
from bspm.figures.style import SKIN
from bspm.geometry.trunk import GIRTH_MM
from tests.maps.known import dipole_study, left_to_right, relabelled

STUDY = dipole_study(bad=["23"])
MAP = bspm.maps.immediate(STUDY, 245)


def pixels(figure):
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3] / 255


def colours_at(image, axes, xy):
    """The commonest colour close by, which is not that of a line or a dot."""
    columns, rows = np.rint(axes.transData.transform(xy)).astype(int).T
    patches = [
        image[len(image) - y - 2 : len(image) - y + 3, x - 2 : x + 3]
        for x, y in zip(columns, rows, strict=True)
    ]
    return np.median(np.reshape(patches, (len(xy), -1, 3)), axis=1)


def drawn(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def words(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_flat_map_has_the_true_colour_between_electrodes():
    figure, scale = map_figure(MAP), ColourScale.of(MAP)
    places = np.column_stack([np.linspace(0.03, 0.97, 60), np.full(60, -105.0)])
    truth = 950 * left_to_right(replace(MAP.layout, unrolled=places))
    clear = np.abs(truth / scale.step % 1 - 0.5) < 0.25
    found = colours_at(pixels(figure), figure.axes[0], places[clear] * (GIRTH_MM, 1))
    assert clear.sum() > 20
    np.testing.assert_allclose(found, scale.colours[scale.band(truth[clear])], atol=0.02)


def test_the_subjects_left_is_on_the_right_from_the_front_and_on_the_left_from_behind():
    figure = map_figure(MAP, view="3d")
    image = pixels(figure)
    for side, turns in (("front", (0.12, 0.38)), ("back", (0.62, 0.88))):
        axes = figure.axes[TORSO_SIDES.index(side)]
        xy, seen = torso_view(MAP.layout.torso, side).place(np.column_stack([turns, (-105, -105)]))
        red, _, blue = colours_at(image, axes, xy).T
        assert seen.all()
        assert xy[0, 0] < xy[1, 0]
        assert (red > blue).tolist() == [side == "back", side == "front"]


def test_no_electrode_shows_through_the_body():
    for side, hidden in (("front", (0.55, 0.95)), ("back", (0.05, 0.45))):
        _, seen = torso_view(MAP.layout.torso, side).place(MAP.layout.unrolled)
        turns = MAP.layout.unrolled[seen, 0]
        assert seen.sum() >= 25
        assert not ((turns > hidden[0]) & (turns < hidden[1])).any()


def test_skin_without_electrodes_is_grey():
    front = STUDY.layout.pick(STUDY.layout.labels[5:40])
    figure = map_figure(bspm.maps.immediate(dipole_study(front), 245))
    back, chest = colours_at(pixels(figure), figure.axes[0], np.array([[0.72, 0], [0.4, 10]]) * (GIRTH_MM, 1))
    np.testing.assert_allclose(back, rgb(SKIN), atol=0.01)
    assert chest[0] - chest[2] > 0.2


def test_negative_contours_are_dashed_and_zero_is_heaviest():
    (lines,) = drawn(map_figure(MAP), "contours")
    dashed = [dashes is not None for _, dashes in lines.get_linestyle()]
    assert dashed == (lines.levels < 0).tolist()
    assert lines.levels[np.argmax(lines.get_linewidth())] == 0


def test_the_figure_names_its_extremes_step_and_rebuilt_electrodes():
    figure, top = map_figure(MAP), MAP.values.argmax()
    assert f"Max +{MAP.values[top]:.0f} µV at {MAP.labels[top]}" in words(figure)
    assert any(text.startswith("Contour step 100 µV") for text in words(figure))
    assert {"79 electrodes", "1 rebuilt", "V1", "V6", "Sternum", "Spine"} <= set(words(figure))
    places, _ = Flat((-200, 200)).place(MAP.layout.unrolled)
    np.testing.assert_allclose(drawn(figure, "rebuilt")[0].get_xydata(), places[[22]])
    np.testing.assert_allclose(drawn(figure, "extreme+")[0].get_xydata(), places[[top]])


@pytest.mark.parametrize("view", ["2d", "3d"])
def test_black_and_white_has_no_colour_and_labels_its_contours(view):
    figure = map_figure(MAP, view=view, scale=ColourScale.of(MAP, style="bw"), study=STUDY, marked_ms=(245,))
    assert np.ptp(pixels(figure), axis=2).max() < 0.01
    assert {"−400", "400"} <= {text.get_text() for axes in figure.axes for text in axes.texts}


def test_an_unoriented_torso_has_no_anatomy():
    lost = replace(MAP, layout=replace(MAP.layout, oriented=False))
    assert not {"V1", "Sternum", "Front"} & {*words(map_figure(lost)), *words(map_figure(lost, view="3d"))}


@pytest.mark.parametrize("value", [0.0, 3.0])
def test_a_map_of_one_value_is_drawn(value):
    figure = map_figure(replace(MAP, values=np.full(80, value), signed=not value))
    (colour,) = colours_at(pixels(figure), figure.axes[0], np.array([[300.0, -105]]))
    assert np.abs(colour - rgb(SKIN)).max() > 0.05


def test_a_users_text_is_not_mathematics():
    label = MAP.labels[MAP.values.argmax()]
    odd = replace(MAP, subject=r"$\frac$ " + "x" * 300, layout=relabelled(MAP.layout, label, "$^$"))
    figure = map_figure(odd)
    pixels(figure)  # as mathematics, both would raise here
    (subject,) = [text for text in figure.texts if "frac" in text.get_text()]
    assert subject.get_window_extent().x0 > figure.texts[0].get_window_extent().x1


@pytest.mark.parametrize(
    ("error", "text"), [(0.032, "−86.74 ± 0.03"), (0.4, "−86.7 ± 0.4"), (12.34, "−86.7 ± 12.3"), (0, "−86.7")]
)
def test_a_value_and_its_error_end_at_the_same_decimal(error, text):
    map = replace(MAP, values=np.full(80, -86.738), scatter=np.full((1, 80), error))
    assert extreme_text(map, 0) == f"{text} µV at 1"
