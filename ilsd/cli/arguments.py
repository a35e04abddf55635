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


class _Set(Action):
    """Adds to `settings`, in the order given. A flag for one key has that key as its `const`."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, option_string: Any = None
    ) -> None:
        key, sign, value = (self.const, "=", values) if self.const else values.partition("=")
        if not sign:
            parser.error(f"--set needs KEY=VALUE, such as criteria.freeboard=2, not {values!r}")
        namespace.settings = [*namespace.settings, (key.strip(), value)]


_SHARED = ("--modern", "--set", "--optimizer", "--tailwater", "--coordinates", "--encoding")
_OPTIONS: dict[str, dict[str, Any]] = {
    "--format": {"choices": ("printout", "json", "csv"), "default": "printout"},
    "--modern": {
        "action": "store_true",
        "help": "design to build: right flows, the grade line as a rule, the exact optimizer",
    },
    "--set": {
        "action": _Set,
        "metavar": "KEY=VALUE",
        "help": "change a setting, such as criteria.freeboard=2; may be repeated",
    },
    "--optimizer": {
        "action": _Set,
        "const": "optimizer",
        "choices": ("dddp", "exact"),
        "help": "dddp is the 1984 method, and a deck's default; exact is never dearer",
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
        "action": _Set,
        "const": "criteria.tailwater",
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
        added.set_defaults(settings=[], hydrographs=[])
        for option in options:
            added.add_argument(option, **_OPTIONS[option])
        return added

    def single(name: str, purpose: str, *options: str) -> ArgumentParser:
        added = command(name, purpose, *options, *_SHARED)
        added.add_argument("deck", metavar="DECK", help=DECK_HELP)
        return added

    run = command("run", "design one deck or many", "--format", *_SHARED)
    run.add_argument("decks", nargs="+", metavar="DECK", help=DECKS_HELP)
    run.add_argument("-o", "--output", metavar="PATH", help="a file; with several decks, a folder")
    jobs = _bounded(int, 1, "a whole number of 1 or more")
    run.add_argument("--jobs", type=jobs, default=1, metavar="N", help="decks to run at once")
    run.add_argument("--golden", metavar="DIR", help="compare each result with DIR/NAME.out")
    run.add_argument("--rtol", **_OPTIONS["--rtol"])
    run.add_argument(
        "--hydrographs",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        action="extend",
        metavar="MANHOLE[,...]",
        help="print the inflow hydrographs of the sewers that leave these manholes",
    )

    check = command("check", "validate decks without designing", *_SHARED)
    check.add_argument("decks", nargs="+", metavar="DECK", help=DECKS_HELP)
    check.add_argument("--explain", action="store_true", help="list each card's fields and values")

    diff = command("diff", "compare the results in two printouts", "--rtol")
    diff.add_argument("expected", metavar="EXPECTED", help="a printout, or a table typed from one")
    diff.add_argument("actual", metavar="ACTUAL", help="another, or - for standard input")

    command("example", "print the Goodwin Avenue deck")

    hgl = single("hgl", "compute the hydraulic grade line of the design", "--format")
    hgl.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    swmm = single("swmm", "export the design as an EPA SWMM 5 model")
    swmm.add_argument("-o", "--output", metavar="MODEL.inp", help="default: standard output")
    swmm.add_argument("--losses", action="store_true", help="add the grade line's manhole losses")
    storm = "the storm of this duration, or the one that governs the sewer from this manhole"
    swmm.add_argument("--storm", metavar="MINUTES|MANHOLE", help=storm)

    verify = single("verify", "run the design in EPA SWMM, and say whether it holds")
    verify.add_argument("--format", choices=("printout", "json"), default="printout")
    verify.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    plot = single("plot", "draw the profile, the network and the hydrographs")
    plot.add_argument("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    plot.add_argument("--view", choices=("all", "profile", "network", "hydrographs"), default="all")
    start = "start the profile here (default: the head of the longest path)"
    plot.add_argument("--from", dest="start", metavar="MANHOLE", help=start)
    return parser.parse_args(arguments)
