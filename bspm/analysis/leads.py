"""Frank's X, Y, Z and the 12 leads of a study, from the best source that it has."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bspm.dsp import leads as matrices
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError, listing
from bspm.model.leads import (
    CHEST_ROLES,
    FRANK_LEADS,
    FRANK_ROLES,
    LIMB_LEADS,
    LIMB_ROLES,
    TWELVE_LEADS,
    standard_lead,
)
from bspm.model.study import Study

_STANDARD_ROLES = LIMB_ROLES + CHEST_ROLES
_LEAST_WEIGHT = 0.05  # a rebuilt electrode is named where it weighs more than this in a derived lead


@dataclass(frozen=True, eq=False, kw_only=True)
class DerivedLeads(Result):
    """Leads formed from the averaged beat, on its time axis."""

    uv: Floats = field(repr=False)
    labels: tuple[str, ...]
    method: str  # as `VectorSettings.xyz_source` or `twelve_lead_source`, but never "auto"
    source: str  # one sentence
    operator: Floats = field(repr=False)  # these leads x the template's leads


class _LackingError(AnalysisError):
    """One source cannot be used; the message is a clause that says why."""


_Derivation = tuple[Floats, str]
"""The operator, and the end of a sentence that says where it comes from."""


def xyz(study: Study) -> DerivedLeads:
    """Frank's leads: +X left, +Y feet, +Z back."""
    return _derive(study, "X, Y and Z", FRANK_LEADS, _XYZ_SOURCES, study.settings.vectors.xyz_source)


def twelve_leads(study: Study) -> DerivedLeads:
    """I, II, III, aVR, aVL, aVF and V1 to V6."""
    choice = study.settings.vectors.twelve_lead_source
    return _derive(study, "The 12 leads", TWELVE_LEADS, _TWELVE_LEAD_SOURCES, choice)


def all_derived(study: Study) -> list[DerivedLeads]:
    """X, Y, Z and the 12 leads, as far as the study has them."""
    found = []
    for derive in (xyz, twelve_leads):
        with suppress(AnalysisError):
            found.append(derive(study))
    return found


def leads_table(study: Study) -> tuple[list[str], list[list[float]]]:
    """The averaged beat in all derived leads, a row for each sample."""
    found = all_derived(study)
    header = ["time_ms", *(f"{label}_uv" for leads in found for label in leads.labels)]
    return header, np.vstack([study.template.times_ms, *(leads.uv for leads in found)]).T.tolist()


def _derive(
    study: Study,
    what: str,
    labels: tuple[str, ...],
    sources: Mapping[str, Callable[[Study], _Derivation]],
    choice: str,
) -> DerivedLeads:
    method, (operator, origin) = _first_usable(study, what, sources, choice)
    used = np.abs(operator).max(axis=0) > _LEAST_WEIGHT
    rebuilt = [study.template.labels[row] for row in np.flatnonzero(used & ~study.good)]
    caveat = f" (rebuilt from neighbours: {listing(rebuilt)})" if rebuilt else ""
    return DerivedLeads(
        uv=operator @ study.template.uv,
        labels=labels,
        method=method,
        source=f"{what} are {origin}{caveat}.",
        operator=operator,
    )


def _first_usable(
    study: Study, what: str, sources: Mapping[str, Callable[[Study], _Derivation]], choice: str
) -> tuple[str, _Derivation]:
    lacking = []
    for method in sources if choice == "auto" else [choice]:
        try:
            return method, sources[method](study)
        except _LackingError as error:
            lacking.append(str(error))
    if choice != "auto":
        raise AnalysisError(f"{what} cannot come from {choice!r}, since {lacking[0]}: choose 'auto'.")
    bad = f" (bad: {listing(study.bad_leads)})" if study.bad_leads else ""
    raise AnalysisError(
        f"{what} cannot be formed from the leads {listing(study.template.labels)}{bad}: that takes recorded "
        "X, Y, Z, the 12 leads, Frank's seven electrodes, or a layout that covers the torso (--layout)."
    )


def _electrode_rows(study: Study) -> dict[str, int]:
    """Role -> row. Without a layout, channels that are named after a whole set of roles have them."""
    labels = study.template.labels
    if study.layout is not None:
        rows = {role: labels.index(label) for role, label in study.layout.roles.items() if label in labels}
    else:
        named = {label.upper(): row for row, label in enumerate(labels)}
        sets = [roles for roles in (FRANK_ROLES, _STANDARD_ROLES) if set(roles) <= set(named)]
        rows = {role: named[role] for roles in sets for role in roles}
    if "LL" in rows:
        rows.setdefault("F", rows["LL"])  # both are the left leg
    return rows


def _recorded_rows(study: Study) -> dict[str, int]:
    """Standard lead -> row. An electrode is no lead, whatever its label: Frank's I is not Einthoven's."""
    electrodes = {row for role, row in _electrode_rows(study).items() if role not in CHEST_ROLES}
    placed = set(study.layout.labels) if study.layout else set()
    rows: dict[str, int] = {}
    for row, label in enumerate(study.template.labels):
        lead = standard_lead(label)
        if lead and row not in electrodes and (label not in placed or lead in CHEST_ROLES):
            rows.setdefault(lead, row)
    return rows


