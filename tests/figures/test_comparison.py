from dataclasses import replace

import numpy as np
import pytest
from matplotlib.text import Text

from bspm.figures.comparison import comparison_figure
from bspm.figures.comparison_style import comparison_scales
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps import compare, integral, isochronic
from bspm.maps.pair import Pair


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def with_gid(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def test_the_hatching_lies_where_the_difference_is_within_the_noise(study):
    qrs = integral(study, "qrs")
    wave = 4 * qrs.standard_error.mean() * np.cos(2 * np.pi * qrs.layout.unrolled[:, 0])
    found = compare(replace(qrs, values=qrs.values + wave, subject="after"), qrs)
    (patch,) = with_gid(comparison_figure(found), "noise")
    points = found.difference.layout.unrolled
    ratio = np.where(
        (points[:, 0] > 0) & (np.abs(points[:, 1] + 50) < 60),
        np.abs(found.difference.values) / found.noise_limit,
        1,
    )
    rings = [type(patch.get_path())(ring) for ring in patch.get_path().to_polygons()]
    hatched = sum(ring.contains_points(points * (GIRTH_MM, 1)) for ring in rings) % 2 == 1
    assert min((ratio < 0.8).sum(), (ratio > 1.2).sum()) > 20
    assert hatched[ratio < 0.8].all()
    assert not hatched[ratio > 1.2].any()
    assert not with_gid(comparison_figure(compare(replace(qrs, scatter=None), qrs)), "noise")


def test_one_scale_holds_all_three_maps_unless_magnified(study):
    qrs = integral(study, "qrs")
    opposite, near = (compare(qrs, replace(qrs, values=gain * qrs.values)) for gain in (-1, 0.99))
    scales = comparison_scales(opposite)
    assert scales["a"] == scales["b"] == scales["difference"]
    assert scales["a"].high >= np.nanmax(np.abs(opposite.difference.values))
    magnified = comparison_scales(near, magnify=True)
    assert magnified["difference"].high < magnified["a"].high / 50
    times = comparison_scales(compare(isochronic(study, "activation"), isochronic(study, "recovery")))
    assert (times["a"].signed, times["difference"].signed) == (False, True)


@pytest.mark.parametrize(("view", "maps"), [("2d", 3), ("3d", 9)])
def test_the_whole_page_keeps_a_name_as_text_and_everything_on_the_paper(study, view, maps):
    named = replace(study, settings=study.settings.changed(study={"subject": r"$\nonsense$ " + "long " * 30}))
    pair = Pair(named, study)
    figure = comparison_figure(pair.intervals["stt"], view=view, pair=pair, marked_ms=(400, 600))
    assert len(with_gid(figure, "bands")) == maps
    assert {"Frontal", "QRST", "Through the beat", "ST-T integral, compared"} <= set(texts(figure))
    corners = np.vstack([text.get_window_extent().get_points() for text in figure.texts])
    assert (corners >= 0).all()
    assert (corners <= figure.bbox.max).all()
