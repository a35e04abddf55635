"""What enters the manholes: supplied hydrographs, and catchments that turn rain into runoff."""

from typing import Literal

from ilsd.model.network import Manhole
from ilsd.model.record import dataclass

SURFACES = (
    "direct_impervious",
    "supplemental_impervious",
    "direct_pervious",
    "supplemental_pervious",
)
# Supplemental impervious water takes no time to reach the direct pervious area.
TIMED_SURFACES = ("direct_impervious", "direct_pervious", "supplemental_pervious")


@dataclass(frozen=True)
class _Inlet:
    manhole: Manhole

    def __str__(self) -> str:
        return f"inflow to manhole {self.manhole}"


@dataclass(frozen=True)
class TriangularInflow(_Inlet):
    """Rises from `base_before` to `peak`, the total flow, and falls to `base_after`."""

    duration: float
    peak: float
    start: float = 0.0
    base_before: float = 0.0
    base_after: float = 0.0
    peak_ratio: float = 0.5  # time to peak over duration
    interval: float | None = None  # between samples; None is the routing step


@dataclass(frozen=True)
class TabulatedInflow(_Inlet):
    """Flows at equal intervals from `start`."""

    flows: tuple[float, ...]
    interval: float | None = None  # None is the routing step
    start: float = 0.0
    base_before: float = 0.0
    base_after: float = 0.0


@dataclass(frozen=True)
class FlowPath:
    """The longest overland path of a surface, from which its entry time is computed."""

    length: float
    slope_percent: float


@dataclass(frozen=True)
class Catchment(_Inlet):
    """Areas in acres or hectares. `None` for a soil, moisture or loss takes the basin's."""

    area: float
    direct_impervious: float = 0.0
    supplemental_impervious: float = 0.0
    direct_pervious: float = 0.0
    supplemental_pervious: float = 0.0
    noncontributing: float | None = 0.0  # None turns off the check that the areas add up
    direct_impervious_entry: float | FlowPath = 5.0
    direct_pervious_entry: float | FlowPath = 20.0
    supplemental_pervious_entry: float | FlowPath = 20.0
    soil_group: int | None = None
    moisture: int | None = None
    impervious_loss: float | None = None
    pervious_loss: float | None = None
    rain_factor: float = 1.0
    print_hydrograph: bool = False


@dataclass(frozen=True)
class PathLeg:
    """One stretch of the longest flow path to an inlet. The slope is a fraction."""

    kind: Literal["sheet", "overland", "grassed", "unpaved", "paved", "channel"]
    length: float
    slope: float
    roughness: float | None = None  # of sheet or overland flow


@dataclass(frozen=True)
class RationalCatchment(_Inlet):
    """An area in acres or hectares with one runoff coefficient."""

    area: float
    runoff_coefficient: float
    inlet_time: float | tuple[PathLeg, ...]  # minutes, or the path that gives them


@dataclass(frozen=True)
class SteadyInflow(_Inlet):
    """A flow that runs in dry weather too: sanitary, foundation or subdrain."""

    flow: float


SuppliedInflow = TriangularInflow | TabulatedInflow | SteadyInflow
RainedOn = Catchment | RationalCatchment
Inflow = SuppliedInflow | RainedOn
