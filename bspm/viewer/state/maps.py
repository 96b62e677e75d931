"""The map that the session's display asks for, and its colour scale."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bspm.figures.scale import ColourScale
from bspm.figures.skin import skin_of
from bspm.maps.difference import differential
from bspm.maps.electrodes import mapped_rows
from bspm.maps.intervals import Span, beat_span_ms, span_ms
from bspm.maps.isochrones import isochronic
from bspm.maps.potentials import immediate, integral
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import BspmError
from bspm.model.map import Map
from bspm.model.progress import Progress
from bspm.model.study import Study
from bspm.viewer.state.display import MapDisplay, as_shown
from bspm.viewer.state.jobs import Job
from bspm.viewer.state.session import Session

_PATH_FLOOR = 0.1  # of a wave's greatest spread of potentials; below it the extremes wander in the noise

_referenced = lru_cache(maxsize=8)(as_shown)


class _Wanted(NamedTuple):
    """All that a map and its scale depend on."""

    study: Study
    display: MapDisplay
    time_ms: float
    minus: Study | None
    all_open: tuple[Study, ...]


def shown_map(session: Session) -> tuple[Map, ColourScale]:
    """The same objects for every panel that asks."""
    display, studies = session.display, tuple(document.study for document in session.documents)
    time_ms = session.time_ms if display.kind == "immediate" else 0.0
    minus = None if display.minus is None else display.minus.study
    return _map_and_scale(_Wanted(session.shown, display, time_ms, minus, studies))


@lru_cache(maxsize=1)
def _map_and_scale(wanted: _Wanted) -> tuple[Map, ColourScale]:
    map = _map_of(wanted, wanted.study)
    return map, _scale(wanted, map)


@dataclass(frozen=True)
class _SkinOf:
    """Equal for all the maps that share one interpolation."""

    key: Hashable
    map: Map = field(compare=False)


def prepare_skin(session: Session, map: Map) -> None:
    """Raises `Pending` while the map's interpolation is worked out in the background."""
    key = (map.layout, np.isfinite(map.values).tobytes(), tuple(map.kernel.items()), map.interpolation)
    session.results.get("Interpolating", _make_skin, _SkinOf(key, map))


def _make_skin(wanted: _SkinOf) -> None:
    skin_of(wanted.map)  # which keeps it


def marked_ms(session: Session) -> tuple[float, ...]:
    """The time or the interval that the map is of."""
    if session.display.kind == "immediate":
        return (session.time_ms,)
    return () if session.display.kind == "isochronic" else span_ms(session.shown, session.display.interval)


def shown_interval(session: Session) -> Span | None:
    """The interval that the map is of; None also where the beat lacks its limits."""
    with suppress(BspmError):
        if session.display.kind in ("integral", "differential"):
            return span_ms(session.shown, session.display.interval)
    return None


@lru_cache(maxsize=2)
def extreme_paths(study: Study, interval: str) -> tuple[Ints, Ints]:
    """The map's electrodes that hold the maximum, and the minimum, as an interval or the "beat" passes."""
    start, end = beat_span_ms(study) if interval == "beat" else span_ms(study, interval)
    times_ms = study.template.times_ms
    uv = study.template.uv[mapped_rows(study)][:, (times_ms >= start) & (times_ms <= end)]
    spread = np.ptp(uv, axis=0)
    uv = uv[:, spread >= _PATH_FLOOR * spread.max(initial=0)]
    return uv.argmax(axis=0), uv.argmin(axis=0)


def movie_writer(session: Session, *, view: str) -> Callable[[Path], Job]:
    """Writes the playback in the background: through the map's interval if it has one, else the beat.

    A movie has one scale, so that its frames can be compared.
    """
    study, display = session.shown, session.display
    options: dict[str, Any] = {
        "view": view,
        "style": display.print_style,
        "interval": shown_interval(session),
    }
    if display.kind == "immediate":
        options["step"] = display.step
        if display.colour_range != "frame":
            scale = shown_map(session)[1]
            options["limit"] = max(-scale.low, scale.high)

    def work(path: Path, progress: Progress) -> None:
        from bspm.figures.movie import save_movie

        save_movie(study, path, progress=progress, **options)

    return partial(session.write, work=work)


def _map_of(wanted: _Wanted, study: Study) -> Map:
    display = wanted.display
    if display.kind == "immediate":
        return immediate(study, wanted.time_ms)
    if display.kind == "isochronic":
        # Studies' clocks differ, so a shared scale takes the QRS onset for zero.
        return _isochronic(study, display.isochrone, from_qrs=display.colour_range == "shared")
    first = integral(study, display.interval)
    if display.kind == "integral":
        return first
    other = study if wanted.minus is None else _referenced(wanted.minus, reference=display.reference)
    return differential(first, integral(other, display.minus_interval))


_isochronic = lru_cache(maxsize=8)(isochronic)


def _scale(wanted: _Wanted, map: Map) -> ColourScale:
    display = wanted.display
    if display.colour_range == "typed":
        return _typed_scale(display, signed=map.signed)
    values = [map.values]
    if display.kind == "immediate" and display.colour_range != "frame":
        values.append(_beat_range(wanted.study))
    if display.colour_range == "shared":
        for study in wanted.all_open:
            with suppress(BspmError):  # a study that has no such map has no say
                other = _referenced(study, reference=display.reference)
                values.append(
                    _beat_range(other) if display.kind == "immediate" else _map_of(wanted, other).values
                )
    return ColourScale.fit(
        np.concatenate(values), signed=map.signed, step=display.step, style=display.print_style
    )


def _typed_scale(display: MapDisplay, *, signed: bool) -> ColourScale:
    low, high = display.typed_range
    return ColourScale.between(low, high, signed=signed, step=display.step, style=display.print_style)


@lru_cache(maxsize=16)
def _beat_range(study: Study) -> Floats:
    (start, end), times_ms = beat_span_ms(study), study.template.times_ms
    uv = study.template.uv[mapped_rows(study)][:, (times_ms >= start) & (times_ms <= end)]
    return np.array([uv.min(), uv.max()])
