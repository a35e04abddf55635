"""What the commands that design one input have in common."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, sewer_progress, tell, write_result
from ilsd.cli.designing import designed, prepared
from ilsd.model.result import Design


def design_of(options: Namespace) -> Design:
    """The design of the command's input. The output is checked before the work is done."""
    loaded = prepared(files.input_bytes(options.deck), options.deck, options, tell)
    if options.output not in (None, files.STANDARD_STREAM):
        inputs = filter(None, [options.deck, options.coordinates, *loaded.files])
        files.refuse_to_overwrite([Path(options.output)], inputs)
    with sewer_progress() as progress:
        return designed(loaded, files.shown(options.deck), tell, progress)


def deliver(options: Namespace, content: str | bytes) -> Status:
    if options.output in (None, files.STANDARD_STREAM):
        write_result(content)
    else:
        files.write_file(Path(options.output), content)
    return Status.DONE
