"""`ilsd plot`: drawings of the design."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.designing import warning_lines
from ilsd.cli.single import deliver, design_of
from ilsd.criteria.grade_line import backwater
from ilsd.inputs import find_named_manhole
from ilsd.model.errors import InputError


def plot(options: Namespace) -> Status:
    try:
        from ilsd.report.plots.figure import FORMATS, picture
    except ImportError:
        raise InputError(
            "plots need matplotlib: install ilsd with its plot extra, or `pip install matplotlib`"
        ) from None
    style = Path(options.output).suffix.lower().lstrip(".")
    if style not in FORMATS:
        raise InputError(
            f"{files.shown(options.output)}: error: the name must end in .png, .svg or .pdf"
        )
    design = design_of(options)
    start = (
        None
        if options.start is None
        else find_named_manhole(design.problem, options.start, "--from")
    )
    line = backwater(design)
    drawing = picture(line, options.view, start, style)
    of_water = () if design.levels.simulated else line.warnings  # SWMM's levels are drawn
    tell(warning_lines(files.shown(options.deck), (*of_water, *drawing.warnings)))
    return deliver(options, drawing.content)
