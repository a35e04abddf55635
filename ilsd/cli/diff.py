"""`ilsd diff`: compare two printouts by content."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, write_result
from ilsd.files.decoding import decode_lines
from ilsd.report.comparison import Results, differences, read_results


def diff(options: Namespace) -> Status:
    """Print the differences between two printouts."""
    found = list(differences(_results(options.expected), _results(options.actual), options.rtol))
    write_result("".join(f"{difference}\n" for difference in found))
    return Status.DIFFERENT if found else Status.DONE


def _results(path: str) -> Results:
    name = files.shown(path)
    return read_results(decode_lines(files.input_bytes(path), name), name)
