"""The HTML reports, used in Chromium."""

from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.cohort.file import save_cohort
from bspm.cohort.map_set import map_set
from bspm.figures.landmarks import extreme_text
from bspm.figures.report.files import save_report
from bspm.figures.report.study import study_report
from bspm.figures.scale import ColourScale, rgb
from bspm.figures.skin import flat_heights
from bspm.figures.style import SKIN
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.surface import on_points
from tests.cohort.people import write_people
from tests.maps.known import dipole_study, relabelled

pytestmark = pytest.mark.usefixtures("small_pictures")

MARKUP = '</script><img src=x onerror="console.log(1)"><b>{{7*7}}'
FLAT_STRIP_PX = 16  # above the flat map, for the names of its lines


@pytest.fixture(scope="module")
def marked(study):
    """Its subject, a note and its strongest electrode all look like HTML."""
    label = study.layout.labels[bspm.maps.integral(study).values.argmax()]
    layout = relabelled(study.layout, label, "<i>x</i>")
    return replace(
        study,
        layout=layout,
        template=replace(study.template, labels=layout.labels),
        settings=study.settings.changed(study={"subject": MARKUP}),
        notes=(MARKUP,),
    )


@pytest.fixture(scope="module")
def study_html(marked, small_pictures, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "study.html"
    save_report(study_report(marked), path)
    return path


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def colours(page, selector, shares):
    """The median colour close to each of these points of a canvas, given as shares of its sides."""
    settle(page)
    read = """(canvas, shares) => {
        const {width, height} = canvas;
        const copy = new OffscreenCanvas(width, height).getContext("2d", {willReadFrequently: true});
        copy.drawImage(canvas, 0, 0);
        return shares.map(([x, y]) => [...copy.getImageData(x * width - 2, y * height - 2, 5, 5).data]);
    }"""
    patches = page.eval_on_selector(selector, read, np.asarray(shares).tolist())
    return np.median(np.reshape(patches, (len(shares), -1, 4)), axis=1)[:, :3] / 255


def on_flat(page, map, unrolled):
    """Where these points are on the flat map, as shares of its sides."""
    box = page.locator(".flat").first.bounding_box()
    down_px = FLAT_STRIP_PX + (flat_heights(map)[1] - unrolled[:, 1]) * box["width"] / GIRTH_MM
    return np.column_stack([unrolled[:, 0], down_px / box["height"]])


def assert_shows(page, map, scale):
    places = np.column_stack([np.linspace(0.02, 0.98, 80), np.tile([-105.0, 25.0], 40)])
    values = on_points(map, places)
    clear = np.abs(values / scale.step % 1 - 0.5) < 0.3
    found = colours(page, ".flat", on_flat(page, map, places[clear]))
    assert clear.sum() > 20
    assert (np.abs(found - scale.colours[scale.band(values[clear])]).max(axis=1) < 0.02).mean() > 0.9


def seek(page, time_ms):
    """By the slider, which has a step for each millisecond."""
    now_ms = float(page.inner_text("#detail").split()[0])
    page.fill("#time", str(int(page.input_value("#time")) + round(time_ms - now_ms)))
    settle(page)


def test_the_slider_shows_the_potentials_at_its_time(opened, study_html, marked):
    page = opened(study_html)
    page.check("#rescale")
    for time_ms in (round(marked.waves.t_peak_ms), round(marked.waves.p_peak_ms)):
        seek(page, time_ms)
        map = bspm.maps.immediate(marked, time_ms)
        assert page.inner_text("#detail") == map.detail
        assert extreme_text(map, map.values.argmin()) in page.inner_text(".panel p")
        assert_shows(page, map, ColourScale.of(map))
    page.press("#time", "ArrowRight")
    settle(page)
    assert page.inner_text("#detail").startswith(f"{time_ms + 1} ms")


def test_play_runs_the_clock_until_paused(opened, study_html):
    page = opened(study_html)
    start = int(page.input_value("#time"))
    page.click("text=Play")
    page.wait_for_function("start => Math.abs(document.getElementById('time').value - start) > 3", arg=start)
    page.click("text=Pause")
    settle(page)
    stopped = page.input_value("#time")
    page.wait_for_timeout(100)
    assert page.input_value("#time") == stopped


def test_the_menu_shows_other_maps_and_pointing_gives_a_value(opened, study_html, marked):
    page = opened(study_html)
    for title, map in [
        ("Activation time", bspm.maps.isochronic(marked, from_qrs=True)),
        ("QRS integral", bspm.maps.integral(marked)),
    ]:
        page.select_option("#show", label=title)
        assert_shows(page, map, ColourScale.of(map))
    assert page.is_hidden("#time")
    top, box = map.values.argmax(), page.locator(".flat").bounding_box()
    x, y = on_flat(page, map, map.layout.unrolled)[top] * (box["width"], box["height"])
    page.hover(".flat", position={"x": x, "y": y})
    label, value, unit = page.inner_text("#tip").split()
    assert (label, float(value), unit) == ("<i>x</i>:", pytest.approx(map.values[top], abs=0.002), "mV·ms")


def test_the_torso_turns_by_button_drag_and_key(opened, study_html):
    """A normal QRS integral is positive on the subject's left, and negative on the right."""
    page = opened(study_html)
    page.select_option("#show", label="QRS integral")

    def red_sides():
        red, _, blue = colours(page, ".torso", [(0.33, 0.56), (0.67, 0.56)]).T
        return (red > blue).tolist()

    page.click("button:text('Front')")
    assert red_sides() == [False, True]
    np.testing.assert_allclose(colours(page, ".torso", [(0.48, 0.88)])[0], rgb(SKIN), atol=0.08)
    box = page.locator(".torso").bounding_box()
    page.mouse.move(box["x"] + 330, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 30, box["y"] + 200, steps=2)
    page.mouse.up()
    assert red_sides() == [True, False]
    for _ in range(18):
        page.press(".torso", "ArrowLeft")
    assert red_sides() == [False, True]


def test_markup_stays_text_and_every_part_is_there(opened, study_html, marked):
    page = opened(study_html)
    assert page.inner_text("h1") == marked.subject
    assert MARKUP in page.locator(".note").all_inner_texts()
    assert "<i>x</i>" in page.locator("td").all_inner_texts()
    assert page.locator("b, i, img[src=x]").count() == 0
    for section in page.locator("section").all():
        assert section.locator("img, .quotable").count(), section.inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 100)")
    assert "not a medical device" in page.inner_text("footer")


