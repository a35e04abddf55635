"""The line-printer listing of a design. The same design gives the same bytes."""

from ilsd.model.result import Design
from ilsd.report.layout_report import describe_layout
from ilsd.report.printout import result_tables
from ilsd.report.printout.guess_table import guess_table
from ilsd.report.printout.hydrograph_tables import sewer_hydrographs
from ilsd.report.printout.inflow_tables import inflow_tables
from ilsd.report.printout.input_tables import (
    criteria_table,
    risk_tables,
    settings_tables,
    sewer_tables,
)
from ilsd.report.printout.price_tables import price_tables
from ilsd.report.printout.rendering import render
from ilsd.report.printout.review_tables import closing_review_table, grade_and_cover_table
from ilsd.report.streets.tables import street_tables


def printout_text(design: Design) -> str:
    """Return the whole printout."""
    problem = design.problem
    cards = problem.source.cards if problem.source else ()
    inputs = [
        criteria_table(problem),
        *settings_tables(problem),
        *price_tables(problem),
        *risk_tables(problem),
        *inflow_tables(design),
        *sewer_tables(problem),
    ]
    return render(
        "printout.j2",
        design=design,
        cards=[f"{number:5d} |{card}" for number, card in enumerate(cards, start=1)],
        inputs=inputs,
        traceback=result_tables.traceback(design),
        totals=result_tables.totals(design),
        layout=describe_layout(design),
        details=[
            *result_tables.details(design),
            *grade_and_cover_table(design),
            *street_tables(design),
            *sewer_hydrographs(design),
            *guess_table(problem),
            *closing_review_table(design),
        ],
    )
