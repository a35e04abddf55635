"""`ilsd hgl`: the hydraulic grade line of the design."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.designing import warning_lines
from ilsd.cli.single import deliver, design_of
from ilsd.criteria.grade_line import backwater
from ilsd.report.grade_report import grade_text


def hgl(options: Namespace) -> Status:
    line = backwater(design_of(options))
    failure = () if line.passes else (line.verdict,)
    tell(warning_lines(files.shown(options.deck), (*line.warnings, *failure)))
    return deliver(options, grade_text(line, options.format))
