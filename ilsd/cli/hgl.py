"""`ilsd hgl`: the hydraulic grade line of the design."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.designing import warning_lines
from ilsd.cli.single import deliver, design_of
from ilsd.hydraulics.grade_line import backwater
from ilsd.report.grade_report import grade_text


def hgl(options: Namespace) -> Status:
    line = backwater(design_of(options))
    # With no rule, a failure is water above the ground, of which there is a warning already.
    ruled = line.design.problem.criteria.binds_grade_line
    failure = (line.verdict,) if ruled and not line.passes else ()
    tell(warning_lines(files.shown(options.deck), (*line.warnings, *failure)))
    return deliver(options, grade_text(line, options.format))
