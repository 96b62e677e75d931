"""One value per electrode."""

from dataclasses import dataclass, field

from bspm.model.arrays import Floats, Mask, Result
from bspm.model.layout import Kernel, Layout


@dataclass(frozen=True, eq=False, kw_only=True)
class Map(Result):
    """The arrays follow `layout`, which holds the mapped electrodes alone. NaN is an absent value."""

    values: Floats = field(repr=False)
    unit: str  # "µV", "mV·ms", "ms" ...
    layout: Layout
    kind: str  # "immediate", "integral", "isochronic", "differential" ...
    title: str  # "QRS integral"
    detail: str = ""  # "578 to 668 ms"
    subject: str = ""
    signed: bool = True  # zero is the centre of its colour scale; False for times and sizes
    reference: str | None = None  # as `Applied.reference`, for values that shift with the reference
    rebuilt: Mask = field(repr=False)  # the electrode's signal came from its neighbours
    scatter: Floats | None = field(default=None, repr=False)  # sets x electrodes, as `Template.scatter_uv`
    kernel: Kernel = field(default_factory=dict, repr=False)
    interpolation: str = "auto"  # as `MapSettings.interpolation`

    @property
    def labels(self) -> tuple[str, ...]:
        return self.layout.labels

    @property
    def standard_error(self) -> Floats | None:
        """From the scatter between beats; None where that is unknown."""
        return None if self.scatter is None else (self.scatter**2).sum(axis=0) ** 0.5
