"""The optional filters' switches over their response."""

from functools import partial

from matplotlib.figure import Figure

from bspm.dsp.filters import FILTERS
from bspm.figures.filters import draw_response, response_figure, response_table
from bspm.model.errors import InputError
from bspm.model.settings.filters import FilterSettings
from bspm.viewer.panel import Table
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import check_box, popover, row
from bspm.viewer.widgets.figure_panel import FigurePanel
from bspm.viewer.widgets.settings_form import SettingsForm


class FilterPanel(FigurePanel):
    title = "Filters"
    hint = "What the optional filters do to each frequency. A change reruns the analysis, and can be undone."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.switches = {
            name: check_box(one.title, partial(self._change, name)) for name, one in FILTERS.items()
        }
        others = [name for name in vars(FilterSettings()) if name not in FILTERS]
        self.form = SettingsForm(FilterSettings(), self._change, names=others)
        self.add_controls(row(*self.switches.values(), None, popover("Values", self.form)))

    def draw(self, figure: Figure) -> None:
        settings = self.study.settings.filters
        self.form.show_section(settings)
        for name, switch in self.switches.items():
            switch.setChecked(getattr(settings, name))
        if not any(getattr(settings, name) for name in FILTERS):
            raise InputError("No optional filter is on: tick one above to see its response.")
        draw_response(figure.add_subplot(), settings, self.study.template.rate_hz)

    def figure(self) -> Figure:
        return response_figure(self.study.settings.filters, self.study.template.rate_hz)

    def table(self) -> Table:
        return response_table(self.study.settings.filters, self.study.template.rate_hz)

    def _change(self, name: str, value: object) -> None:
        self.session.change_settings("filters", **{name: value})
