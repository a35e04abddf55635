"""`ilsd example`: print the Goodwin Avenue deck."""

from argparse import Namespace
from importlib.resources import files

from ilsd.cli.console import Status, write_result


def example(options: Namespace) -> Status:
    write_result((files("ilsd.deck") / "goodwin.deck").read_bytes())
    return Status.DONE
