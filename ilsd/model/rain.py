"""Storms and the losses that they meet. Depths are in inches or millimetres."""

from typing import Literal

from ilsd.model.record import dataclass
from ilsd.model.units import Units

DEFAULT_RAIN_STEP = 5.0
DEFAULT_PEAK_RATIO = 0.33


@dataclass(frozen=True)
class IntensityFormula:
    """Depth per hour in t minutes: `a / (t + b)^c`, or else `a / (t^c + b)`."""

    a: float
    b: float = 0.0
    c: float = 1.0
    exponent_on_sum: bool = True


@dataclass(frozen=True)
class IntensityTable:
    """Depth per hour at rising durations. The first holds for shorter ones; none may be longer."""

    minutes: tuple[float, ...]
    intensity: tuple[float, ...]
    interpolation: Literal["log", "linear"] = "log"


IntensityCurve = IntensityFormula | IntensityTable


@dataclass(frozen=True)
class Hyetograph:
    """Rain option 1: the depth that falls in each interval."""

    depths: tuple[float, ...]
    interval: float = DEFAULT_RAIN_STEP
    depth: float | None = None  # the total, as a check
    return_period: float | None = None  # printed only


@dataclass(frozen=True)
class TriangularStorm:
    """Rain option 2."""

    depth: float
    duration: float
    peak_ratio: float = DEFAULT_PEAK_RATIO
    return_period: float | None = None  # printed only


@dataclass(frozen=True)
class FormulaStorm:
    """A triangular storm of mean intensity `c1·T^a / (c2 + t^b)`, or `c1·T^a / (c2 + t)^b`.

    With an `excess_duration` one storm falls on the whole basin (rain option 3); without,
    each sewer has its own (rain option 0).
    """

    return_period: float
    c1: float
    c2: float
    period_exponent: float
    duration_exponent: float
    exponent_on_sum: bool = False
    peak_ratio: float = DEFAULT_PEAK_RATIO
    excess_duration: float | None = None

    @property
    def curve(self) -> IntensityFormula:
        scale = self.c1 * self.return_period**self.period_exponent
        return IntensityFormula(scale, self.c2, self.duration_exponent, self.exponent_on_sum)


@dataclass(frozen=True)
class CurveStorm:
    """Triangular storms whose mean intensity is read from a curve.

    With a `duration` one storm falls on the whole basin; without, each sewer has its own.
    """

    curve: IntensityCurve
    duration: float | None = None
    peak_ratio: float = DEFAULT_PEAK_RATIO
    return_period: float | None = None  # printed only


@dataclass(frozen=True)
class BlockStorm:
    """Alternating blocks: one storm that holds the curve's depth for every shorter duration."""

    curve: IntensityCurve
    duration: float  # a whole number of intervals
    interval: float = DEFAULT_RAIN_STEP
    return_period: float | None = None  # printed only


Storm = Hyetograph | TriangularStorm | FormulaStorm | CurveStorm | BlockStorm


@dataclass(frozen=True)
class Losses:
    """The basin's common losses."""

    impervious_loss: float
    pervious_loss: float
    soil_group: int = 2  # SCS groups A to D
    moisture: int = 3  # bone dry, rather dry, rather wet, saturated

    @staticmethod
    def defaults(units: Units) -> "Losses":
        return Losses(0.1, 0.2) if units.name == "english" else Losses(2.5, 5.0)


@dataclass(frozen=True)
class Rain:
    storm: Storm
    losses: Losses
    time_step: float = DEFAULT_RAIN_STEP  # of the runoff computation

    @property
    def storm_per_sewer(self) -> bool:
        if isinstance(self.storm, CurveStorm):
            return self.storm.duration is None
        return isinstance(self.storm, FormulaStorm) and self.storm.excess_duration is None

    @property
    def any_duration(self) -> bool:
        """Whether a search may choose the duration, as under rain options 0 and 3."""
        return self.storm_per_sewer or isinstance(self.storm, FormulaStorm)

    @property
    def curve(self) -> IntensityCurve | None:
        """What gives an intensity for any duration; a recorded or fixed storm has none."""
        return None if isinstance(self.storm, Hyetograph | TriangularStorm) else self.storm.curve
