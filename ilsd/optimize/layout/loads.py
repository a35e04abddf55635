"""The quick flows: a rational formula for any flow method, corrected to match the real one."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ilsd.hydrology.rational.areas import NO_RAIN, rational_flow
from ilsd.hydrology.routing.hydrographs import supplied_pulse
from ilsd.hydrology.runoff.catchments import with_coefficient
from ilsd.hydrology.runoff.inlet_time import inlet_minutes
from ilsd.hydrology.runoff.intensity import held_intensity
from ilsd.model.arrays import Floats, Quantity
from ilsd.model.errors import IlsdError
from ilsd.model.inflows import Inflow, SuppliedInflow
from ilsd.model.network import Manhole, Outlet, Sewer
from ilsd.model.problem import Criteria, Problem, Renewal, Source, with_source
from ilsd.model.rain import IntensityCurve, IntensityTable
from ilsd.model.tree import isonodal_lines
from ilsd.optimize.solve import solve
from ilsd.streets.inlet_rain import greatest_intensity

# The durations of the table of runoff, min. Beyond the last, its intensity holds.
MINUTES = np.arange(0.0, 480.0, 0.25)
# The real flows are averaged over this many ranges of quick flow.
FLOW_RANGES = 8


class QuickFlows:
    """The flow of a pipe is its peaks of supplied inflow, plus its CA times the intensity."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._curve = problem, _find_curve(problem)
        durations = np.maximum(MINUTES, max(problem.flows.min_inlet_time, 1.0))
        # The flow from a unit of CA in each of MINUTES, cfs or m³/s.
        self.runoff: Floats = rational_flow(
            np.ones(len(MINUTES)), held_intensity(self._curve, durations), problem.units
        )

    def sum_loads(self, inflows: Iterable[Inflow]) -> tuple[float, float, float]:
        """Return the inflows' supplied peak flow, their CA, and their longest inlet time."""
        problem, steady, ca, minutes = self._problem, 0.0, 0.0, 0.0
        for inflow in inflows:
            if isinstance(inflow, SuppliedInflow):
                steady += sum(supplied_pulse(inflow, problem.criteria.time_step)[:2])
            elif problem.rain:
                catchment = with_coefficient(inflow, problem.units)
                if own := catchment.area * catchment.runoff_coefficient:
                    ca += own
                    minutes = max(minutes, inlet_minutes(catchment, self._curve, problem.units))
        return steady, ca, minutes

    def estimate_speed(self, flow: Quantity) -> Quantity:
        """Return the usual speed of a flow in ft or m a minute: 2.5 ft/s at 1 cfs, 6.3 at 100."""
        foot = self._problem.units.foot
        return 60 * 2.5 * foot * (flow / foot**3) ** 0.2

    def fit_to(self, laid: Problem) -> Callable[[Floats], Floats]:
        """Return the function from quick flows to design flows that fits one layout best.

        This is how routing, partial areas and factors on the flows reach the quick price.
        """
        try:
            real = {each.upstream: each.design_flow for each in solve(_strip_limits(laid)).sewers}
        except IlsdError:  # the design in full will say why
            return lambda flow: flow
        quick = self._find_flows(laid)
        wet = [manhole for manhole, flow in real.items() if flow > 0 and quick[manhole] > 0]
        if not wet:
            return lambda flow: flow
        log_quick = np.log([quick[manhole] for manhole in wet])
        log_ratio = np.log([real[manhole] for manhole in wet]) - log_quick
        edges = np.linspace(log_quick.min(), log_quick.max(), FLOW_RANGES + 1)[1:-1]
        ranges = np.digitize(log_quick, edges)
        means = [
            [each[ranges == n].mean() for n in np.unique(ranges)] for each in (log_quick, log_ratio)
        ]
        return lambda flow: flow * np.exp(np.interp(np.log(flow), means[0], means[1]))

    def _find_flows(self, laid: Problem) -> dict[Manhole, float]:
        """Return the quick flow of each sewer, by its upstream manhole."""
        loads = {manhole: np.zeros(3) for manhole in laid.grounds()}

        def add(manhole: Manhole, steady: float, ca: float, minutes: float) -> None:
            load = loads[manhole]
            load[:] = load[0] + steady, load[1] + ca, max(load[2], minutes)

        for inflow in laid.inflows:
            add(inflow.manhole, *self.sum_loads([inflow]))
        flows = {}
        for line in reversed(isonodal_lines(laid.sewers)):
            for sewer in line:
                steady, ca, minutes = loads[sewer.upstream].tolist()
                flow = steady + ca * float(np.interp(minutes, MINUTES, self.runoff))
                travel = sewer.length / self.estimate_speed(flow) if ca and flow else 0.0
                add(sewer.downstream, steady, ca, minutes + travel)
                flows[sewer.upstream] = flow
        return flows


def _find_curve(problem: Problem) -> IntensityCurve:
    """Return the rain's curve; or for one given storm, the means of its wettest spells."""
    if (rain := problem.rain) is None:
        return NO_RAIN
    if rain.curve:
        return rain.curve
    minutes = np.geomspace(1.0, MINUTES[-1], 40).tolist()
    wettest = (max(greatest_intensity(rain.storm, each), 1e-9) for each in minutes)
    return IntensityTable(tuple(minutes), tuple(wettest))


def _strip_limits(laid: Problem) -> Problem:
    """Return a layout of plain new pipes, which is quick to design and all but sure to have one."""
    kept = ("roughness", "time_step", "routing_time", "min_cover", "min_velocity", "max_barrels")
    values = {name: getattr(laid.criteria, name) for name in kept}
    return with_source(
        laid,
        Source((), ()),
        criteria=replace(Criteria.defaults(laid.units), max_velocity=math.inf, **values),
        sewers=tuple(Sewer(s.upstream, s.downstream, s.ground, s.length) for s in laid.sewers),
        outlet=Outlet(laid.outlet.manhole, laid.outlet.ground),
        other_outlets=tuple(Outlet(each.manhole, each.ground) for each in laid.other_outlets),
        network=Renewal(),
        optimizer="dddp",
        risk=None,
    )
