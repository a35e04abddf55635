"""The prices, when the deck asks for them."""

from collections.abc import Iterator, Mapping, Sequence

from ilsd.costs import built_in
from ilsd.model.prices import BuiltInFunctions, DepthRates, PriceFunctions, PriceTables
from ilsd.model.problem import Problem
from ilsd.report.printout.tables import Column, Table, size_column


def price_tables(problem: Problem) -> Iterator[Table]:
    """Yield the price tables or functions, if the input asks for them."""
    if not problem.print_prices:
        return
    prices, units = built_in.resolve_prices(problem.prices), problem.units
    if isinstance(prices, PriceTables):
        yield from _tables(problem, prices)
        return
    yield Table("PIPE SIZES", [size_column(built_in.sizes_on_sale(prices), units)])
    where = f"DEPTH H AND DIAMETER D IN {units.length.upper()}"
    if isinstance(prices, PriceFunctions):
        a, b, c = prices.pipe
        functions = {
            f"PIPE ($/{units.length})": (a, 0.0, b, 0.0, 0.0, c),
            f"MANHOLE ($/{units.length} OF DEPTH)": prices.manhole,
        }
        for soil, terms in enumerate(prices.soils, start=1):
            functions[f"EXCAVATION, SOIL {soil} ($/{units.excavation})"] = terms
        yield _functions(f"COST FUNCTIONS OF {where}", functions)
    elif isinstance(problem.prices, BuiltInFunctions):
        laid = {f"SEWER ($/FT), {span}": terms for span, terms in built_in.SEWER_FUNCTIONS.items()}
        manhole = {"MANHOLE ($)": (built_in.MANHOLE_BASE, 0.0, 0.0, 0.0, 1.0)}
        yield _functions(f"STAND-IN COST FUNCTIONS OF {where}", laid | manhole)


def _functions(title: str, functions: Mapping[str, Sequence[float]]) -> Table:
    columns = [Column("price of", [name.upper() for name in functions], left=True)]
    for place, term in enumerate(("1", "H", "D", "H*D", "H**2", "D**2")):
        columns.append(Column(term, [(*terms, 0.0, 0.0)[place] for terms in functions.values()]))
    return Table(title, columns)


def _tables(problem: Problem, tables: PriceTables) -> Iterator[Table]:
    units, sizes = problem.units, built_in.sizes_on_sale(tables)
    columns = [size_column(sizes, units)]
    reach = [*(f"to {depth:g} {units.length}" for depth in tables.class_depths), "any depth"]
    for number, (pipe_class, depth) in enumerate(zip(tables.classes, reach, strict=False), start=1):
        offer = dict(zip(pipe_class.sizes, pipe_class.prices, strict=True))
        columns.append(
            Column(f"class {number}|{depth}|($/{units.length})", map(offer.get, sizes), 2)
        )
    for material in tables.materials:
        name = material.name.replace("|", "/")  # a bar would split the heading
        for label, values, places in (
            (f"($/{units.length})", material.prices, 2),
            ("manning|n", material.roughnesses, 4),
        ):
            offer = dict(zip(material.sizes, values, strict=True))
            columns.append(Column(f"{name}|{label}", map(offer.get, sizes), places))
    title = "STAND-IN PIPE PRICES" if built_in.stand_in(problem.prices) else "PIPE PRICES"
    yield Table(title, columns)

    def by_depth(table: DepthRates, unit: str) -> list[Column]:
        return [
            Column(f"from|depth|({units.length})", (0.0, *table.depths)),
            Column(f"price|($/{unit})", table.rates, 2),
        ]

    width = f"TRENCHES ARE {tables.extra_width:g} {units.length.upper()} WIDER THAN THE PIPE"
    for number, soil in enumerate(tables.soils, start=1):
        notes = [width] if number == len(tables.soils) else []
        yield Table(f"EXCAVATION PRICES, SOIL {number}", by_depth(soil, units.excavation), notes)
    yield Table("MANHOLE PRICES", by_depth(tables.manholes, units.length))
