"""Storms and the losses that they meet. Depths are in inches or millimetres."""

from typing import Literal

from ilsd.model.record import dataclass
from ilsd.model.units import Units

DEFAULT_RAIN_STEP = 5.0
DEFAULT_PEAK_RATIO = 0.33


@dataclass(frozen=True)
class IntensityFormula:
    """A rainfall curve that gives in./h or mm/h for t minutes as `a / (t + b)^c`.

    Fields:
        a: Numerator of the formula.
        b: Constant that is added to the duration, min.
        c: Exponent of the formula.
        exponent_on_sum: False makes the formula `a / (t^c + b)`.
    """

    a: float
    b: float = 0.0
    c: float = 1.0
    exponent_on_sum: bool = True


@dataclass(frozen=True)
class IntensityTable:
    """A rainfall curve that is given as points.

    The first intensity holds for shorter durations. No duration may be longer than the last.

    Fields:
        minutes: Durations in rising order, min.
        intensity: Mean intensity for each duration, in./h or mm/h.
        interpolation: Whether points are joined on "log" or on "linear" scales.
    """

    minutes: tuple[float, ...]
    intensity: tuple[float, ...]
    interpolation: Literal["log", "linear"] = "log"


IntensityCurve = IntensityFormula | IntensityTable


@dataclass(frozen=True)
class Hyetograph:
    """A storm that is given as the depth that falls in each interval (rain option 1).

    Fields:
        depths: Rain in each interval, in. or mm.
        interval: Length of each interval, min.
        depth: Total rain, in. or mm; it only checks the sum.
        return_period: Return period, years; it is only printed.
    """

    depths: tuple[float, ...]
    interval: float = DEFAULT_RAIN_STEP
    depth: float | None = None
    return_period: float | None = None


@dataclass(frozen=True)
class TriangularStorm:
    """A storm whose intensity rises and falls in straight lines (rain option 2).

    Fields:
        depth: Total rain, in. or mm.
        duration: Length of the storm, min.
        peak_ratio: Time to the peak intensity over the duration, from 0 to 1.
        return_period: Return period, years; it is only printed.
    """

    depth: float
    duration: float
    peak_ratio: float = DEFAULT_PEAK_RATIO
    return_period: float | None = None


@dataclass(frozen=True)
class FormulaStorm:
    """A triangular storm whose mean intensity for t minutes is `c1·T^a / (c2 + t^b)`.

    Fields:
        return_period: T of the formula, years.
        c1: Coefficient that gives the intensity in in./h or mm/h.
        c2: Constant of the denominator.
        period_exponent: Exponent a of the formula.
        duration_exponent: Exponent b of the formula.
        exponent_on_sum: True makes the denominator `(c2 + t)^b`.
        peak_ratio: Time to the peak intensity over the duration, from 0 to 1.
        excess_duration: How long one storm on the whole basin lasts after the initial loss is
            filled, min (rain option 3); None gives each sewer its own storm (rain option 0).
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

    Fields:
        curve: Intensity for each duration.
        duration: Length of one storm on the whole basin, min; None gives each sewer its own.
        peak_ratio: Time to the peak intensity over the duration, from 0 to 1.
        return_period: Return period, years; it is only printed.
    """

    curve: IntensityCurve
    duration: float | None = None
    peak_ratio: float = DEFAULT_PEAK_RATIO
    return_period: float | None = None


@dataclass(frozen=True)
class BlockStorm:
    """One storm of alternating blocks, which holds the curve's depth for every shorter duration.

    Fields:
        curve: Intensity for each duration.
        duration: Length of the storm, a whole number of intervals, min.
        interval: Length of each block, min.
        return_period: Return period, years; it is only printed.
    """

    curve: IntensityCurve
    duration: float
    interval: float = DEFAULT_RAIN_STEP
    return_period: float | None = None


Storm = Hyetograph | TriangularStorm | FormulaStorm | CurveStorm | BlockStorm


@dataclass(frozen=True)
class Losses:
    """The rainfall losses of every catchment that states none of its own.

    Fields:
        impervious_loss: Initial loss on impervious ground, in. or mm.
        pervious_loss: Initial loss on pervious ground, in. or mm.
        soil_group: SCS soil group, 1 to 4 for A to D.
        moisture: Antecedent moisture: 1 bone dry, 2 rather dry, 3 rather wet, 4 saturated.
    """

    impervious_loss: float
    pervious_loss: float
    soil_group: int = 2
    moisture: int = 3

    @staticmethod
    def defaults(units: Units) -> "Losses":
        """Return the 1984 defaults in these units."""
        return Losses(0.1, 0.2) if units.name == "english" else Losses(2.5, 5.0)


@dataclass(frozen=True)
class Rain:
    """The design storm, and the losses that it meets.

    Fields:
        storm: The storm, or the rule that gives each sewer its own.
        losses: Losses of the catchments that state none.
        time_step: Step of the runoff computation, min.
        check_storm: The storm of `criteria.check_return_period`. None takes it from the next two,
            or from the storm's own formula.
        other_curves: Pairs of a return period in years and its curve, as a rainfall table has them.
        period_exponent: The exponent m on the return period, where the storm's curve is a formula.
    """

    storm: Storm
    losses: Losses
    time_step: float = DEFAULT_RAIN_STEP
    check_storm: Storm | None = None
    other_curves: tuple[tuple[float, IntensityCurve], ...] = ()
    period_exponent: float = 0.0

    @property
    def storm_per_sewer(self) -> bool:
        if isinstance(self.storm, CurveStorm):
            return self.storm.duration is None
        return isinstance(self.storm, FormulaStorm) and self.storm.excess_duration is None

    @property
    def any_duration(self) -> bool:
        """Tell whether a search may choose the duration, as under rain options 0 and 3."""
        return self.storm_per_sewer or isinstance(self.storm, FormulaStorm)

    @property
    def curve(self) -> IntensityCurve | None:
        """Return the curve of intensity against duration; a recorded or fixed storm has none."""
        return None if isinstance(self.storm, Hyetograph | TriangularStorm) else self.storm.curve
