"""The quick price's tables. The engine's own rules and prices fill them, so none is restated."""

import math
from collections.abc import Callable

import numpy as np

from ilsd.costs.pricing import pricer_for
from ilsd.model.arrays import Floats
from ilsd.model.check_storm import in_check_storm
from ilsd.model.layout import StreetGraph
from ilsd.model.network import Outlet, Sewer
from ilsd.optimize.layout import records
from ilsd.optimize.layout.loads import MINUTES, QuickFlows
from ilsd.optimize.layout.records import PriceModel, Records
from ilsd.optimize.layout.street_tables import find_rules, tabulate_arcs, tabulate_corners
from ilsd.optimize.layout.tuning import LayoutTuning

# Over flows of 1 to 10,000, one row is 0.2% above the last.
FLOW_ROWS = 4096
DEPTHS_FEET = np.arange(0.0, 64.0, 0.25)
SAFETY_FACTORS = np.arange(0.0, 8.0, 0.01)
# The pipe whose price is the unit of the tuning lies at this slope and depth.
USUAL_SLOPE, USUAL_DEPTH_FEET = 0.003, 8.0


class PriceTabulator:
    """Makes the price model of a street graph, whose problem has no `auto` setting left."""

    def __init__(self, graph: StreetGraph, tuning: LayoutTuning) -> None:
        self._graph, self._tuning, self._problem = graph, tuning, graph.problem
        self._foot, self._quick = graph.problem.units.foot, QuickFlows(graph.problem)
        self._to_design_flow: Callable[[Floats], Floats] = self._quick.fit_to(
            graph.build_problem(graph.choose_by_rule_of_thumb())
        )
        self._length = float(np.median([street.forward.length for street in graph.streets]))
        # The rules of one new pipe, from which the tables by flow and by size are read.
        self._sample = find_rules(
            graph.problem, [Sewer("upper", "lower", 0.0, self._length)], [Outlet("lower", 0.0)]
        )
        self._arcs, self._limits = tabulate_arcs(graph, self._quick)
        self._corners, self._entering = tabulate_corners(graph, self._quick, self._arcs)
        floors = self._limits["down_floor"][self._arcs["allowed"]], self._corners["tailwater"]
        self._has_limits = any(np.isfinite(each).any() for each in floors) or any(
            sewer.upstream_min_invert is not None for sewer in graph.sewers if sewer
        )

        sources = (self._corners, self._arcs[::2])
        loads = np.concatenate([s["steady"] + s["ca"] * self._quick.runoff.max() for s in sources])
        fixed = [sewer.design_flow for sewer in graph.problem.sewers if sewer.design_flow]
        loads = np.append(loads[loads > 0], fixed) if loads.any() or fixed else np.ones(1)
        self._usual_flow = float(np.median(loads))
        self._flows = np.geomspace(self._usual_flow / 20, loads.sum() * 1.01, FLOW_ROWS)
        # The cost of a usual pipe, and of laying it a ft or m deeper, $.
        self.pipe_price, self._height_price = self._price_usual_pipe()

    def build_model(self, flow_margin: float) -> PriceModel:
        """Return the model in which each design flow is `flow_margin` times its estimate."""
        tuning, catalogue = self._tuning, self._sample.catalogue
        flows = np.zeros(FLOW_ROWS, records.FLOW)
        flows["design"] = flow_margin * np.maximum.accumulate(self._to_design_flow(self._flows))
        flows["speed"] = self._quick.estimate_speed(self._flows)
        slopes = self._tabulate_slopes(flows["design"])
        usable = slopes["breach"] == 0
        flows["first_size"] = np.where(
            usable.any(axis=1), usable.argmax(axis=1), usable.shape[1] - 1
        )
        arcs = self._arcs.copy()
        for arc, sewer in enumerate(self._graph.sewers):
            if sewer and sewer.design_flow is not None:
                row = np.searchsorted(flows["design"], sewer.design_flow)
                arcs["design_flow_row"][arc] = min(row, FLOW_ROWS - 1)
        more_values = tuning.height_values_at_limits if self._has_limits else ()
        first, one = np.zeros(len(SAFETY_FACTORS), np.intp), np.ones(len(SAFETY_FACTORS))
        return PriceModel(
            constants=self._collect_constants(),
            arcs=arcs,
            corners=self._corners,
            entering=self._entering,
            limits=self._limits,
            rise=np.array(catalogue.diameter, float),
            flows=flows,
            slopes=slopes,
            prices=self._tabulate_prices(),
            runoff=self._quick.runoff,
            risk=np.array(self._sample.costs.risk(first, SAFETY_FACTORS, one), float),
            steepenings=np.array(tuning.steepenings if arcs["damage_cost"].any() else [1.0]),
            height_values=self._height_price * np.array([*tuning.height_values, *more_values]),
        )

    def _collect_constants(self) -> Records:
        criteria, tuning, catalogue = self._problem.criteria, self._tuning, self._sample.catalogue
        follows_water, weighs_risk = criteria.binds_grade_line, self._arcs["damage_cost"].any()
        sizes_tried = tuning.sizes_tried_at_limits if self._has_limits else tuning.sizes_tried
        choices_per_size = math.ceil(len(catalogue.sizes) / len(set(catalogue.sizes.tolist())))
        values = {
            "corner_count": len(self._corners),
            "first_flow": self._flows[0],
            "rows_per_log": 1 / math.log(self._flows[1] / self._flows[0]),
            "rows_per_depth": 1 / (DEPTHS_FEET[1] * self._foot),
            "rows_per_minute": 1 / MINUTES[1],
            "rows_per_safety": 1 / SAFETY_FACTORS[1],
            "min_drop": criteria.min_drop or 0.0,
            "max_drop": math.inf if criteria.max_drop is None else criteria.max_drop,
            "freeboard": criteria.freeboard or 0.0,
            "may_shrink": criteria.allow_smaller_downstream,
            "follows_water": follows_water,
            "loss_factor": self._find_heaviest_ratio() ** 2,
            "loss_length": 0.0 if criteria.losses == "none" else tuning.loss_diameters,
            "sizes_tried": sizes_tried * choices_per_size,
            "tries_larger": follows_water or catalogue.has_alternatives or weighs_risk,
            "max_dive": tuning.max_dive_feet * self._foot,
            "size_weight": tuning.size_weight,
            "height_price": self._height_price,
            "breach_cost": tuning.breach_cost * self.pipe_price,
            "foot": self._foot,
            "usual_flow": self._usual_flow,
            "reversal_chance": tuning.reversal_chance,
        }
        return np.array(
            [tuple(values[name] for name in records.CONSTANTS.names or ())], records.CONSTANTS
        )

    def _find_heaviest_ratio(self) -> float:
        """Return about how many times the design flow the grade line must hold for."""
        problem, at_inlets = self._problem, np.searchsorted(MINUTES, 15.0)
        rained_on = self._corners["ca"].any() or self._arcs["ca"].any()
        if not (problem.criteria.check_return_period and rained_on):
            return 1.0
        rarer = QuickFlows(in_check_storm(problem))
        return max(float(rarer.runoff[at_inlets] / self._quick.runoff[at_inlets]), 1.0)

    def _tabulate_slopes(self, flows: Floats) -> Records:
        catalogue, sewer = self._sample.catalogue, np.zeros((1, 1), np.intp)
        sizes, flow = catalogue.every_size[None, :], flows[:, None]
        least, most = (fall / self._length for fall in catalogue.fall_limits(sewer, sizes, flow))
        friction = catalogue.fall_for(sewer, sizes, flow) / self._length
        usable = np.isfinite(least) & catalogue.allowed[0]
        slopes = np.zeros(usable.shape, records.SLOPES)
        # Where a size cannot serve, the search sees it as lying at a usual slope, for a price.
        slopes["minimum"] = np.where(usable, least, USUAL_SLOPE)
        slopes["maximum"] = np.where(usable, np.minimum(most, 1e3), USUAL_SLOPE)
        slopes["friction"] = np.clip(friction, 1e-12, 1e3)
        slopes["breach"] = np.where(usable, 0.0, 1.0 + np.sqrt(slopes["friction"] / USUAL_SLOPE))
        return slopes

    def _price_by_depth(self, depths: Floats) -> tuple[Floats, Floats]:
        """Return the prices of a unit length and of a manhole, each by size and depth."""
        catalogue = self._sample.catalogue
        sewers = [Sewer("upper", "lower", 0.0, length) for length in (1.0, 2.0)]
        pricer, sizes = pricer_for(self._problem, sewers, catalogue.choices), catalogue.every_size
        size, depth = np.broadcast_arrays(sizes[:, None], depths)
        one, two = (pricer.cost(np.full(size.shape, n), size, depth, depth, 0.0) for n in (0, 1))
        with np.errstate(invalid="ignore"):  # what is not on sale comes out as NaN
            return two - one, 2 * one - two

    def _tabulate_prices(self) -> Records:
        per_length, manhole = self._price_by_depth(DEPTHS_FEET * self._foot)
        prices, on_sale = np.zeros(manhole.shape, records.PRICE), np.isfinite(manhole)
        breach = self._tuning.breach_cost * self.pipe_price / self._length * (1 + DEPTHS_FEET)
        prices["per_length"] = np.where(on_sale, per_length, breach)
        prices["manhole"] = np.where(on_sale, manhole, 0.0)
        return prices

    def _price_usual_pipe(self) -> tuple[float, float]:
        """Return the cost of a pipe for ten usual inflows, and that of a ft or m more depth."""
        flow = np.array([min(10 * self._usual_flow, self._flows[-1])])
        too_small = self._tabulate_slopes(flow)["friction"][0, :-1] > USUAL_SLOPE
        per_length, manhole = self._price_by_depth(DEPTHS_FEET * self._foot)
        costs = per_length * self._length + manhole
        # The nearest to the usual size and depth that is on sale, and still is a little deeper.
        size, row = np.nonzero(np.isfinite(costs[:, :-1] + costs[:, 1:]))
        if not len(size):
            return 1.0, 1.0
        away = abs(size - too_small.sum()) + abs(DEPTHS_FEET[row] - USUAL_DEPTH_FEET)
        cost, deeper = costs[size[away.argmin()], row[away.argmin()] :][:2].tolist()
        cost = max(cost, 1e-6)
        # Where depth is free, height is still worth something, since limits may ask for it.
        return cost, max((deeper - cost) / DEPTHS_FEET[1], 0.01 * cost) / self._foot
