"""The beat as a movie.

Matplotlib draws the figure twice, with the measured skin black and then white. The difference is how much
of the skin's colour reaches each pixel, so a frame needs only its bands painted and mixed in.
"""

import math
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from PIL import Image
from scipy import ndimage, sparse

from bspm.devices.output import replacing
from bspm.figures.drawing import FIELD_LAYER, Projection, draw_marks, draw_skin, extreme_looks
from bspm.figures.landmarks import extremes
from bspm.figures.map_figure import extreme_texts, map_page
from bspm.figures.paint import Pixels, paint_bands
from bspm.figures.saving import check_suffix
from bspm.figures.scale import ColourScale
from bspm.figures.skin import skin_of
from bspm.figures.style import WARNING, plain
from bspm.maps.intervals import Span, beat_span_ms, span_ms
from bspm.maps.potentials import immediate
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, OutputError
from bspm.model.map import Map
from bspm.model.progress import Progress, silent
from bspm.model.study import Study

MOVIE_DPI = {".mp4": 160, ".gif": 110}
FRAMES_PER_S = 25  # a GIF counts in hundredths of a second, and this divides them
USUAL_FRAMES = 250  # at most, where no step is given
MAX_FRAMES = 2000
NEARLY_WHITE = 248


def save_movie(
    study: Study,
    path: Path | str,
    *,
    interval: str | Span | None = None,
    step_ms: float | None = None,
    view: str = "3d",
    style: str = "colour",
    limit: float | None = None,
    step: float | None = None,
    progress: Progress = silent,
) -> None:
    """Write MP4 or GIF, by the suffix: the potentials through an interval or the whole beat, on one scale."""
    suffix = check_suffix(path, *MOVIE_DPI)
    times_ms = frame_times_ms(beat_span_ms(study) if interval is None else span_ms(study, interval), step_ms)
    maps = [replace(immediate(study, time_ms), scatter=None) for time_ms in times_ms]
    scale = ColourScale.of(*maps, limit=limit, step=step, style=style)
    studio = _Studio(study, maps[0], view, scale, MOVIE_DPI[suffix])

    def frames() -> Iterator[Pixels]:
        for index, (map, time_ms) in enumerate(zip(maps, times_ms, strict=True)):
            progress("Drawing the movie", index / len(maps))
            yield studio.frame(map, time_ms)

    with replacing(path) as scratch:
        if suffix == ".mp4":
            _write_mp4(frames(), studio.size, scratch, path)
        else:
            strongest = int(np.argmax([map.values.std() for map in maps]))
            _write_gif(frames(), studio.frame(maps[strongest], times_ms[strongest]), scratch)


def frame_times_ms(span: Span, step_ms: float | None) -> Floats:
    start, end = span
    step_ms = math.ceil((end - start) / USUAL_FRAMES) if step_ms is None else step_ms
    if not 0 < step_ms < math.inf or (end - start) / step_ms > MAX_FRAMES:
        raise InputError(
            f"A frame every {step_ms:g} ms cannot be used: choose a step of at least "
            f"{(end - start) / MAX_FRAMES:.2g} ms, which gives {MAX_FRAMES} frames."
        )
    return np.minimum(start + step_ms * np.arange(int((end - start) / step_ms + 1e-9) + 1), end)


class _Studio:
    """The figure that every frame shares."""

    def __init__(self, study: Study, first: Map, view: str, scale: ColourScale, dpi: int) -> None:
        self._scale = scale
        self._parts = parts = map_page(
            replace(first, title="Potentials"), view=view, scale=scale, study=study
        )
        self._figure = parts.page.figure
        self._figure.set_dpi(dpi)
        patches = [draw_skin(axes, first, projection.raster) for axes, projection in parts.panels]
        for axes, projection in parts.panels:
            draw_marks(axes, first, projection, "full", still=False)
        self._texts = [parts.detail, *parts.extremes]
        renderings = []
        for colour in ("white", "black"):
            for patch in patches:
                patch.set(facecolor=colour, zorder=FIELD_LAYER)
            for text in self._texts:
                text.set_alpha(0)
            self._figure.canvas.draw()
            renderings.append(self._canvas().copy())
        white, self._black = renderings
        self._panels = [
            _Panel(axes, projection, first, white, self._black) for axes, projection in parts.panels
        ]
        assert parts.beat is not None
        self._cursor = parts.beat.axvline(0, color=WARNING, linewidth=1.1)
        self.size = white.shape[1], white.shape[0]

    def frame(self, map: Map, time_ms: float) -> Pixels:
        """Valid until the next one is drawn."""
        canvas = self._canvas()
        canvas[:] = self._black
        for panel in self._panels:
            panel.paint(canvas, map, self._scale)
        for text, words in zip(self._texts, [map.detail, *extreme_texts(map)], strict=True):
            text.set(text=plain(words), alpha=1)
            self._figure.draw_artist(text)
        self._cursor.set_xdata([time_ms])
        self._figure.draw_artist(self._cursor)
        return canvas

    def _canvas(self) -> Pixels:
        return np.asarray(self._figure.canvas.buffer_rgba())  # type: ignore[attr-defined]


