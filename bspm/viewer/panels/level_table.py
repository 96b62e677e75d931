"""The levels of heart rate as a table."""

from bspm.viewer.panel import Table
from bspm.viewer.state.events import Change
from bspm.viewer.state.templates import choose_level, chosen_level, templates_of
from bspm.viewer.widgets.table_panel import TablePanel


class LevelTablePanel(TablePanel):
    title = "Levels"
    hint = "Click a level to see its beats."
    follows = Change.STUDY | Change.BEAT

    def table(self) -> Table:
        header = ["Level", "Rate (/min)", "From", "To", "Beats", "Used", "QT (ms)", "P on T"]
        return header, [[*row, "yes" * p_on_t] for *row, p_on_t in templates_of(self.session).table()[1]]

    def refresh(self, changed: Change) -> None:
        if changed & ~Change.BEAT:
            super().refresh(changed)
        self.view.selectRow(chosen_level(self.session, templates_of(self.session)).number - 1)

    def row_clicked(self, row: int) -> None:
        choose_level(self.session, templates_of(self.session), row + 1)
