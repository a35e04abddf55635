"""`ilsd hgl`, `ilsd swmm` and `ilsd plot`: ways to check a finished design."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, sewer_progress, tell, write_result
from ilsd.cli.designing import designed, warning_lines
from ilsd.deck.cards.decoding import text_lines
from ilsd.hydraulics.grade_line import Coordinates, backwater
from ilsd.model.errors import InputError
from ilsd.model.result import Design
from ilsd.project.coordinates import read_coordinates
from ilsd.report.grade_report import grade_text
from ilsd.swmm.export import swmm_model, swmm_notes


def hgl(options: Namespace) -> Status:
    design, coordinates = _inputs(options)
    line = backwater(design, options.tailwater, coordinates)
    tell(warning_lines(files.shown(options.deck), line.warnings))
    return _deliver(options, grade_text(line, options.format))


def swmm(options: Namespace) -> Status:
    design, coordinates = _inputs(options)
    line = backwater(design, options.tailwater, coordinates) if options.losses else None
    for note in swmm_notes(design, options.losses):
        tell(f"{files.shown(options.deck)}: note: {note}")
    return _deliver(options, swmm_model(design, options.tailwater, coordinates, line))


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
    design, coordinates = _inputs(options)
    line = backwater(design, options.tailwater, coordinates)
    tell(warning_lines(files.shown(options.deck), line.warnings))
    return _deliver(options, picture(line, options.view, options.start, coordinates, style))


def _inputs(options: Namespace) -> tuple[Design, Coordinates | None]:
    if options.output not in (None, files.STANDARD_STREAM):
        files.refuse_to_overwrite(
            [Path(options.output)], filter(None, [options.deck, options.coordinates])
        )
    lines = None
    if options.coordinates:
        lines = text_lines(files.input_bytes(options.coordinates), files.shown(options.coordinates))
    data, name = files.input_bytes(options.deck), files.shown(options.deck)
    with sewer_progress() as progress:
        design = designed(data, name, options.encoding, options.optimizer, tell, progress)
    if lines is None:
        return design, None
    return design, read_coordinates(lines, files.shown(options.coordinates), design.problem)


def _deliver(options: Namespace, content: str | bytes) -> Status:
    if options.output in (None, files.STANDARD_STREAM):
        write_result(content)
    else:
        files.write_file(Path(options.output), content)
    return Status.DONE
