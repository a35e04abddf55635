"""`ilsd swmm`: the design as an EPA SWMM model."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.single import deliver, design_of
from ilsd.hydraulics.grade_line import backwater
from ilsd.swmm.export import swmm_model, swmm_notes


def swmm(options: Namespace) -> Status:
    design = design_of(options)
    tailwater, coordinates = design.problem.criteria.tailwater, design.problem.coordinates or None
    line = backwater(design, tailwater, coordinates) if options.losses else None
    for note in swmm_notes(design, options.losses):
        tell(f"{files.shown(options.deck)}: note: {note}")
    return deliver(options, swmm_model(design, tailwater, coordinates, line))