def _selection(study: Study, rows: Mapping[str, int], names: Sequence[str], kind: str) -> Floats:
    if missing := [name for name in names if name not in rows]:
        raise _LackingError(f"the study has no good {kind} {listing(missing, 9)}")
    return np.eye(len(study.template.labels))[[rows[name] for name in names]]


def _sites(study: Study, roles: Sequence[str]) -> tuple[Floats, str]:
    """The potentials at these sites of the torso, and a clause that names the interpolated ones."""
    from bspm.geometry.sites import site_operator

    if study.layout is None:
        raise _LackingError("the study has no layout")
    try:
        weights, interpolated = site_operator(study.layout, roles, kernel=study.kernel)
    except AnalysisError as error:
        raise _LackingError("the layout is too sparse to interpolate the sites") from error
    operator = np.zeros((len(roles), len(study.template.labels)))
    operator[:, : weights.shape[1]] = weights
    return operator, f", with {listing(interpolated, 9)} interpolated" if interpolated else ""


def _recorded_xyz(study: Study) -> _Derivation:
    return _selection(study, _recorded_rows(study), FRANK_LEADS, "lead"), "the recorded Frank leads"


def _xyz_from_electrodes(study: Study) -> _Derivation:
    electrodes = _selection(study, _electrode_rows(study), FRANK_ROLES, "Frank electrode")
    return matrices.FRANK @ electrodes, "formed from Frank's seven electrodes"


def _xyz_from_torso(study: Study) -> _Derivation:
    sites, interpolated = _sites(study, FRANK_ROLES)
    return matrices.FRANK @ sites, f"formed from Frank's sites on the torso{interpolated}"


def _xyz_from_twelve(study: Study, *, matrix: Floats, name: str) -> _Derivation:
    for source in (_recorded_twelve, _twelve_from_electrodes, _twelve_from_torso):
        try:
            twelve, _ = source(study)
        except _LackingError:
            continue
        eight = twelve[[TWELVE_LEADS.index(lead) for lead in matrices.EIGHT_LEADS]]
        return matrix @ eight, f"estimated from the 12 leads by {name}"
    raise _LackingError("the study has neither the 12 leads nor their electrodes")


def _recorded_twelve(study: Study) -> _Derivation:
    """Any two limb leads give the other four."""
    rows = _recorded_rows(study)
    chest = _selection(study, rows, CHEST_ROLES, "lead")
    present = [index for index, lead in enumerate(LIMB_LEADS) if lead in rows]
    if len(present) < 2:
        raise _LackingError("the study has fewer than two good limb leads")
    recorded = _selection(study, rows, [LIMB_LEADS[index] for index in present], "lead")
    limbs = matrices.LIMB_FROM_TWO @ np.linalg.solve(matrices.LIMB_FROM_TWO[present[:2]], recorded[:2])
    limbs[present] = recorded
    absent = [lead for lead in LIMB_LEADS if lead not in rows]
    computed = f", with {listing(absent)} computed from the other limb leads" if absent else ""
    return np.vstack([limbs, chest]), f"as recorded{computed}"


def _twelve_from_electrodes(study: Study) -> _Derivation:
    electrodes = _selection(study, _electrode_rows(study), _STANDARD_ROLES, "electrode")
    return _twelve_of(electrodes), "formed from their own electrodes"


def _twelve_from_torso(study: Study) -> _Derivation:
    sites, interpolated = _sites(study, _STANDARD_ROLES)
    return _twelve_of(sites), f"formed from their sites on the torso{interpolated}"


def _twelve_of(electrodes: Floats) -> Floats:
    return matrices.TWELVE_FROM_EIGHT @ matrices.EIGHT_FROM_ELECTRODES @ electrodes


def _twelve_by_dower(study: Study) -> _Derivation:
    for source in (_recorded_xyz, _xyz_from_electrodes, _xyz_from_torso):
        try:
            frank, _ = source(study)
        except _LackingError:
            continue
        return matrices.TWELVE_FROM_EIGHT @ matrices.DOWER @ frank, "estimated from X, Y, Z by Dower's matrix"
    raise _LackingError("the study has neither Frank's leads nor his electrodes")


# Each table runs from the best source to the worst.
_XYZ_SOURCES: dict[str, Callable[[Study], _Derivation]] = {
    "recorded": _recorded_xyz,
    "frank": _xyz_from_electrodes,
    "torso": _xyz_from_torso,
    "kors": partial(_xyz_from_twelve, matrix=matrices.KORS, name="Kors's regression"),
    "inverse_dower": partial(
        _xyz_from_twelve, matrix=matrices.INVERSE_DOWER, name="the inverse Dower matrix"
    ),
}
_TWELVE_LEAD_SOURCES: dict[str, Callable[[Study], _Derivation]] = {
    "recorded": _recorded_twelve,
    "electrodes": _twelve_from_electrodes,
    "torso": _twelve_from_torso,
    "dower": _twelve_by_dower,
}
