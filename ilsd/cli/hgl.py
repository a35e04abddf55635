"""`ilsd hgl`: the hydraulic grade line of the design."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.designing import warning_lines
from ilsd.cli.single import deliver, design_of
from ilsd.hydraulics.grade_line import backwater
from ilsd.report.grade_report import grade_text


def hgl(options: Namespace) -> Status:
    design = design_of(options)
    tailwater, coordinates = design.problem.criteria.tailwater, design.problem.coordinates or None
    line = backwater(design, tailwater, coordinates)
    tell(warning_lines(files.shown(options.deck), line.warnings))
    return deliver(options, grade_text(line, options.format))
