"""The user's corrections as steps that can be undone.

A step may wait behind others that renumber the beats, so a beat is found again by its time when it runs.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from bspm.model.errors import AnalysisError
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.viewer.state.beats import name_beats, same_beat
from bspm.viewer.state.session import Session


def mark_lead(session: Session, label: str, *, bad: bool) -> None:
    from bspm.analysis import corrections

    name = f"Mark {label} {'bad' if bad else 'good'}"
    session.correct(name, lambda study: corrections.mark_lead(study, label, bad=bad))


def add_beat(session: Session, sample: int) -> None:
    from bspm.analysis import corrections

    session.correct("Add a beat", lambda study: corrections.add_beat(study, sample))


def remove_beats(session: Session, indices: Sequence[int]) -> None:
    from bspm.analysis import corrections

    _each_beat(session, "Remove", indices, corrections.remove_beat)


def include_beats(session: Session, indices: Sequence[int], *, included: bool) -> None:
    from bspm.analysis import corrections

    verb = "Include" if included else "Exclude"
    _each_beat(session, verb, indices, lambda study, i: corrections.include_beat(study, i, included=included))


def average_automatically(session: Session) -> None:
    from bspm.analysis import corrections

    session.correct("Average the dominant shape", corrections.average_automatically)


def average_like(session: Session, index: int) -> None:
    from bspm.analysis import corrections

    _each_beat(session, "Average the beats like", [index], corrections.average_like)


def average_exactly(session: Session, indices: Sequence[int]) -> None:
    from bspm.analysis import corrections

    before = session.study
    session.correct(
        f"Average exactly {name_beats(indices)}",
        lambda study: corrections.average_exactly(study, _found_again(before, indices, study)),
    )


def move_limit(session: Session, point: str, time_ms: float, *, lead: str | None = None) -> None:
    from bspm.analysis import corrections

    name = f"Move {point_title(point)}" + (f" of {lead}" if lead else "")
    session.correct(name, lambda study: corrections.move_limit(study, point, time_ms, lead=lead))


def forget_limits(session: Session) -> None:
    automatic: dict[str, object] = {"limits_ms": {}, "lead_limits_ms": {}}
    session.correct("Find the wave limits again", lambda study: study.settings.changed(corrections=automatic))


def point_title(point: str) -> str:
    """'qrs_offset' as 'QRS end'."""
    wave, _, part = point.partition("_")
    return f"{wave.upper()} {part.replace('offset', 'end')}" if part else point


def _each_beat(
    session: Session, verb: str, indices: Sequence[int], correction: Callable[[Study, int], Settings]
) -> None:
    before = session.study

    def all_of_them(study: Study) -> Settings:
        for index in _found_again(before, indices, study):
            study = replace(study, settings=correction(study, index))
        return study.settings

    session.correct(f"{verb} {name_beats(indices)}", all_of_them)


def _found_again(before: Study, indices: Sequence[int], study: Study) -> list[int]:
    found = [same_beat(before, index, study) for index in indices]
    if None in found:
        raise AnalysisError("An earlier correction removed that beat: choose it again.")
    return [index for index in found if index is not None]
