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
    """A hydrograph that rises in a straight line to its peak and falls in another.

    Fields:
        manhole: Id of the manhole that the flow enters.
        duration: Time from the start of the rise to the end of the fall, min.
        peak: Peak flow, with the base flow, cfs or m³/s.
        start: Time at which the rise begins, min.
        base_before: Flow before the start, cfs or m³/s.
        base_after: Flow after the end, cfs or m³/s.
        peak_ratio: Time to the peak over the duration, from 0 to 1.
        interval: Time between samples of the triangle, min; None is the routing step.
    """

    duration: float
    peak: float
    start: float = 0.0
    base_before: float = 0.0
    base_after: float = 0.0
    peak_ratio: float = 0.5
    interval: float | None = None


@dataclass(frozen=True)
class TabulatedInflow(_Inlet):
    """A hydrograph that is given as flows at equal intervals.

    Fields:
        manhole: Id of the manhole that the flow enters.
        flows: Flow at the start and after each interval, cfs or m³/s.
        interval: Time between flows, min; None is the routing step.
        start: Time of the first flow, min.
        base_before: Flow before the start, cfs or m³/s.
        base_after: Flow after the end, cfs or m³/s.
    """

    flows: tuple[float, ...]
    interval: float | None = None
    start: float = 0.0
    base_before: float = 0.0
    base_after: float = 0.0


@dataclass(frozen=True)
class FlowPath:
    """The longest overland path of a surface, from which its entry time is computed.

    Fields:
        length: Length of the path, ft or m.
        slope_percent: Slope of the path, percent.
    """

    length: float
    slope_percent: float


@dataclass(frozen=True)
class Catchment(_Inlet):
    """An area that turns rain into runoff by the four surfaces of the 1984 model.

    Fields:
        manhole: Id of the manhole that the flow enters.
        area: Total area, acres or ha.
        direct_impervious: Impervious area that drains straight to the inlet, acres or ha.
        supplemental_impervious: Impervious area that drains onto the direct pervious area, acres or
            ha.
        direct_pervious: Pervious area that drains straight to the inlet, acres or ha.
        supplemental_pervious: Pervious area that drains onto the direct impervious area, acres or
            ha.
        noncontributing: Area that gives no runoff, acres or ha; None turns off the check that the
            areas add up.
        direct_impervious_entry: Entry time of that surface, min, or the path that gives it.
        direct_pervious_entry: Entry time of that surface, min, or the path that gives it.
        supplemental_pervious_entry: Entry time of that surface, min, or the path that gives it.
        soil_group: SCS soil group, 1 to 4 for A to D; None takes the rain's.
        moisture: Antecedent moisture, 1 (bone dry) to 4 (saturated); None takes the rain's.
        impervious_loss: Initial loss on impervious ground, in. or mm; None takes the rain's.
        pervious_loss: Initial loss on pervious ground, in. or mm; None takes the rain's.
        rain_factor: Multiplier of the rain on this catchment.
        print_hydrograph: True lists this catchment's hydrograph in the printout.
    """

    area: float
    direct_impervious: float = 0.0
    supplemental_impervious: float = 0.0
    direct_pervious: float = 0.0
    supplemental_pervious: float = 0.0
    noncontributing: float | None = 0.0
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
    """One stretch of the longest flow path to an inlet.

    Fields:
        kind: How the water flows: as "sheet" or "overland" flow, as shallow flow over "grassed",
            "unpaved" or "paved" ground, or in a "channel".
        length: Length of the stretch, ft or m.
        slope: Slope of the stretch, as a fraction.
        roughness: Manning's n of sheet or overland flow.
    """

    kind: Literal["sheet", "overland", "grassed", "unpaved", "paved", "channel"]
    length: float
    slope: float
    roughness: float | None = None


@dataclass(frozen=True)
class RationalCatchment(_Inlet):
    """An area that has one runoff coefficient.

    Fields:
        manhole: Id of the manhole that the flow enters.
        area: Area that drains to the manhole, acres or ha.
        runoff_coefficient: Share of the rain that runs off, from 0 to 1.
        inlet_time: Time of flow to the inlet, min, or the legs of the path that gives it.
    """

    area: float
    runoff_coefficient: float
    inlet_time: float | tuple[PathLeg, ...]


@dataclass(frozen=True)
class SteadyInflow(_Inlet):
    """A flow that runs in dry weather too: sanitary, foundation or subdrain.

    Fields:
        manhole: Id of the manhole that the flow enters.
        flow: The steady flow, cfs or m³/s.
    """

    flow: float


SuppliedInflow = TriangularInflow | TabulatedInflow | SteadyInflow
RainedOn = Catchment | RationalCatchment
Inflow = SuppliedInflow | RainedOn
