"""`ilsd review`: check the design against every criterion."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.single import deliver, design_of
from ilsd.model.text import printable
from ilsd.report.review_report import review_text


def review(options: Namespace) -> Status:
    """Design what there is to design, report its review, and return whether it passes."""
    design = design_of(options)
    assert design.review is not None
    deliver(options, review_text(design, design.review, options.format))
    tell(f"{files.shown(options.deck)}: {printable(design.review.verdict)}")
    return Status.DONE if design.review.passes else Status.DIFFERENT