def test_a_narrow_screen_needs_no_sideways_scrolling(opened, study_html):
    page = opened(study_html)
    page.set_viewport_size({"width": 380, "height": 800})
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_pair_shows_both_and_their_difference(opened, run_bspm, tmp_path):
    a, b = dipole_study(subject="Strong"), dipole_study(bspm.read_layout("activetwo64"), subject="Weak")
    b = replace(b, template=replace(b.template, uv=b.template.uv / 4))
    for study in (a, b):
        bspm.save(study, tmp_path / f"{study.subject}.bspm")
    assert (
        run_bspm(
            "report", tmp_path / "Strong.bspm", tmp_path / "Weak.bspm", "-o", tmp_path / "pair.html"
        ).exit_code
        == 0
    )
    page = opened(tmp_path / "pair.html")
    assert page.locator(".panel h3").all_inner_texts() == ["A: Strong", "B: Weak", "A − B"]
    assert float(page.inner_text("#detail").split()[-1]) > 0.99
    maxima = [float(text.split()[1]) for text in page.locator(".panel p").all_inner_texts()]
    assert np.divide(maxima, maxima[0]) == pytest.approx([1, 0.25, 0.75], abs=0.02)
    page.click("button:text('Left')")
    greens = [colours(page, f".panel:nth-child({n}) .torso", [(0.5, 0.6)])[0, 1] for n in (1, 3, 2)]
    assert greens[0] < greens[1] < greens[2]  # one scale: the stronger, the darker
    assert float(page.locator("dd").all_inner_texts()[2].split()[0]) == pytest.approx(300, abs=5)


def test_a_small_cohort_has_its_means_and_says_what_it_is_too_small_for(opened, run_bspm, tmp_path):
    cohort = write_people(tmp_path, {"control": 3, "anterior-infarct": 1})
    save_cohort(cohort, tmp_path / "few.cohort")
    assert (
        run_bspm("report", tmp_path / "few.cohort", "--map", "stt", "-o", tmp_path / "few.html").exit_code
        == 0
    )
    page = opened(tmp_path / "few.html")
    assert page.locator(".panel h3").all_text_contents() == ["control (3)"]
    assert page.is_visible("#time")
    page.select_option("#show", label="ST-T integral: mean")
    maps = map_set(cohort, "stt")
    highest = np.nanmax(maps.on_common_skin(maps.rows_of("control")).mean(axis=0))
    assert float(page.inner_text(".panel p").split()[1]) == pytest.approx(highest, rel=0.01)
    for title in ("Departure", "Group tests", "Basis"):
        assert "needs at least" in page.inner_text(f"section:has(h2:text-is('{title}')) .note")
