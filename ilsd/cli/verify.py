"""`ilsd verify`: whether the design holds in EPA SWMM."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, sewer_progress, tell
from ilsd.cli.designing import warning_lines
from ilsd.cli.single import deliver, design_of
from ilsd.model.text import printable
from ilsd.report.verification_report import verification_text
from ilsd.swmm.engine import require_engine
from ilsd.swmm.verification import verify_design


def verify(options: Namespace) -> Status:
    require_engine()  # a missing engine is told of before the design is made
    design, name = design_of(options), files.shown(options.deck)
    with sewer_progress() as progress:
        result = verify_design(design, progress)
    deliver(options, verification_text(result, options.format))
    tell(warning_lines(name, result.warnings))
    tell(f"{name}: {printable(result.verdict)}")
    return Status.DONE if result.holds else Status.DIFFERENT
