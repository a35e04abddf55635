"""The price of laying a sewer: pipe, trench and upstream manhole."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ilsd.costs.built_in import resolve_prices
from ilsd.costs.choices import Choices, equivalent_diameter
from ilsd.model.arrays import Floats, Ints, Quantity
from ilsd.model.errors import InputError
from ilsd.model.network import Sewer
from ilsd.model.prices import CustomPrices, DepthRates, PriceFunctions, PriceTables
from ilsd.model.problem import Problem

# A depth that equals a limit but for rounding belongs to the shallower range.
DEPTH_TOLERANCE = 1e-8


class Pricer(ABC):
    """Prices many trial pipes at once. Arguments are arrays that broadcast together.

    `sewer` and `size` index the lists given at the start. Depths are to the invert. A choice
    that is not on sale costs infinity. Each barrel pays for its own pipe and its own width of
    trench, and they share the manhole.
    """

    rises_with_depth = False
    on_sale_at_every_depth = True
    manhole_depends_on_feeders = False
    # Depths just past which a price steps down, or a size comes on sale.
    cheaper_pipe_depths: Sequence[float] = ()
    cheaper_manhole_depths: Sequence[float] = ()
    # Whether those steps are the only way in which a price falls with depth.
    falls_only_in_steps = False

    def __init__(self, problem: Problem, sewers: Sequence[Sewer], choices: Choices) -> None:
        self.units = problem.units
        self.length = np.array([sewer.length for sewer in sewers], dtype=float)
        self.diameter = choices.sizes / problem.units.sizes_per_length
        self.barrels = choices.barrels
        self.equivalent = equivalent_diameter(self.diameter, self.barrels)

    @abstractmethod
    def cost(self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest: Quantity) -> Floats:
        """Return the cost of each trial pipe with its trench and upstream manhole.

        `up` and `down` are the depths to the inverts at its ends, and `widest` is the largest
        feeder's diameter, all in feet or metres.
        """

    def pipe_class(self, size: Ints, up: Floats, down: Floats) -> Ints:
        """Return each trial pipe's class, counted from 0."""
        return np.zeros(np.shape(up), dtype=np.intp)


def _range_of(limits: Floats, depth: Floats) -> Ints:
    return (limits + DEPTH_TOLERANCE).searchsorted(depth)


class TablePricer(Pricer):
    """Prices from tables by size and depth (cost options 0 and 1)."""

    falls_only_in_steps = True

    def __init__(
        self, problem: Problem, sewers: Sequence[Sewer], choices: Choices, tables: PriceTables
    ) -> None:
        super().__init__(problem, sewers, choices)
        self.pipe, self._class = _by_depth_range(tables, choices)
        self.class_depths = np.array(tables.class_depths, dtype=float)
        self.manhole_depths = np.array(tables.manholes.depths, dtype=float)
        self.manhole_rates = np.array(tables.manholes.rates, dtype=float)
        self.width = (
            self.barrels * (self.diameter + tables.extra_width) / problem.units.excavation_unit
        )

        grounds = [(sewer.layer_depths, sewer.layer_soils) for sewer in sewers]
        number = {ground: index for index, ground in enumerate(dict.fromkeys(grounds))}
        steps = [_rate_steps(tables.soils, *ground) for ground in number]
        most = max(map(len, steps))
        padded = np.array([each + [(0.0, 0.0)] * (most - len(each)) for each in steps])
        self.rate_steps = padded[[number[ground] for ground in grounds]].transpose(1, 2, 0).copy()
        self._common_steps = steps[0] if len(steps) == 1 else None  # plain numbers are quicker

        on_sale = np.isfinite(self.pipe)
        self.on_sale_at_every_depth = bool((on_sale == on_sale[0]).all())
        self.cheaper_pipe_depths = self.class_depths[
            (self.pipe[1:] < self.pipe[:-1]).any(axis=1)
        ].tolist()
        self.cheaper_manhole_depths = self.manhole_depths[np.diff(self.manhole_rates) < 0].tolist()
        self.rises_with_depth = not (self.cheaper_pipe_depths or self.cheaper_manhole_depths)

    def pipe_class(self, size: Ints, up: Floats, down: Floats) -> Ints:
        return np.asarray(self._class[_range_of(self.class_depths, np.maximum(up, down)), size])

    def cost(self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest: Quantity) -> Floats:
        depth = (up + down) / 2
        (_, rate), *steps = self._common_steps or self.rate_steps[:, :, sewer]
        trench = rate * depth
        for from_depth, rise in steps:
            trench = trench + rise * np.maximum(depth - from_depth, 0.0)
        if len(self.class_depths):
            pipe = self.pipe[_range_of(self.class_depths, np.maximum(up, down)), size]
        else:
            pipe = self.pipe[0][size]
        interval = _range_of(self.manhole_depths, up) if len(self.manhole_depths) else 0
        manhole = self.manhole_rates[interval] * up
        return np.asarray((pipe + trench * self.width[size]) * self.length[sewer] + manhole)


def _by_depth_range(tables: PriceTables, choices: Choices) -> tuple[Floats, Ints]:
    """Return the price and the class of each choice (columns) in each range of depth (rows).

    A class has a greatest depth and no least one: a size takes the first class that lists it
    and may lie so deep.
    """
    ranges = max(len(tables.classes), 1)
    price = np.tile(np.where(np.isnan(choices.price), np.inf, choices.price), (ranges, 1))
    pipe_class = np.zeros(price.shape, dtype=np.intp)
    for number, offer in reversed(list(enumerate(tables.classes))):
        by_size = dict(zip(offer.sizes, offer.prices, strict=True))
        offered = np.array([by_size.get(size, np.nan) for size in choices.sizes.tolist()])
        listed = ~np.isnan(offered) & np.isnan(choices.price)
        price[: number + 1, listed], pipe_class[: number + 1, listed] = offered[listed], number
    return price * choices.barrels, pipe_class


