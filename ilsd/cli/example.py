"""`ilsd example`: print the Goodwin Avenue deck, or write a project to start from."""

from argparse import Namespace
from importlib import resources
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import Status, write_result


def example(options: Namespace) -> Status:
    """Print the example deck, or write the example project."""
    if options.project is None:
        write_result((resources.files("ilsd.deck") / "goodwin.deck").read_bytes())
    else:
        packed = (resources.files("ilsd.project") / "example").iterdir()
        contents = {each.name: each.read_bytes() for each in sorted(packed, key=str)}
        files.write_project(Path(options.project), contents, options.force)
    return Status.DONE
