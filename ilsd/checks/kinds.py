"""Whether a problem built in Python is made of the right records."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from ilsd.model.candidates import Candidate
from ilsd.model.inflows import Inflow
from ilsd.model.network import Outlet, Sewer
from ilsd.model.ponds import PondSettings
from ilsd.model.prices import CustomPrices, Material, Prices, PriceTables
from ilsd.model.problem import Criteria, FlowMethods, Problem, Renewal
from ilsd.model.rain import BlockStorm, CurveStorm, IntensityCurve, Losses, Rain, Storm
from ilsd.model.risk import Risk
from ilsd.model.streets import Street, Streets
from ilsd.model.units import Units


def check_types(problem: object) -> Iterator[str]:
    """Yield an error for each part of the problem that is not of its type."""
    if not isinstance(problem, Problem):
        yield from _expect("the problem", problem, Problem)
        return
    if not isinstance(problem.units, Units):
        yield f"units must be ilsd.ENGLISH or ilsd.SI, not {problem.units!r}"
    parts = {"criteria": Criteria, "prices": Prices, "outlet": Outlet, "title": str}
    parts |= {"flows": FlowMethods, "network": Renewal, "coordinates": Mapping}
    parts |= {"print_inflows": tuple | list, "streets": Streets | None, "ponds": PondSettings}
    for name, kind in (parts | {"rain": Rain | None, "risk": Risk | None}).items():
        yield from _expect(name, getattr(problem, name), kind)
    for name, kind in (("sewers", Sewer), ("inflows", Inflow), ("other_outlets", Outlet)):
        yield from _expect_each(name, getattr(problem, name), kind)
    yield from _expect_each("candidates", problem.candidates, Candidate)
    if isinstance(problem.prices, PriceTables):
        yield from _expect_each("materials", problem.prices.materials, Material)
    if isinstance(problem.rain, Rain):
        yield from _expect("the storm", problem.rain.storm, Storm)
        yield from _expect("the check storm", problem.rain.check_storm, Storm | None)
        yield from _expect("the losses", problem.rain.losses, Losses)
        if isinstance(problem.rain.storm, CurveStorm | BlockStorm):
            yield from _expect("the storm's curve", problem.rain.storm.curve, IntensityCurve)
    if isinstance(problem.streets, Streets):
        yield from _expect("the major storm's curve", problem.streets.curve, IntensityCurve)
        yield from _expect_each("streets", problem.streets.streets, Street)
    functions = {"sizing_rule": problem.sizing_rule} if problem.sizing_rule else {}
    if isinstance(problem.prices, CustomPrices):
        functions |= {f"the {key} price": vars(problem.prices)[key] for key in ("sewer", "manhole")}
    yield from (f"{name} must be a function" for name, f in functions.items() if not callable(f))


def _expect_each(name: str, records: object, kind: Any) -> Iterator[str]:
    yield from _expect(name, records, tuple | list)
    if isinstance(records, tuple | list):
        for record in {type(record): record for record in records}.values():
            yield from _expect(f"each of {name}", record, kind)


def _expect(name: str, value: object, kind: Any) -> Iterator[str]:
    if not isinstance(value, kind):
        wanted = " or ".join(each.__name__ for each in get_args(kind) or [kind])
        yield f"{name} must be of type {wanted}, not {type(value).__name__}"
