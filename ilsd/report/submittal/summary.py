"""The first sheets: the verdict, the cost, the criteria and what the design rests on."""

import sys
from collections import Counter
from collections.abc import Iterator

from reportlab.platypus import Flowable

from ilsd.costs.built_in import stand_in
from ilsd.model.result import Design
from ilsd.model.review import Review
from ilsd.model.settings import SETTINGS, settings_of, spell_value
from ilsd.report.headings import table_of
from ilsd.report.layout_report import describe_layout
from ilsd.report.printout.review_tables import failure_table, summary_table
from ilsd.report.printout.tables import Column, Table
from ilsd.report.streets.rain import rain_records
from ilsd.report.submittal.blocks import (
    FAILING,
    PASSING,
    arrange_in_rows,
    paragraph,
    table_blocks,
    title_line,
)
from ilsd.report.upgrade_report import summarize_upgrade

CREDIT = (
    "Computed by ilsd, an independent implementation of the Illinois Least-Cost Sewer System "
    "Design Model (Yen and others, 1984, University of Illinois Hydrosystems Laboratory)."
)
# These steer the search or the clock, and say nothing of what the design must meet.
_NOT_CRITERIA = ("optimizer", "dddp.", "search.", "flows.time_step", "flows.routing_time")
_RATIONAL_ONLY = ("flows.min_inlet_time", "flows.travel", "flows.partial_area")
_HYDROGRAPH_ONLY = ("flows.routing", "flows.storms")


def describe_basis(design: Design) -> str:
    """Return the flow method, the storm and the units in a few words, for the title block."""
    problem = design.problem
    method = (
        "EPA SWMM" if design.levels.simulated else f"{problem.flows.method.capitalize()} method"
    )
    storms = [problem.rain.storm.return_period] if problem.rain else []
    storms.append(problem.criteria.check_return_period)
    years = " and ".join(f"{period:g}-year" for period in storms if period)
    units = f"Levels in {problem.units.length}, flows in {problem.units.flow}"
    return f"{method}, {years} storm. {units}." if years else f"{method}. {units}."


def summary_blocks(design: Design, review: Review, width: float) -> Iterator[Flowable]:
    """Yield the summary, with the verdict first."""
    problem = design.problem
    yield from paragraph(problem.title.strip() or "Storm sewer design", width, 16, bold=True)
    yield from paragraph(CREDIT, width)
    colour = PASSING if review.passes else FAILING
    yield from paragraph(_as_sentence(review.verdict), width, 12, bold=True, colour=colour)
    if problem.guesses:
        text = f"Values guessed to fill gaps in the survey: {len(problem.guesses):,}. See Guesses."
        yield from paragraph(text, width, 10, bold=True, colour=FAILING)
    if design.total_cost and (prices := stand_in(problem.prices)):
        yield from paragraph(f"The cost rests on stand-ins: {prices}.", width, bold=True)
    curve = rain_records(problem.rain).get("rain")
    small = [_cost_table(design), _network_table(design)]
    small += [table_of("Design rain", curve[:10], problem.units)] if curve else []
    reviewed = map(_in_sentence_case, summary_table(review, problem.units))
    yield from arrange_in_rows([table_blocks(t, width)[0] for t in (*small, *reviewed)], width)
    yield from table_blocks(_criteria_table(design), width)
    upgrade = [line.strip() for line in summarize_upgrade(design, most=sys.maxsize)]
    lists = {
        "Layout": describe_layout(design),
        "Upgrade": upgrade,
        "Assumptions": review.assumptions,
        "Warnings": design.warnings,
    }
    for title, texts in lists.items():
        if texts:
            yield title_line(title)
            yield from (line for text in texts for line in paragraph(f"• {text}", width))
    for table in failure_table(review, problem.units):
        yield from table_blocks(_in_sentence_case(table), width)


def _as_sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _in_sentence_case(table: Table) -> Table:
    columns = [c._replace(heading=c.heading.capitalize()) for c in table.columns]
    return Table(table.title.capitalize(), columns)


def _cost_table(design: Design) -> Table:
    costs = {"Pipes, trenches and manholes": design.installation_cost, "Ponds": design.storage_cost}
    if design.problem.risk:
        costs["Expected flood damage"] = design.damage_cost
    costs["Total"] = design.total_cost
    if design.layout and design.layout.start_cost is not None:
        costs["The rule-of-thumb layout would cost"] = design.layout.start_cost
    return Table("Cost", [Column("Item", costs, left=True), Column("($)", costs.values(), 0)])


def _network_table(design: Design) -> Table:
    counts: Counter[str] = Counter()
    lengths: dict[str, float] = {}
    relief = design.relief_barrels
    for sewer in design.sewers:
        name = {"kept": "Existing pipes"}.get(sewer.action, f"{sewer.action.capitalize()} pipes")
        if sewer.id in relief:
            name = "Existing pipes with relief pipes"
        counts[name] += 1
        lengths[name] = lengths.get(name, 0.0) + sewer.length
    counts["Ponds"] = sum(1 for sewer in design.sewers if sewer.storage)
    counts["Outfalls"] = len(design.problem.outlets)
    columns = [
        Column("Item", counts, left=True),
        Column("Count", counts.values(), 0),
        Column(f"Length ({design.problem.units.length})", map(lengths.get, counts), 0),
    ]
    return Table("Network", columns)


def _criteria_table(design: Design) -> Table:
    """Return the settings that are in force, less those that this design has no use for."""
    problem, unused = design.problem, list(_NOT_CRITERIA)
    unused += _HYDROGRAPH_ONLY if problem.flows.method == "rational" else _RATIONAL_ONLY
    if design.levels.simulated:
        unused.append("flows.")
    if not any(sewer.storage for sewer in design.sewers):
        unused.append("ponds.")
    if not any(sewer.existing for sewer in problem.sewers):
        unused.append("network.")
    values = {
        key: value
        for key, value in settings_of(problem).items()
        if value is not None and not key.startswith(tuple(unused))
    }
    columns = [
        Column("Setting", values, left=True),
        Column("Value", map(spell_value, values.values())),
        Column("Unit", [SETTINGS[key].unit_in(problem.units) for key in values], left=True),
        Column("Meaning", [SETTINGS[key].meaning for key in values], left=True),
    ]
    return Table("Criteria and methods", columns)
