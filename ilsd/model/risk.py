"""The two risk models of ILSD-2."""

from ilsd.model.record import dataclass


@dataclass(frozen=True)
class RiskEquations:
    """Risk that follows from the safety factor SF as `exp(a + b·SF + c·SF²)·service_period^d`.

    Fields:
        equations: Coefficients (a, b, c, d) of each equation; a sewer's `risk_equation` picks one.
        service_period: Service life of the sewers, years.
        damage_cost: Cost of one flood at a sewer that states none, $.
    """

    equations: tuple[tuple[float, ...], ...]
    service_period: float
    damage_cost: float | None = None


@dataclass(frozen=True)
class RiskIntegration:
    """Risk that is the chance that a lognormal load exceeds a lognormal capacity.

    Fields:
        capacity_variation: Coefficient of variation of the capacity.
        load_variation: Coefficient of variation of the load.
        service_period: Service life of the sewers, years; it is only printed.
        damage_cost: Cost of one flood at a sewer that states none, $.
    """

    capacity_variation: float
    load_variation: float
    service_period: float | None = None
    damage_cost: float | None = None


Risk = RiskEquations | RiskIntegration
