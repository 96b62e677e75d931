"""What a study is called, and which part of the recording it covers."""

from dataclasses import dataclass

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class StudySettings(Section):
    subject: str = setting("", "The label on figures and reports; empty for the file's name")
    keep_source_name: bool = setting(True, "Off leaves the file's name and path out of the study")
    start_s: float = setting(0.0, "Where the analysis starts", low=0)
    stop_s: float | None = setting(None, "Where it stops; unset for the end of the recording", low=0)