class _Panel:
    """The pixels of one view of the skin."""

    ENLARGED = 4  # times the skin's grid, which is fine enough to read by straight lines

    def __init__(self, axes: Axes, projection: Projection, first: Map, white: Pixels, black: Pixels) -> None:
        self._axes, skin, raster = axes, skin_of(first), projection.raster
        left, bottom, right, top = np.round(axes.bbox.extents).astype(int)
        self._box = np.s_[len(white) - top : len(white) - bottom, left:right]
        self._through = np.maximum(white[self._box].astype(int) - black[self._box], 0).astype(np.uint16)
        screen = np.stack(np.meshgrid(np.arange(left, right), np.arange(top - 1, bottom - 1, -1)), -1) + 0.5
        x, y = axes.transData.inverted().transform(screen.reshape(-1, 2)).T
        nodes = [
            np.interp(y, raster.y, np.arange(len(raster.y))),
            np.interp(x, raster.x, np.arange(len(raster.x))),
        ]
        angles = 2 * np.pi * raster.unrolled[..., 0]
        grids = np.sin(angles), np.cos(angles), raster.unrolled[..., 1]
        sine, cosine, heights = (ndimage.map_coordinates(grid, nodes, order=1) for grid in grids)
        n_rows, n_columns = (self.ENLARGED * n for n in skin.cover.shape)
        all_heights = np.linspace(skin.bottom_mm, skin.top_mm, n_rows)
        self._left, self._right = skin.enlargers(np.linspace(0, 1, n_columns), all_heights)
        columns = np.arctan2(sine, cosine) / (2 * np.pi) % 1 * (n_columns - 1)
        self._reader = _bilinear(
            np.interp(heights, all_heights, np.arange(n_rows)), columns, (n_rows, n_columns)
        )
        self._electrodes, self._seen = projection.place(first.layout.unrolled)
        self._marks = [
            [axes.plot([], [], **look, clip_on=False)[0] for look in extreme_looks(sign)] for sign in "+_"
        ]

    def paint(self, canvas: Pixels, map: Map, scale: ColourScale) -> None:
        field = self._reader @ (self._left @ skin_of(map).field(map) @ self._right).ravel()
        colours = paint_bands(field.reshape(self._through.shape[:2]), scale)
        canvas[self._box] += (self._through * colours // 255).astype(np.uint8)
        for row, marks in zip(extremes(map), self._marks, strict=True):
            for mark in marks if self._seen[row] else ():
                mark.set_data(self._electrodes[row, :, None])
                self._axes.draw_artist(mark)


def _bilinear(rows: Floats, columns: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix that reads a flattened grid at these fractional places."""
    row, column = np.minimum(rows.astype(int), shape[0] - 2), np.minimum(columns.astype(int), shape[1] - 2)
    down, across = rows - row, columns - column
    weights = np.column_stack(
        [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
    )
    cells = (row * shape[1] + column)[:, None] + [0, 1, shape[1], shape[1] + 1]
    parts = weights.ravel().astype(np.float32), cells.ravel(), 4 * np.arange(len(rows) + 1)
    return sparse.csr_array(parts, shape=(len(rows), shape[0] * shape[1]))


def _write_mp4(frames: Iterator[Pixels], size: tuple[int, int], scratch: Path, path: Path | str) -> None:
    from imageio_ffmpeg import get_ffmpeg_exe

    try:
        program = get_ffmpeg_exe()
    except RuntimeError as error:
        raise OutputError(f"Could not write {path}: install ffmpeg, or write a .gif.") from error
    source = f"-f rawvideo -pix_fmt rgba -s {size[0]}x{size[1]} -r {FRAMES_PER_S} -i -"
    # H.264 in 4:2:0 with even sides is what slides and browsers play.
    coding = "-vf crop=trunc(iw/2)*2:trunc(ih/2)*2 -c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p"
    command = [program, *f"-v error {source} {coding} -movflags +faststart -f mp4".split(), f"file:{scratch}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as encoder:
        assert encoder.stdin is not None
        with suppress(BrokenPipeError):  # its own complaint says more
            for frame in frames:
                encoder.stdin.write(frame.tobytes())
        complaint = encoder.communicate()[1].decode(errors="replace").strip()
    if encoder.returncode:
        raise OutputError(f"Could not write {path}: ffmpeg says '{' '.join(complaint.split())[-200:]}'.")


def _palette(image: Image.Image) -> Image.Image:
    """Half goes to the common colours, such as the shades of the skin, and half to the rare ones."""
    methods = Image.Quantize.MEDIANCUT, Image.Quantize.MAXCOVERAGE
    colours = np.vstack([np.reshape(image.quantize(127, how).getpalette() or [], (-1, 3)) for how in methods])
    colours[colours.min(axis=1) >= NEARLY_WHITE] = 255  # or Pillow takes one of these for the paper
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.ravel().tolist())
    return palette


def _write_gif(frames: Iterator[Pixels], richest: Pixels, scratch: Path) -> None:
    """One palette for all frames, or the colours would flicker."""
    palette = _palette(Image.fromarray(richest).convert("RGB"))
    images = (
        Image.fromarray(frame).convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in frames
    )
    next(images).save(
        scratch,
        "GIF",
        save_all=True,
        append_images=images,
        duration=1000 // FRAMES_PER_S,
        loop=0,
        optimize=False,
    )
