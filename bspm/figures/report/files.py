"""A report to a file, by its suffix."""

from pathlib import Path

from bspm.figures.report.content import Report
from bspm.figures.report.html import write_html
from bspm.figures.report.pdf import write_pdf
from bspm.figures.saving import check_suffix
from bspm.model.progress import Progress, silent

WRITERS = {".html": write_html, ".pdf": write_pdf}


def save_report(report: Report, path: Path | str, *, progress: Progress = silent) -> None:
    write = WRITERS[check_suffix(path, *WRITERS)]
    sections = []
    for index, section in enumerate(report.sections):
        progress(section.title, 0.6 * index / len(report.sections))
        sections.append((section.title, section.blocks()))
    progress("Writing the report", 0.6)
    write(report, sections, path)
