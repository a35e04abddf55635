"""Every pipe that may be laid: a size, of a material, in a number of barrels."""

import math
from typing import NamedTuple

import numpy as np

from ilsd.costs.built_in import resolve_prices, sizes_on_sale
from ilsd.model.arrays import Floats, Ints, Quantity
from ilsd.model.prices import Material, Prices, PriceTables
from ilsd.model.problem import Problem


def equivalent_diameter(diameter: Quantity, barrels: Quantity) -> Quantity:
    """Return the diameter of one pipe that carries as much as these barrels, `D·N^(3/8)`.

    >>> print(f"{1 / equivalent_diameter(1.0, 2):.3f}")
    0.771
    """
    return diameter * barrels ** (3 / 8)


class Choices(NamedTuple):
    """The pipes on sale as arrays with one entry for each, in order of equivalent diameter."""

    sizes: Floats  # inches or metres
    barrels: Ints
    material: Ints  # the name, or None for a pipe of the classes or the functions
    roughness: Floats  # the material's; NaN takes the sewer's
    price: Floats  # the material's, per unit length of one barrel

    @staticmethod
    def of(problem: Problem) -> "Choices":
        """List every size and material on sale, in each allowed number of barrels."""
        rows = [
            (float(size), barrels, *rest)
            for size, *rest in _offers(resolve_prices(problem.prices))
            for barrels in range(1, problem.criteria.max_barrels + 1)
        ]
        rows.sort(key=lambda row: equivalent_diameter(row[0], row[1]))
        sizes, barrels, material, roughness, price = zip(*rows, strict=True)
        names = np.array(material, dtype=object)
        return Choices(np.array(sizes), np.array(barrels), names, *np.array([roughness, price]))


def _offers(prices: Prices) -> list[tuple[float, str | None, float, float]]:
    """Return the size, material, Manning's n and price of each single pipe on sale."""
    materials: tuple[Material, ...] = ()
    if isinstance(prices, PriceTables):
        plain = sorted({size for pipe_class in prices.classes for size in pipe_class.sizes})
        materials = prices.materials
    else:
        plain = sizes_on_sale(prices)
    return [(size, None, math.nan, math.nan) for size in plain] + [
        (size, each.name, roughness, price)
        for each in materials
        for size, roughness, price in zip(each.sizes, each.roughnesses, each.prices, strict=True)
    ]
