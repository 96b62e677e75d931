"""The templates of all levels overlaid, and their exports."""

from pathlib import Path

from matplotlib.figure import Figure

from bspm.figures.rate_templates import add_rate_bar, draw_templates, templates_figure
from bspm.storage.rate_templates import save_templates
from bspm.viewer.state.session import Session
from bspm.viewer.state.templates import templates_of
from bspm.viewer.widgets.controls import label
from bspm.viewer.widgets.dialogs import CSV_FORMAT
from bspm.viewer.widgets.figure_panel import FigurePanel


class TemplatesPanel(FigurePanel):
    title = "Templates"
    hint = "One averaged beat for each level. A dot marks the end of T."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.notes = label(role="warning", wrap=True)
        self.add_controls(self.notes, below=True)
        self.add_export("Save templates for playback…", CSV_FORMAT | {".mat": "MATLAB file"}, self._save)

    def draw(self, figure: Figure) -> None:
        self.notes.hide()
        found = templates_of(self.session)
        leads = list(figure.subplots(3))
        draw_templates(leads, found)
        for axes in leads:
            axes.label_outer()
        add_rate_bar(leads, found)
        self.set_detail(found.source)
        self.notes.setText(" ".join(found.notes))
        self.notes.setVisible(bool(found.notes))

    def figure(self) -> Figure:
        return templates_figure(templates_of(self.session))

    def _save(self, path: Path) -> None:
        found = templates_of(self.session)
        save_templates(found.templates, path, simulated=found.simulated)
