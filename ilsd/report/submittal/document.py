"""Put the sections of a submittal in order, and bind them."""

from ilsd.model.errors import InputError
from ilsd.model.limits import MAX_SUBMITTAL_PIPES
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.report.marks import find_marks
from ilsd.report.paper import Paper, usual_papers
from ilsd.report.submittal import plan_sheet, profile_drawing
from ilsd.report.submittal.blocks import arrange_in_rows, table_blocks
from ilsd.report.submittal.callouts import CalloutWriter
from ilsd.report.submittal.lettering import can_letter
from ilsd.report.submittal.plan import plan_sheets
from ilsd.report.submittal.profile import ProfileSet
from ilsd.report.submittal.profile_drawing import ProfileDrawing
from ilsd.report.submittal.runs import divide_into_runs
from ilsd.report.submittal.sheets import SheetSection, bind_sheets, drawing_area
from ilsd.report.submittal.summary import describe_basis, summary_blocks
from ilsd.report.submittal.tables import list_tables
from ilsd.report.tabulation import tabulation_rows
from ilsd.report.water_surface import WaterSurfaces


def check_submittal(problem: Problem) -> list[str]:
    """Raise InputError if the network is too large, and return a warning if a name has no font."""
    if (count := len(problem.sewers) + len(problem.candidates)) > MAX_SUBMITTAL_PIPES:
        raise InputError(
            f"a PDF holds at most {MAX_SUBMITTAL_PIPES:,} pipes, not {count:,}; use --format xlsx"
        )
    names = [problem.title, *(sewer.name for sewer in problem.sewers), *map(str, problem.grounds())]
    if name := next((name for name in names if not can_letter(name)), None):
        return [f'the fonts of the PDF lack some letters, as in "{name}"; a workbook keeps them']
    return []


def design_pdf(design: Design, paper: Paper | None = None) -> bytes:
    """Return the submittal of a reviewed design. One design always gives the same bytes."""
    assert design.review is not None
    paper = paper or usual_papers(design.problem.units)[1]
    area, water, marks = drawing_area(paper), WaterSurfaces(design), find_marks(design)
    rows = tabulation_rows(design, water)
    profiles = ProfileSet(design, water, CalloutWriter(design, rows, marks), area)
    panels = (panel for run in divide_into_runs(design) for panel in profiles.break_run(run))
    sections = [
        SheetSection("Summary", list(summary_blocks(design, design.review, area[0]))),
        SheetSection("Plan", plan_sheets(design, set(marks.failed), area), plan_sheet.KEY),
        SheetSection(
            "Profiles", arrange_in_rows(map(ProfileDrawing, panels), area[0]), profile_drawing.KEY
        ),
    ]
    for title, tables in list_tables(design, rows):
        sections.append(
            SheetSection(title, [b for table in tables for b in table_blocks(table, area[0])])
        )
    return bind_sheets(sections, paper, design.problem.title.strip(), describe_basis(design))
