"""Prices that cannot be used. As in `consistency`, every test is false for NaN."""

from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.checks.lists import check_count, check_not_empty, check_rising
from ilsd.costs.built_in import SIZES, sizes_on_sale, stand_in
from ilsd.costs.pricing import pipe_price, quadratic
from ilsd.model.prices import CustomPrices, Material, PipeClass, PriceFunctions, PriceTables
from ilsd.model.problem import Problem


def needs_prices(problem: Problem) -> bool:
    """Tell whether some sewer is new, or may be replaced."""
    return problem.network.existing != "keep" or not all(s.existing for s in problem.sewers)


def check_prices(problem: Problem) -> Iterator[Finding]:
    """Yield an error for each price list that is empty, miscounted or out of order."""
    prices = problem.prices
    built_in = None if isinstance(prices, PriceTables) else stand_in(prices)  # tables convert
    if built_in and problem.units.name == "si" and needs_prices(problem):
        text = f"{built_in} exist in English units only; an SI problem must supply its own"
        yield Finding(
            prices, "size_count" if isinstance(prices, PriceFunctions) else "option", text
        )
    if isinstance(prices, PriceTables):
        yield from _check_tables(prices)
    elif isinstance(prices, PriceFunctions):
        yield from check_not_empty(prices, "soils")
        yield from check_count(prices, "manhole", 6)
        yield from check_count(prices, "pipe", 3)
        yield from check_rising(prices, "sizes", prices.sizes)
        if any(len(terms) != 5 for terms in prices.soils):
            yield Finding(prices, "soils", "each function of {field} needs 5 coefficients")
        if prices.built_in_count is not None and not 1 <= prices.built_in_count <= len(SIZES):
            yield Finding(prices, "size_count", f"there are only {len(SIZES)} built-in sizes")
    elif isinstance(prices, CustomPrices):
        yield from check_not_empty(prices, "sizes")
        yield from check_rising(prices, "sizes", prices.sizes)


def _check_tables(tables: PriceTables) -> Iterator[Finding]:
    if not tables.materials:
        yield from check_not_empty(tables, "classes")
    yield from check_not_empty(tables, "soils")
    yield from check_count(tables, "class_depths", max(len(tables.classes) - 1, 0))
    yield from check_rising(tables, "class_depths", tables.class_depths)
    offers: list[PipeClass | Material] = [*tables.classes, *tables.materials]
    for offer in offers:
        yield from check_not_empty(offer, "sizes")
        yield from check_count(offer, "prices", len(offer.sizes))
        yield from check_rising(offer, "sizes", offer.sizes)
    for index, material in enumerate(tables.materials):
        if isinstance(material.roughness, tuple | list):
            yield from check_count(material, "roughness", len(material.sizes))
        if any(other.name == material.name for other in tables.materials[:index]):
            yield Finding(material, "name", "two materials have this {field}")
    for table in (*tables.soils, tables.manholes):
        yield from check_count(table, "rates", len(table.depths) + 1)
        yield from check_rising(table, "depths", table.depths)


def check_prices_usable(problem: Problem) -> Iterator[Finding]:
    """Yield the errors in the prices that can be judged only once all else is sound."""
    least, largest = problem.criteria.min_diameter, max(sizes_on_sale(problem.prices), default=0)
    if least and 0 < largest < least and needs_prices(problem):
        size = problem.units.size
        text = f"{{field}} of {least:g} {size} leaves no size: the largest is {largest:g} {size}"
        yield Finding(problem.criteria, "min_diameter", text)
    if isinstance(problem.prices, PriceFunctions):
        yield from _find_negative_prices(problem, problem.prices)


def _find_negative_prices(problem: Problem, functions: PriceFunctions) -> Iterator[Finding]:
    units = problem.units
    for size in sizes_on_sale(functions):
        diameter = size / units.sizes_per_length
        depth = problem.criteria.min_cover + diameter
        prices = {
            "pipe[0]": pipe_price(functions, diameter),
            "manhole[0]": quadratic(functions.manhole, depth, diameter),
            **{
                f"soils[{k}][0]": quadratic(s, depth, diameter)
                for k, s in enumerate(functions.soils)
            },
        }
        for key, price in prices.items():
            if price < 0:
                text = (
                    f"the function that starts with {{field}} gives a negative price, {price:.4g}, "
                    f"for a {size:g} {units.size} pipe at the least cover"
                )
                yield Finding(functions, key, text)
                return
