"""The window, for scripts."""

from bspm.model.errors import check_type
from bspm.model.study import Study
from bspm.viewer.application import show_window


def view(*studies: Study) -> None:
    """Open these studies in the window, and return when it is closed."""
    for study in studies:
        check_type("study", study, Study, "bspm.analyze or bspm.load")
    show_window(studies=studies)
