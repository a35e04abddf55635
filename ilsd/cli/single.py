"""What the commands that design one input have in common."""

from argparse import Namespace
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, sewer_progress, tell, write_result
from ilsd.cli.designing import design_input, load_input
from ilsd.inputs import Loaded
from ilsd.model.result import Design


def input_of(options: Namespace) -> Loaded:
    """Read the command's input, and check its output path before any work is done."""
    loaded = load_input(files.input_bytes(options.deck), options.deck, options, tell)
    if options.output not in (None, files.STANDARD_STREAM):
        files.refuse_to_overwrite([Path(options.output)], files_read(options, loaded))
    return loaded


def files_read(options: Namespace, loaded: Loaded) -> list[str | Path]:
    """List every file that the command reads."""
    return [options.deck, *files.named_by_flags(options), *loaded.files]


def design_of(options: Namespace) -> Design:
    """Read and design the command's input."""
    loaded = input_of(options)
    with sewer_progress() as progress:
        return design_input(loaded, files.shown(options.deck), tell, progress)


def deliver(options: Namespace, content: str | bytes) -> Status:
    """Write the result to the output file, or else to standard output."""
    if options.output in (None, files.STANDARD_STREAM):
        write_result(content)
    else:
        files.write_file(Path(options.output), content)
    return Status.DONE
