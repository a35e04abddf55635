"""The criteria, the sewers and the risk data, as the program understood them."""

import math
from collections.abc import Iterator

from ilsd.model.problem import Problem
from ilsd.model.risk import RiskEquations
from ilsd.model.settings import SETTINGS, changed_since_1984, spell_value
from ilsd.report.printout.tables import (
    Column,
    Decimals,
    Table,
    each,
    id_columns,
    manhole_columns,
    settings,
    size_column,
)

_SHOWN_ELSEWHERE = (
    *("optimizer", "min_cover", "max_velocity", "min_velocity", "roughness", "time_step"),
    *("routing_time", "lattice_points", "first_increment", "least_increment"),
    "allow_smaller_downstream",
)


def criteria_table(problem: Problem) -> Table:
    """Return the criteria that a 1984 deck can state."""
    criteria, length = problem.criteria, problem.units.length
    rows = [
        (f"least cover ({length})", criteria.min_cover),
        (f"greatest velocity ({length}/s)", criteria.max_velocity),
        (f"least velocity ({length}/s)", criteria.min_velocity),
        ("common Manning's n", criteria.roughness),
        ("routing time step (min)", criteria.time_step),
        ("routing time (min)", criteria.routing_time),
        ("lattice points", criteria.lattice_points),
        (f"first elevation increment ({length})", criteria.first_increment),
        (f"least elevation increment ({length})", criteria.least_increment),
        ("smaller pipes downstream", "YES" if criteria.allow_smaller_downstream else "NO"),
        ("sizing rule", "USER'S" if problem.sizing_rule else None),
    ]
    return settings("DESIGN CRITERIA", rows)


def settings_tables(problem: Problem) -> Iterator[Table]:
    """Yield the settings that differ from 1984, less those shown in the banner or the criteria."""
    changed = changed_since_1984(problem)
    if keys := [key for key in changed if SETTINGS[key].place[1] not in _SHOWN_ELSEWHERE]:
        columns = [
            Column("setting", keys, left=True),
            Column("value", [spell_value(changed[key]) for key in keys], left=True),
            Column("", [SETTINGS[key].unit_in(problem.units) for key in keys], left=True),
        ]
        yield Table("SETTINGS THAT DIFFER FROM 1984", columns)


def risk_tables(problem: Problem) -> Iterator[Table]:
    """Yield the risk data, if the input asks for them."""
    risk = problem.risk
    if risk is None or not problem.print_risk:
        return
    rows = [
        ("method", "EQUATIONS" if isinstance(risk, RiskEquations) else "SINGLE INTEGRATION"),
        ("service period (years)", risk.service_period),
        ("common damage cost ($)", risk.damage_cost),
        ("coefficient of variation of capacity", getattr(risk, "capacity_variation", None)),
        ("coefficient of variation of load", getattr(risk, "load_variation", None)),
    ]
    yield settings("RISK DATA", rows)
    if isinstance(risk, RiskEquations):
        terms = zip("abcd", zip(*risk.equations, strict=True), strict=True)
        columns = [Column("equation", range(1, len(risk.equations) + 1))]
        columns += [Column(name, values) for name, values in terms]
        yield Table("RISK = EXP(A + B*SF + C*SF**2) * PERIOD**D", columns)


def sewer_tables(problem: Problem) -> Iterator[Table]:
    """Yield the sewers, outlets, elevation limits and storage options as they were read."""
    sewers, units, grounds = problem.sewers, problem.units, problem.grounds()
    length, decimals = f"({units.length})", Decimals.of(units).length
    columns = [
        *manhole_columns(sewers),
        Column(f"U/S|ground|{length}", each(sewers, "ground"), decimals),
        Column(f"D/S|ground|{length}", [grounds[sewer.downstream] for sewer in sewers], decimals),
        Column(f"length|{length}", each(sewers, "length"), decimals),
        Column("Manning's|n", map(problem.roughness_of, sewers), 4),
        Column("top|soil", [sewer.layer_soils[0] for sewer in sewers]),
    ]
    for layer in (1, 2):
        depths = [sewer.layer_depths[layer - 1] for sewer in sewers]
        if min(depths) < math.inf:
            soils = [
                s.layer_soils[layer] if s.layer_depths[layer - 1] < math.inf else None
                for s in sewers
            ]
            columns.append(Column(f"layer {layer + 1}|from|{length}", depths, decimals))
            columns.append(Column(f"layer {layer + 1}|soil", soils))
    if problem.risk:
        columns.append(Column("damage|cost|($)", map(problem.damage_cost_of, sewers), 0))
    if isinstance(problem.risk, RiskEquations):
        columns.append(Column("risk|equation", each(sewers, "risk_equation")))
    yield Table("SEWERS", [*id_columns(sewers), *columns])
    yield from _outlets(problem)
    yield from _limits(problem)
    yield from _storage(problem)


def _outlets(problem: Problem) -> Iterator[Table]:
    """Yield the outlets, if there is more to say than a deck can. A lost pipe shows up here."""
    outlets, units = problem.outlets, problem.units
    if len(outlets) > 1 or problem.outlet.tailwater is not None:
        levels = {
            "ground": each(outlets, "ground"),
            "lowest|invert": each(outlets, "min_invert"),
            "tailwater": list(map(problem.tailwater_at, outlets)),
        }
        decimals = Decimals.of(units).length
        columns = [Column(f"{k}|({units.length})", levels[k], decimals) for k in levels]
        yield Table("OUTLETS", [Column("manhole", each(outlets, "manhole")), *columns])


def _limits(problem: Problem) -> Iterator[Table]:
    units = problem.units
    headings = {
        f"{end}_{key}": f"{side} {heading}|({units.length})"
        for side, end in (("U/S", "upstream"), ("D/S", "downstream"))
        for key, heading in (
            ("max_crown", "highest|crown"),
            ("min_invert", "lowest|invert"),
            ("crown", "fixed|crown"),
        )
    }
    sewers = [s for s in problem.sewers if any(getattr(s, key) is not None for key in headings)]
    if sewers:
        decimals = Decimals.of(units).length
        columns = [Column(text, each(sewers, key), decimals) for key, text in headings.items()]
        sizes = size_column(each(sewers, "diameter"), units)
        sizes = sizes._replace(heading=f"existing|{sizes.heading}")
        yield Table("ELEVATION LIMITS", [*manhole_columns(sewers), *columns, sizes])


def _storage(problem: Problem) -> Iterator[Table]:
    units = problem.units
    if sewers := [sewer for sewer in problem.sewers if sewer.storage != "none"]:
        columns = [
            *manhole_columns(sewers),
            Column("option", [sewer.storage.upper() for sewer in sewers], left=True),
            Column(f"greatest|outflow|({units.flow})", each(sewers, "max_outflow")),
            Column(f"greatest|storage|({units.volume})", each(sewers, "max_storage")),
            Column(f"existing|storage|({units.volume})", each(sewers, "existing_storage")),
            Column(f"price|($/{units.volume})", map(problem.storage_price_of, sewers)),
        ]
        yield Table("STORAGE OPTIONS", columns)
