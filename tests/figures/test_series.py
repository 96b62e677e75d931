"""The sheet and the movie."""

import numpy as np
import pytest
from imageio_ffmpeg import count_frames_and_secs
from PIL import Image, ImageSequence

import bspm
from bspm.figures.movie import save_movie
from bspm.figures.sheet import sheet_figure
from bspm.model.errors import CancelledError
from tests.maps.known import dipole_study

STUDY = dipole_study()


def words(figure):
    return [text.get_text() for text in figure.texts]


def test_a_sheet_gives_each_map_its_time_from_qrs_onset_and_its_extremes():
    texts = words(sheet_figure(STUDY, "qrs", step_ms=44.75))
    values = bspm.maps.immediate(STUDY, 245).values
    assert [text for text in texts if text.endswith(" ms")] == ["0 ms", "44.8 ms", "89.5 ms"]
    assert texts[texts.index("44.8 ms") + 1] == f"+{values.max():.0f} / −{-values.min():.0f}"


def test_a_sheet_leaves_out_an_absent_wave_and_scales_each_by_itself():
    limits_ms = {"qrs_onset": 200, "qrs_offset": 290, "t_offset": 580}
    texts = words(sheet_figure(dipole_study(limits_ms=limits_ms), step_ms=45, view="3d", style="bw"))
    assert [text for text in texts if text in ("P", "QRS", "ST-T")] == ["QRS", "ST-T"]
    assert [text for text in texts if text.startswith("step")] == ["step 100 µV", "step 50 µV"]


@pytest.mark.parametrize("step_ms", [0, -1, 0.01, float("nan")])
def test_too_many_maps_are_refused_at_once(step_ms, tmp_path):
    with pytest.raises(bspm.BspmError, match="ms"):
        sheet_figure(STUDY, step_ms=step_ms)
    with pytest.raises(bspm.BspmError, match="ms"):
        save_movie(STUDY, tmp_path / "beat.gif", step_ms=step_ms)


def test_the_movies_frames_follow_the_beat(tmp_path):
    save_movie(STUDY, tmp_path / "beat.gif", interval=(205, 285), step_ms=20, view="2d")
    with Image.open(tmp_path / "beat.gif") as movie:
        frames = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(movie)], int)
    redness = (frames[..., 0] - frames[..., 2])[:, 130:200]
    left_side, right_side = redness[:, :, 330:380].mean(axis=(1, 2)), redness[:, :, 30:70].mean(axis=(1, 2))
    assert len(frames) == 5
    assert (frames[:, 0, 0] == 255).all()
    assert left_side.argmax() == right_side.argmin() == 2
    assert left_side[2] > 80 > -80 > right_side[2]


def test_mp4_has_every_frame(tmp_path):
    save_movie(STUDY, tmp_path / "a beat.mp4", interval="qrs", step_ms=20)
    assert count_frames_and_secs(tmp_path / "a beat.mp4")[0] == 5


def test_a_cancelled_movie_leaves_no_file(tmp_path):
    def cancel(step, done):
        if done > 0.3:
            raise CancelledError

    with pytest.raises(CancelledError):
        save_movie(STUDY, tmp_path / "beat.mp4", step_ms=100, view="2d", progress=cancel)
    assert not list(tmp_path.iterdir())
