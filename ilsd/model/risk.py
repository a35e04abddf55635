"""The two risk models of ILSD-2."""

from ilsd.model.record import dataclass


@dataclass(frozen=True)
class RiskEquations:
    """Each equation is (a, b, c, d) of `risk = exp(a + b·SF + c·SF²)·service_period^d`."""

    equations: tuple[tuple[float, ...], ...]
    service_period: float
    damage_cost: float | None = None


@dataclass(frozen=True)
class RiskIntegration:
    """Lognormal load and capacity with these coefficients of variation."""

    capacity_variation: float
    load_variation: float
    service_period: float | None = None  # printed only
    damage_cost: float | None = None


Risk = RiskEquations | RiskIntegration