def _rate_steps(
    soils: Sequence[DepthRates], layer_depths: Sequence[float], layer_soils: Sequence[int]
) -> list[tuple[float, float]]:
    """List each depth at which the excavation rate changes, with the change, from the top down."""
    steps, rate = [], 0.0
    layers = pairwise((0.0, *layer_depths, math.inf))
    for (top, bottom), soil_number in zip(layers, layer_soils, strict=True):
        # Built-in prices know one soil, whatever the sewer's cards say.
        soil = soils[min(soil_number, len(soils)) - 1]
        ranges = pairwise((0.0, *soil.depths, math.inf))
        for (start, end), new_rate in zip(ranges, soil.rates, strict=True):
            if max(top, start) < min(bottom, end):
                steps.append((max(top, start), new_rate - rate))
                rate = new_rate
    return steps


def quadratic(terms: Quantity, depth: Quantity, diameter: Quantity) -> Quantity:
    """Return `a + bH + cD + dHD + eH²`, plus `fD²` where there is a sixth coefficient."""
    a, b, c, d, e, *f = terms
    value = a + c * diameter + (b + d * diameter + e * depth) * depth
    return value + f[0] * diameter**2 if f else value


def pipe_price(functions: PriceFunctions, diameter: Quantity) -> Quantity:
    """Return the price of a unit length of pipe of this diameter (ft or m)."""
    constant, linear, square = functions.pipe
    return constant + linear * diameter + square * diameter**2


def _forbid_negative(price: Quantity) -> Quantity:
    """Replace a negative price by infinity: a fitted function has left its range there."""
    return np.where(price >= 0, price, np.inf)


class FunctionPricer(Pricer):
    """Prices from polynomials in depth and diameter (cost option 2)."""

    def __init__(
        self, problem: Problem, sewers: Sequence[Sewer], choices: Choices, functions: PriceFunctions
    ) -> None:
        super().__init__(problem, sewers, choices)
        self.functions = functions
        self.pipe = pipe_price(functions, self.diameter)
        bounds = np.array([(0.0, *sewer.layer_depths, np.inf) for sewer in sewers]).T
        soils = np.array(functions.soils, dtype=float)
        layer_soils = np.array([sewer.layer_soils for sewer in sewers]).T - 1
        self.layers = [
            (top, bottom, soils[soil].T)
            for (top, bottom), soil in zip(pairwise(bounds), layer_soils, strict=True)
            if np.isfinite(top).any()
        ]
        self.manhole_depends_on_feeders = any(functions.manhole[k] for k in (2, 3, 5))
        shallowest = problem.criteria.min_cover + self.diameter
        self.rises_with_depth = all(
            terms[4] >= 0
            and np.all(terms[1] + terms[3] * self.diameter + 2 * terms[4] * shallowest >= 0)
            and np.all(quadratic(terms, shallowest, self.diameter) >= 0)
            for terms in (*functions.soils, functions.manhole)
        )
        self.on_sale_at_every_depth = self.rises_with_depth

    def cost(self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest: Quantity) -> Floats:
        depth, diameter = (up + down) / 2, self.diameter[size]
        trench = sum(
            np.maximum(np.minimum(depth, bottom[sewer]) - top[sewer], 0.0)
            * quadratic(terms[:, sewer], depth, diameter)
            for top, bottom, terms in self.layers
        )
        laid = self.pipe[size] + _forbid_negative(trench) * diameter / self.units.excavation_unit
        widest = np.maximum(self.equivalent[size], widest)
        manhole = up * quadratic(self.functions.manhole, up, widest)
        return np.asarray(
            laid * self.barrels[size] * self.length[sewer] + _forbid_negative(manhole)
        )


class CustomPricer(Pricer):
    """Prices from Python functions: the user's own, or those of cost option 3."""

    on_sale_at_every_depth = False

    def __init__(
        self, problem: Problem, sewers: Sequence[Sewer], choices: Choices, prices: CustomPrices
    ) -> None:
        super().__init__(problem, sewers, choices)
        self.prices = prices
        self.rises_with_depth = prices.rise_with_depth

    def cost(self, sewer: Ints, size: Ints, up: Floats, down: Floats, widest: Quantity) -> Floats:
        diameter, up, down = np.broadcast_arrays(self.diameter[size], up, down)
        laid = self.prices.sewer(diameter, up, down) * self.barrels[size]
        manhole = self.prices.manhole(np.broadcast_to(self.equivalent[size], up.shape), up)
        if np.isnan(laid + manhole).any():
            raise InputError("a price function returned NaN; return infinity to forbid a choice")
        return np.asarray(_forbid_negative(laid) * self.length[sewer] + _forbid_negative(manhole))


def pricer_for(problem: Problem, sewers: Sequence[Sewer], choices: Choices) -> Pricer:
    """Return the pricer that suits the problem's kind of prices."""
    prices = resolve_prices(problem.prices)
    if isinstance(prices, PriceTables):
        return TablePricer(problem, sewers, choices, prices)
    if isinstance(prices, PriceFunctions):
        return FunctionPricer(problem, sewers, choices, prices)
    return CustomPricer(problem, sewers, choices, prices)
