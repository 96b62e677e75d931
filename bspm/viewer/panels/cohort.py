"""A cohort's statistics, one to a panel."""

from dataclasses import replace
from typing import get_args

from matplotlib.figure import Figure

from bspm.cohort.basis import basis
from bspm.cohort.clusters import GroupTest, group_test
from bspm.cohort.departure import departure, every_group, means_table
from bspm.cohort.map_set import MapSet, map_set
from bspm.cohort.overview import overview
from bspm.cohort.similarity import similarity
from bspm.cohort.spectra import DEFAULT_SETTINGS, Spectra, spectra
from bspm.figures import cohort_charts, cohort_maps, cohort_pages
from bspm.figures.style import shortened
from bspm.model.errors import AnalysisError
from bspm.model.leads import FRANK_LEADS, TWELVE_LEADS
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.viewer.panel import Table
from bspm.viewer.state.cohort import CohortState
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.controls import Choice, label
from bspm.viewer.widgets.figure_panel import FigurePanel


class CohortPanel(FigurePanel):
    follows = Change.NOTHING
    needs_study = False

    def __init__(self, state: CohortState) -> None:
        super().__init__(state.session)
        self.state = state
        state.changed.subscribe(lambda _: self.redraw())

    def subject(self) -> str:
        return self.state.cohort.name

    @property
    def maps(self) -> MapSet:
        maps = self.result(map_set, self.state.cohort, self.state.kind)
        self.set_detail(f"{maps.title}, {maps.name}")
        return maps

    def with_subject(self) -> tuple[MapSet, str]:
        """The maps, the chosen subject's among them, and that subject."""
        if isinstance(subject := self.state.subject, str):
            return self.maps, subject
        maps = self.result(MapSet.with_guest, self.maps, subject.study)
        self.set_detail(" ".join([f"{maps.title}, {maps.name}.", *maps.notes]))
        return maps, maps.subjects[-1]


class DeparturePanel(CohortPanel):
    title = "Departure"
    hint = "The chosen subject's map less the controls' mean, in their SDs."

    def draw(self, figure: Figure) -> None:
        maps, subject = self.with_subject()
        cohort_maps.draw_departure(figure, maps, departure(maps, subject))

    def figure(self) -> Figure:
        maps, subject = self.with_subject()
        return cohort_pages.departure_figure(maps, departure(maps, subject))

    def table(self) -> Table:
        maps, subject = self.with_subject()
        return departure(maps, subject).table(maps)


class MeansPanel(CohortPanel):
    title = "Mean and SD"
    hint = "Of each group with three subjects or more."

    def draw(self, figure: Figure) -> None:
        cohort_maps.draw_means(figure, self.maps, every_group(self.maps))

    def figure(self) -> Figure:
        return cohort_pages.means_figure(self.maps, every_group(self.maps))

    def table(self) -> Table:
        return means_table(self.maps, every_group(self.maps))


class GroupTestPanel(CohortPanel):
    title = "Two groups"
    hint = "A cluster permutation test, which allows for the search over the whole torso."

    def __init__(self, state: CohortState) -> None:
        super().__init__(state)
        self.first, self.second = (Choice({}, lambda _: self.redraw()) for _ in range(2))
        for tool in (self.first, label("less", role="muted"), self.second):
            self.add_tool(tool)

    def draw(self, figure: Figure) -> None:
        cohort_maps.draw_test(figure, self.maps, self._test())

    def figure(self) -> Figure:
        return cohort_pages.group_test_figure(self.maps, self._test())

    def table(self) -> Table:
        return self._test().table(self.maps)

    def _test(self) -> GroupTest:
        groups = list(self.state.cohort.groups)
        if len(groups) < 2:
            raise AnalysisError(f"A test needs two groups, but the cohort has {len(groups)}: use Groups….")
        for choice, default in ((self.first, groups[1]), (self.second, groups[0])):
            chosen = choice.value if choice.value in groups else default
            choice.set_options({group: shortened(group, 24) for group in groups})
            choice.set_value(chosen)
        return self.result(group_test, self.maps, self.first.value, self.second.value)


class SimilarityPanel(CohortPanel):
    title = "Similarity"
    hint = "Every pair's correlation, and the chosen subject's nearest neighbours."

    def draw(self, figure: Figure) -> None:
        maps, subject = self.with_subject()
        cohort_charts.draw_similarity(figure, maps, self.result(similarity, maps), subject)

    def figure(self) -> Figure:
        maps, subject = self.with_subject()
        return cohort_pages.similarity_figure(maps, self.result(similarity, maps), subject)

    def table(self) -> Table:
        maps, _ = self.with_subject()
        return self.result(similarity, maps).table(maps)


class BasisPanel(CohortPanel):
    title = "Basis"
    hint = "The Karhunen-Loève terms of all the subjects' maps. The first row is the dipolar part."

    def draw(self, figure: Figure) -> None:
        cohort_maps.draw_basis(figure, self.maps, self.result(basis, self.maps))

    def figure(self) -> Figure:
        return cohort_pages.basis_figure(self.maps, self.result(basis, self.maps))

    def table(self) -> Table:
        return self.result(basis, self.maps).table(self.maps)


class MeasuresPanel(CohortPanel):
    title = "By group"
    hint = "A dot for each subject, and a bar at the group's median."

    def draw(self, figure: Figure) -> None:
        cohort_charts.draw_overview(figure, self.maps, self.result(overview, self.maps))

    def figure(self) -> Figure:
        return cohort_pages.overview_figure(self.maps, self.result(overview, self.maps))


class SpectraPanel(CohortPanel):
    title = "Spectra"
    hint = "The wavelet packets of one lead and wave in every subject."

    def __init__(self, state: CohortState) -> None:
        super().__init__(state)
        waves = get_args(ScalogramSettings.__annotations__["wave"])
        self.lead = Choice(FRANK_LEADS + TWELVE_LEADS, lambda _: self.redraw(), tooltip="The lead")
        self.wave = Choice(
            {wave: "Beat" if wave == "beat" else wave.upper() for wave in waves}, lambda _: self.redraw()
        )
        for choice, value in ((self.lead, DEFAULT_SETTINGS.lead), (self.wave, DEFAULT_SETTINGS.wave)):
            choice.set_value(value)
            self.add_tool(choice)

    def draw(self, figure: Figure) -> None:
        found = self._spectra()
        self.set_detail(" ".join([found.name, *found.notes]))
        cohort_charts.draw_spectra(figure, found)

    def figure(self) -> Figure:
        return cohort_pages.spectra_figure(self._spectra())

    def table(self) -> Table:
        return self._spectra().table()

    def _spectra(self) -> Spectra:
        settings = replace(DEFAULT_SETTINGS, lead=self.lead.value, wave=self.wave.value)
        return self.result(spectra, self.state.cohort, settings)
