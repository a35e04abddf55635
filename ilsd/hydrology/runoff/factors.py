"""The factors that cities put on storm flows (`flows.factor`) and on C (`flows.runoff_factor`)."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ilsd.model.arrays import Floats
from ilsd.model.inflows import RationalCatchment, SteadyInflow, SuppliedInflow, TriangularInflow

Area = TypeVar("Area", bound=RationalCatchment)


def factor_coefficient(catchment: Area, factor: float) -> Area:
    """Return the catchment with its runoff coefficient multiplied, though never raised past 1."""
    if factor == 1:
        return catchment
    given = catchment.runoff_coefficient
    return replace(catchment, runoff_coefficient=min(given * factor, max(given, 1.0)))


def factor_excess(excess: Floats, supply: Floats, factor: Floats) -> Floats:
    """Multiply the share of each step's water that runs off, to at most all of it.

    This does for a surface with losses what the factor on C does for a catchment with a runoff
    coefficient. Depths are cumulative, with a row and a `factor` for each surface.
    """
    runs_off, arrives = (np.diff(each, axis=1, prepend=0.0) for each in (excess, supply))
    return np.cumsum(np.minimum(runs_off * factor[:, None], arrives), axis=1)


def factor_hydrograph(inflow: SuppliedInflow, factor: float) -> SuppliedInflow:
    """Return a supplied hydrograph with every ordinate multiplied. A steady flow is no storm's."""
    if factor == 1 or isinstance(inflow, SteadyInflow):
        return inflow
    inflow = replace(
        inflow, base_before=inflow.base_before * factor, base_after=inflow.base_after * factor
    )
    if isinstance(inflow, TriangularInflow):
        return replace(inflow, peak=inflow.peak * factor)
    return replace(inflow, flows=tuple(flow * factor for flow in inflow.flows))
