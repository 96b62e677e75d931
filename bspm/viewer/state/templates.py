"""What the panels of templates by heart rate share. The level in view is that of the chosen beat."""

from dataclasses import dataclass, field

from bspm.analysis.rate_templates import Level, RateTemplates, check_enough_beats, rate_templates
from bspm.analysis.xyz_signal import XyzSignal, xyz_signal
from bspm.model.progress import Progress
from bspm.model.settings.vectors import VectorSettings
from bspm.model.study import Study
from bspm.model.template import Template
from bspm.viewer.state.session import Session

_LABEL = "Templates by heart rate"


@dataclass(frozen=True)
class _SameSignal:
    """Equal for studies with the same X, Y, Z, so that a new threshold does not read the recording again."""

    template: Template
    vectors: VectorSettings
    study: Study = field(compare=False)


def _read(wanted: _SameSignal, *, progress: Progress) -> XyzSignal:
    return xyz_signal(wanted.study, progress=progress)


def signal_of(session: Session) -> XyzSignal:
    study = session.study
    return session.results.get(_LABEL, _read, _SameSignal(study.template, study.settings.vectors, study))


def templates_of(session: Session) -> RateTemplates:
    """Raises `Pending` until they are ready."""
    check_enough_beats(session.study)
    return session.results.get(_LABEL, rate_templates, session.study, signal=signal_of(session))


def chosen_level(session: Session, found: RateTemplates) -> Level:
    return found.levels[0] if session.beat is None else found.level_of(session.beat)


def choose_level(session: Session, found: RateTemplates, number: int) -> None:
    """By choosing its first beat that was used, if any was."""
    beats = found.levels[number - 1].beats
    session.choose_beat(int(beats[found.used[beats].argmax()]))
