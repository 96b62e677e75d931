"""Simson's analysis of each electrode by itself, as maps."""

import numpy as np

from bspm.analysis.late_potentials import qrs_limits_ms
from bspm.dsp.bidirectional import rms
from bspm.dsp.simson import TERMINAL_MS, simson_by_lead
from bspm.maps.electrodes import electrode_map, mapped_rows
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.study import Study

LATE_MAPS = {
    "duration": ("Filtered QRS duration", "ms"),
    "rms40": ("RMS of each electrode's last 40 ms", "µV"),
    "late": ("RMS of the latest 40 ms", "µV"),
}
"""Titles and units."""

_LATEST_PERCENTILE = 90  # of the electrodes' ends; the very last may be noise


def late_potential_maps(study: Study) -> dict[str, Map]:
    """By the names in `LATE_MAPS`. An electrode whose QRS is lost in the noise has no value.

    'late' takes the same 40 ms in every electrode, so its maximum lies over a late potential's source.
    """
    rows, template, settings = mapped_rows(study), study.template, study.settings.late_potentials
    near_ms = sum(qrs_limits_ms(study)) / 2
    leads = simson_by_lead(template.uv[rows], template.rate_hz, settings=settings, near_ms=near_ms)
    found = {row: lead for row, lead in zip(rows, leads, strict=True) if lead is not None}
    if not found:
        raise AnalysisError("The filtered QRS is lost in the noise of every electrode: average more beats.")
    end_ms = float(np.percentile([lead.offset_ms for lead in found.values()], _LATEST_PERCENTILE))
    values = np.full((len(LATE_MAPS), len(template.labels)), np.nan)
    for row, lead in found.items():
        late_uv = rms(lead.magnitude_uv, template.rate_hz, end_ms - TERMINAL_MS, end_ms)
        values[:, row] = lead.fqrs_ms, lead.rms40_uv, late_uv
    noise_uv = np.median([lead.noise_uv for lead in found.values()])
    band = f"{settings.highpass_hz:g}-{settings.lowpass_hz:g} Hz, median noise {noise_uv:.2f} µV"
    details = band, band, f"{band}, {end_ms - TERMINAL_MS:.0f} to {end_ms:.0f} ms"
    return {
        name: electrode_map(
            study, row, unit=unit, kind="late potentials", title=title, signed=False, detail=detail
        )
        for (name, (title, unit)), row, detail in zip(LATE_MAPS.items(), values, details, strict=True)
    }
