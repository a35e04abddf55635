"""`ilsd swmm`: the design as an EPA SWMM model."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.single import deliver, design_of
from ilsd.model.text import printable
from ilsd.swmm.handover import write_model


def swmm(options: Namespace) -> Status:
    design = design_of(options)
    to_file = options.output not in (None, files.STANDARD_STREAM)
    folder = Path(options.output).parent if to_file else None
    model, notes = write_model(design, options.storm, options.losses, folder)
    for note in notes:
        tell(f"{files.shown(options.deck)}: note: {printable(note)}")
    return deliver(options, model)
