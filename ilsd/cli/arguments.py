"""The command line. Nothing heavy is imported here, so that help and usage errors are instant."""

import math
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

DECK_HELP = "a card deck, or - for standard input"
DECKS_HELP = "card decks, folders of them, or - for standard input"


def _bounded(kind: type, least: float, wanted: str) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if least <= (value := kind(text)) < math.inf and value > -math.inf:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"{text!r} is not {wanted}")

    return convert


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # late: it is slow to import

        print(f"ilsd {version('ilsd')}")
        parser.exit()


_OPTIONS: dict[str, dict[str, Any]] = {
    "--format": {"choices": ("printout", "json", "csv"), "default": "printout"},
    "--optimizer": {
        "choices": ("dddp", "exact"),
        "default": "dddp",
        "help": "dddp is the 1984 method (the default); exact is never dearer",
    },
    "--encoding": {
        "metavar": "NAME",
        "help": "of the deck, such as cp037 or latin-1 (default: detect it)",
    },
    "--rtol": {
        "type": _bounded(float, 0, "a number of 0 or more"),
        "default": 0.0,
        "metavar": "X",
        "help": "accept differences up to this share of the expected value",
    },
    "--tailwater": {
        "type": _bounded(float, -math.inf, "an elevation"),
        "metavar": "Z",
        "help": "water level at the outlet (default: a free outfall)",
    },
    "--coordinates": {
        "metavar": "FILE",
        "help": "CSV of manhole, x, y, for the angles between sewers and for the map",
    },
}


def parse(arguments: list[str] | None) -> Namespace:
    parser = ArgumentParser(
        prog="ilsd",
        description="Run the card decks of the 1984 Illinois Least-Cost Sewer System Design Model.",
        epilog="Exit status: 0 done, 1 differences found, 2 bad input, 3 no feasible design.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *options: str) -> ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        for option in options:
            added.add_argument(option, **_OPTIONS[option])
        return added

    def review(name: str, purpose: str, *options: str) -> ArgumentParser:
        shared = ("--optimizer", "--tailwater", "--coordinates", "--encoding")
        added = command(name, purpose, *options, *shared)
        added.add_argument("deck", metavar="DECK", help=DECK_HELP)
        return added

    run = command("run", "design one deck or many", "--format", "--optimizer", "--encoding")
    run.add_argument("decks", nargs="+", metavar="DECK", help=DECKS_HELP)
    run.add_argument("-o", "--output", metavar="PATH", help="a file; with several decks, a folder")
    jobs = _bounded(int, 1, "a whole number of 1 or more")
    run.add_argument("--jobs", type=jobs, default=1, metavar="N", help="decks to run at once")
    run.add_argument("--golden", metavar="DIR", help="compare each result with DIR/NAME.out")
    run.add_argument("--rtol", **_OPTIONS["--rtol"])

    check = command("check", "validate decks without designing", "--encoding")
    check.add_argument("decks", nargs="+", metavar="DECK", help=DECKS_HELP)
    check.add_argument("--explain", action="store_true", help="list each card's fields and values")

    diff = command("diff", "compare the results in two printouts", "--rtol")
    diff.add_argument("expected", metavar="EXPECTED", help="a printout, or a table typed from one")
    diff.add_argument("actual", metavar="ACTUAL", help="another, or - for standard input")

    command("example", "print the Goodwin Avenue deck")

    hgl = review("hgl", "compute the hydraulic grade line of the design", "--format")
    hgl.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    swmm = review("swmm", "export the design as an EPA SWMM 5 model")
    swmm.add_argument("-o", "--output", metavar="MODEL.inp", help="default: standard output")
    swmm.add_argument("--losses", action="store_true", help="add the grade line's manhole losses")

    plot = review("plot", "draw the profile, the network and the hydrographs")
    plot.add_argument("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    plot.add_argument("--view", choices=("all", "profile", "network", "hydrographs"), default="all")
    start = "start the profile here (default: the head of the longest path)"
    plot.add_argument("--from", dest="start", type=int, metavar="MANHOLE", help=start)
    return parser.parse_args(arguments)
