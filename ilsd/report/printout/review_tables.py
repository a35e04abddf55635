"""The tables of a review, and that of each pipe's grade line and cover."""

from collections.abc import Iterator, Sequence

from ilsd.model.result import Design, SewerDesign
from ilsd.model.review import Check, Review
from ilsd.model.units import Units
from ilsd.report.printout.tables import (
    SLOPE_DECIMALS,
    Column,
    Decimals,
    Table,
    each,
    manhole_columns,
    number,
)

# A failure is given up to this many more decimals than usual, to tell its value from its limit.
MORE_DECIMALS = 4


def summary_table(review: Review, units: Units, notes: Sequence[str] = ()) -> Iterator[Table]:
    """Yield the table with a line for each criterion, at the place that is worst for it."""
    groups = review.groups
    worst = [review.check_at(group, group.find_worst()) for group in groups]
    criterion, result, *rest = _check_columns(worst, units, "worst place")
    counts = [
        Column("places|checked", [len(group.passes) for group in groups]),
        Column("places|failed", [int((~group.passes).sum()) for group in groups]),
    ]
    yield Table("REVIEW OF THE CRITERIA", [criterion, result, *counts, *rest], notes)


def closing_review_table(design: Design) -> Iterator[Table]:
    """Yield the summary that ends a run's printout. A plain deck's has only the warnings."""
    if design.review and design.sewers[0].hgl_upstream is not None:
        verdict = f"{design.review.verdict.upper()}."
        yield from summary_table(design.review, design.problem.units, [verdict])


def failure_table(review: Review, units: Units) -> Iterator[Table]:
    """Yield the table of every check that fails, if any does."""
    if failures := review.failures:
        yield Table("CHECKS THAT FAIL", _check_columns(failures, units, "place"))


def _check_columns(checks: Sequence[Check], units: Units, place: str) -> list[Column]:
    values, limits = zip(*(format_figures(check, units) for check in checks), strict=True)
    columns = [
        Column("criterion", each(checks, "criterion"), left=True),
        Column("result", ["PASS" if check.passes else "FAIL" for check in checks], left=True),
        Column("value", values),
        Column("", [">=" if check.bound == "minimum" else "<=" for check in checks]),
        Column("limit", limits),
        Column("unit", each(checks, "unit"), left=True),
        Column(place, each(checks, "place"), left=True),
    ]
    if any(notes := each(checks, "note")):
        columns.append(Column("note", notes, left=True))
    return columns


def format_figures(check: Check, units: Units) -> tuple[str, str]:
    """Return a check's value and limit as text, with the decimals that suit their unit."""
    usual = Decimals.of(units)
    by_unit = {units.size: 1, units.length: usual.length, units.flow: usual.flow}
    by_unit |= {units.volume: usual.volume, "": 3}
    least = by_unit.get(check.unit, 2)
    if check.criterion.endswith(("slope", "sizing_rule")):
        least = SLOPE_DECIMALS
    elif check.criterion == "min_orifice":  # which comes in quarters of an inch
        least = max(least, 2)
    for decimals in range(least, least + MORE_DECIMALS + 1):
        value, limit = number(check.value, decimals), number(check.limit, decimals)
        if check.passes or value != limit:
            break
    return value, limit


def grade_and_cover_table(design: Design) -> Iterator[Table]:
    """Yield the table of each pipe's HGL, surcharge, cover and drop, where the design has them."""
    sewers, units = design.sewers, design.problem.units
    if sewers[0].hgl_upstream is None:
        return

    def level(heading: str, name: str) -> Column:
        return Column(f"{heading}|({units.length})", each(sewers, name), Decimals.of(units).length)

    columns = [
        *manhole_columns(sewers),
        level("U/S|HGL", "hgl_upstream"),
        level("D/S|HGL", "hgl_downstream"),
        level("U/S|free-|board", "freeboard"),
        level("U/S|cover", "upstream_cover"),
        level("D/S|cover", "downstream_cover"),
        level("D/S|drop", "downstream_drop"),
        Column("remark", map(_write_remark, sewers), left=True),
    ]
    if any(sewer.id for sewer in design.problem.sewers):
        columns.insert(0, Column("sewer", each(sewers, "id"), left=True))
    if design.review and (marks := design.review.marks):
        places = ((("sewer", s.id), ("manhole", s.upstream)) for s in sewers)
        notes = ["; ".join(filter(None, map(marks.get, both))) for both in places]
        columns.append(Column("note", notes, left=True))
    source = "SWMM'S PEAK IN EACH NODE" if design.levels.simulated else "STEADY, INSIDE THE PIPE"
    note = f"THE HGL IS {source}. THE DROP IS FROM THE D/S INVERT TO THAT OF THE NEXT SEWER."
    yield Table("GRADE LINE AND COVER", columns, [note])


def _write_remark(sewer: SewerDesign) -> str:
    remarks = ["SURCHARGED"] if sewer.surcharged else []
    if sewer.drop_manhole:
        remarks.append(f"DROP MANHOLE AT {sewer.downstream}")
    return ", ".join(remarks)
