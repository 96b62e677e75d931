"""Each of a cohort's statistics as a figure for print."""

from matplotlib.figure import Figure

from bspm.cohort.basis import Basis
from bspm.cohort.clusters import GroupTest
from bspm.cohort.departure import Departure, GroupMaps
from bspm.cohort.map_set import MapSet
from bspm.cohort.overview import Overview
from bspm.cohort.similarity import Similarity
from bspm.cohort.spectra import Spectra
from bspm.figures.cohort_charts import draw_overview, draw_similarity, draw_spectra
from bspm.figures.cohort_maps import draw_basis, draw_departure, draw_means, draw_test
from bspm.figures.style import heading, new_figure


def overview_figure(maps: MapSet, found: Overview) -> Figure:
    figure = _page(f"{maps.title}: the subjects", maps.name, 1.4 + 0.45 * max(1, len(maps.cohort.groups)))
    draw_overview(figure, maps, found)
    return figure


def means_figure(maps: MapSet, groups: list[GroupMaps]) -> Figure:
    figure = _page(f"{maps.title}: mean and SD", maps.name, 0.4 + 1.6 * len(groups))
    draw_means(figure, maps, groups)
    return figure


def departure_figure(maps: MapSet, found: Departure) -> Figure:
    figure = _page(f"{maps.title}: departure", maps.name, 6.6)
    draw_departure(figure, maps, found)
    return figure


def group_test_figure(maps: MapSet, found: GroupTest) -> Figure:
    figure = _page(f"{maps.title}: two groups", maps.name, 6.6)
    draw_test(figure, maps, found)
    return figure


def similarity_figure(maps: MapSet, found: Similarity, subject: str | None = None) -> Figure:
    figure = _page(f"{maps.title}: similarity", maps.name, 4.8)
    draw_similarity(figure, maps, found, subject)
    return figure


def basis_figure(maps: MapSet, found: Basis) -> Figure:
    figure = _page(f"{maps.title}: Karhunen-Loève basis", maps.name, 4.6)
    draw_basis(figure, maps, found)
    return figure


def spectra_figure(found: Spectra) -> Figure:
    figure = _page(f"Wavelet packets: {found.title}", found.name, 4.2)
    draw_spectra(figure, found)
    return figure


def _page(title: str, name: str, height_in: float) -> Figure:
    figure = new_figure(height_in=height_in)
    heading(figure, title, name)
    return figure
