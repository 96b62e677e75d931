"""From a stream to its tape, through dropped connections. It never waits for the analysis or a display."""

import threading
import time
from collections.abc import Callable

from bspm.devices.streams.stream import Description, DroppedError, Stream
from bspm.devices.streams.tape import Tape
from bspm.model.errors import InputError
from bspm.model.settings import Settings

_FIRST_TRIES_S = 8.0  # a source that was never there is more likely mistyped than late
_RETRY_EVERY_S = 0.3
_SILENT_S = 4.0  # a pulled cable closes nothing
_GATHER_S = 0.02  # between reads, so that each takes many packets
_BEHIND_S = 0.25  # after a read this long, more is waiting
_PACE_AFTER_S, _PACE_RATIO = 8.0, 1.3


class Recorder:
    def __init__(self, stream: Stream, stopping: threading.Event, tell: Callable[[str], object]) -> None:
        """`tell` hears what the operator must know, and the study keeps as notes."""
        self.dropped = ""  # why no samples arrive now
        self._stream, self._stopping, self._tell = stream, stopping, tell
        self._pace_is_doubted = False

    def connect(self, patience_s: float | None = None) -> Description | None:
        """None if the run was stopped meanwhile."""
        end = time.monotonic() + (_FIRST_TRIES_S if patience_s is None else patience_s)
        while not self._stopping.is_set():
            try:
                description, self.dropped = self._stream.open(), ""
            except DroppedError as error:
                if time.monotonic() >= end:
                    raise DroppedError(f"{error}: check that it is sending, and its address.") from error
                self._stopping.wait(_RETRY_EVERY_S)
            else:
                return description
        return None

    def record(self, tape: Tape, settings: Callable[[], Settings]) -> str:
        """Until there is a reason to stop, which is returned; a stop from outside gives none."""
        while not self._stopping.is_set():
            try:
                return self._follow(tape, settings)
            except EOFError:
                return "the file ended"
            except DroppedError as error:
                self.dropped = str(error)
            began, at_s = time.monotonic(), tape.n_samples / tape.description.rate_hz
            self._tell(f"{self.dropped} at {at_s:.1f} s.")
            tape.mark_break()
            try:
                description = self.connect(settings().live.retry_s)
            except DroppedError:
                return f"the source did not come back within {settings().live.retry_s:g} s"
            if description is not None:
                if description != tape.description:
                    raise InputError(f"{self._stream.name} came back with other channels or another rate.")
                self._tell(f"It was back after {time.monotonic() - began:.0f} s; the file has a break there.")
        return ""

    def _follow(self, tape: Tape, settings: Callable[[], Settings]) -> str:
        rate_hz, heard = tape.description.rate_hz, time.monotonic()
        first: tuple[float, int] | None = None
        while not self._stopping.is_set():
            before, last = tape.n_samples, _last_sample(settings(), rate_hz)
            for block in self._stream.read():
                kept = slice(None if last is None else max(last - tape.n_samples, 0))
                status = None if block.status is None else block.status[kept]
                tape.append(block._replace(uv=block.uv[:, kept], status=status))
                heard = time.monotonic()
            if last is not None and tape.n_samples >= last:
                return f"{settings().live.stop_after_s:g} s were recorded"
            if time.monotonic() - heard > _SILENT_S:
                raise DroppedError(f"{self._stream.name} fell silent")
            if tape.n_samples - before < _BEHIND_S * rate_hz:
                self._stopping.wait(_GATHER_S)
            if tape.n_samples > before and not tape.description.rate_is_stated:
                first = first or (heard, tape.n_samples)
                self._check_pace(tape.n_samples - first[1], heard - first[0], rate_hz)
        return ""

    def _check_pace(self, samples: int, seconds: float, rate_hz: float) -> None:
        if seconds < _PACE_AFTER_S or self._pace_is_doubted:
            return
        if not 1 / _PACE_RATIO < samples / seconds / rate_hz < _PACE_RATIO:
            self._pace_is_doubted = True
            self._tell(
                f"Warning: about {samples / seconds:.0f} samples arrive each second, but the rate was taken "
                f"as {rate_hz:g} Hz: if that is wrong, so is every time and frequency (--rate-hz)."
            )


def _last_sample(settings: Settings, rate_hz: float) -> int | None:
    seconds = settings.live.stop_after_s
    return None if seconds is None else round((settings.study.start_s + seconds) * rate_hz)
