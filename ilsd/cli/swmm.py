"""`ilsd swmm`: the design as an EPA SWMM model."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, tell
from ilsd.cli.single import deliver, design_of
from ilsd.criteria.grade_line import backwater
from ilsd.model.result import Design
from ilsd.model.text import printable
from ilsd.swmm import writer
from ilsd.swmm.export import swmm_model, swmm_notes
from ilsd.swmm.export.storms import find_storm, storm_notes


def swmm(options: Namespace) -> Status:
    design = design_of(options)
    model, notes = (_given_back if design.problem.host else _exported)(design, options)
    for note in notes:
        tell(f"{files.shown(options.deck)}: note: {printable(note)}")
    return deliver(options, model)


def _exported(design: Design, options: Namespace) -> tuple[str, list[str]]:
    duration = None if options.storm is None else find_storm(design, options.storm)
    line = backwater(design) if options.losses else None
    model = swmm_model(design, losses_from=line, duration=duration)
    return model, [*storm_notes(design, duration), *swmm_notes(design, options.losses)]


def _given_back(design: Design, options: Namespace) -> tuple[bytes, list[str]]:
    to_file = options.output not in (None, files.STANDARD_STREAM)
    notes = writer.notes(design, Path(options.output).parent if to_file else None)
    if options.losses or options.storm is not None:
        notes.append("--losses and --storm do nothing here: a SWMM model keeps its own")
    return writer.given_back(design), notes
