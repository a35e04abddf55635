"""The command line. Nothing heavy is imported here, so that help and usage errors are instant."""

import math
import sys
from argparse import (
    Action,
    ArgumentParser,
    ArgumentTypeError,
    Namespace,
    RawDescriptionHelpFormatter,
)
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

PROJECT_FILE = "project.toml"
INPUT_HELP = (
    "a card deck, a project (or its folder), a SWMM model, LandXML, or - for standard input"
)
INPUTS_HELP = "card decks, projects, SWMM models, LandXML files, folders, or - for standard input"
DESCRIPTION = """\
Check, run and diff the card decks of the 1984 Illinois Least-Cost Sewer System
Design Model. The same engine designs and upgrades today's storm sewers, from a
project, a LandXML file or an EPA SWMM model."""
EPILOG = """\
examples:
  ilsd check old.deck
  ilsd run decks -o printouts
  ilsd diff paper.txt printouts/old.out
  ilsd example --project mill-lane
  ilsd run mill-lane -o mill-lane.pdf

exit status:
  0  done, perhaps with warnings
  1  differences found, or the design fails review or verify
  2  bad input or usage
  3  no feasible design

'ilsd COMMAND --help' lists a command's flags."""
FORMATS = ("printout", "json", "csv")
TABLES = (
    "sewers",
    "manholes",
    "quantities",
    "settings",
    "tabulation",
    "sheet",
    "inlets",
    "ponds",
    "major",
    "allowances",
    "dry_weather",
    "guesses",
)


class OutputFormat(NamedTuple):
    """One of the formats of `ilsd run`."""

    suffix: str
    implied: bool = False  # by an output file with this suffix
    binary: bool = False
    package: str = ""  # that it needs
    extra: str = ""  # of ilsd, which brings that package


RUN_FORMATS = {
    "printout": OutputFormat(".out"),
    "json": OutputFormat(".json"),
    "csv": OutputFormat(".csv"),
    "xlsx": OutputFormat(".xlsx", implied=True, binary=True, package="openpyxl", extra="xlsx"),
    "geojson": OutputFormat(".geojson", implied=True),
    "gpkg": OutputFormat(".gpkg", implied=True, binary=True, package="pyogrio", extra="gis"),
    "landxml": OutputFormat(".xml", implied=True),
    "pdf": OutputFormat(".pdf", implied=True, binary=True, package="reportlab", extra="plot"),
}


def _bounded(kind: type, least: float, wanted: str) -> Callable[[str], Any]:
    """Return a reader of finite numbers of `least` or more."""

    def convert(text: str) -> Any:
        try:
            if least <= (value := kind(text)) < math.inf and value > -math.inf:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"{text!r} is not {wanted}")

    return convert


def _input(path: str) -> str:
    """Return the project that a folder stands for, if it holds one project and no deck."""
    folder = Path(path)
    with suppress(OSError, ValueError):
        rivals = [each for each in folder.iterdir() if each.suffix.lower() in (".toml", ".deck")]
        if path != "-" and rivals == [folder / PROJECT_FILE]:
            return str(rivals[0])
    return path


def one_input(path: str) -> str:
    """Return a folder's project.toml, whatever else it holds, for a command that runs no batch."""
    project = Path(path, PROJECT_FILE)
    with suppress(OSError, ValueError):
        if path != "-" and project.is_file():
            return str(project)
    return path


class _Version(Action):
    """Prints the installed version and exits."""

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
    "--format": {"choices": FORMATS, "default": "printout", "help": "default: printout"},
    "--modern": {
        "action": "store_true",
        "help": "design by today's rules: the worst storms, freeboard, the exact optimizer",
    },
    "--set": {
        "action": _Set,
        "metavar": "KEY=VALUE",
        "help": "change a setting or a key of the project file, such as criteria.freeboard=2 or "
        "rain.return_period=100; may be repeated",
    },
    "--optimizer": {
        "action": _Set,
        "const": "optimizer",
        "choices": ("dddp", "exact"),
        "help": "dddp is the 1984 method, and a deck's default; exact never costs more",
    },
    "--encoding": {
        "metavar": "NAME",
        "help": "of the input, such as cp037 or latin-1 (default: detect it)",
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
        "help": "water level at each outfall that has none (default: a free outfall)",
    },
    "--coordinates": {
        "metavar": "FILE",
        "help": "a table of manhole, x, y, for the angles between sewers and for the map",
    },
}


def parse(arguments: list[str] | None) -> Namespace:
    """Return the command and its options, or exit with a usage error."""
    parser = ArgumentParser(
        prog="ilsd",
        description=DESCRIPTION,
        epilog=EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(
        title="commands", dest="command", required=True, metavar="COMMAND"
    )

    def command(name: str, purpose: str, *options: str) -> ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(settings=[], hydrographs=[])
        for option in options:
            added.add_argument(option, **_OPTIONS[option])
        return added

    def single(name: str, purpose: str, *options: str) -> ArgumentParser:
        added = command(name, purpose, *options, *_SHARED)
        added.add_argument("deck", metavar="INPUT", type=one_input, help=INPUT_HELP)
        return added

    check = command(
        "check", "list the errors in decks or other inputs, without designing", *_SHARED
    )
    check.add_argument("decks", nargs="+", metavar="INPUT", type=_input, help=INPUTS_HELP)
    check.add_argument("--explain", action="store_true", help="list every value that was read")

    run = command("run", "design one input, or a whole folder", *_SHARED)
    implied = "default: printout, or as -o ends: .pdf, .xlsx, .xml, .geojson or .gpkg"
    run.add_argument("--format", choices=RUN_FORMATS, help=implied)
    run.add_argument("--table", choices=TABLES, help="which table CSV holds (default: sewers)")
    paper = "of a workbook or a PDF (default: by the units, and the width of the table)"
    run.add_argument("--paper", choices=("letter", "11x17", "a4", "a3"), type=str.lower, help=paper)
    run.add_argument("decks", nargs="+", metavar="INPUT", type=_input, help=INPUTS_HELP)
    run.add_argument("-o", "--output", metavar="PATH", help="a file; with several inputs, a folder")
    at_once = "inputs to run at once (default: one for each core, if the batch is large enough)"
    jobs = _bounded(int, 1, "a whole number of 1 or more")
    run.add_argument("--jobs", type=jobs, metavar="N", help=at_once)
    run.add_argument("--golden", metavar="DIR", help="compare each result with DIR/NAME.out")
    run.add_argument("--rtol", **_OPTIONS["--rtol"])
    run.add_argument(
        "--hydrographs",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        action="extend",
        metavar="MANHOLE[,...]",
        help="print the inflow hydrographs of the sewers that leave these manholes, or all",
    )

    if (sys.argv[1:] if arguments is None else arguments)[:1] in (["check"], ["run"]):
        return parser.parse_args(arguments)  # a deck starts sooner without the other commands

    diff = command("diff", "compare the results in two printouts", "--rtol")
    diff.add_argument("expected", metavar="EXPECTED", help="a printout, or a table typed from one")
    diff.add_argument("actual", metavar="ACTUAL", help="another, or - for standard input")

    force = "replace the files of a project that is there"
    example = command("example", "print the Goodwin Avenue deck, or write a project to start from")
    example.add_argument("--project", metavar="FOLDER", help="write a ten-pipe project here")
    example.add_argument("--force", action="store_true", help=force)

    review = single("review", "check the design against every criterion", "--format")
    review.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    hgl = single("hgl", "list the design's HGL, EGL and manhole losses", "--format")
    hgl.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    verify = single("verify", "run the design in EPA SWMM, and say whether it holds")
    verify.add_argument("--format", choices=("printout", "json"), default="printout")
    verify.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    plot = single("plot", "draw the profile, the network and the hydrographs")
    plot.add_argument("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    plot.add_argument("--view", choices=("all", "profile", "network", "hydrographs"), default="all")
    start = "start the profile here (default: the most upgraded path, or else the longest)"
    plot.add_argument("--from", dest="start", metavar="MANHOLE", help=start)

    swmm = single("swmm", "write the design, or an upgraded model, as a SWMM file")
    swmm.add_argument("-o", "--output", metavar="MODEL.inp", help="default: standard output")
    swmm.add_argument("--losses", action="store_true", help="add the grade line's manhole losses")
    storm = "the storm of this duration, or the one that governs the sewer from this manhole"
    swmm.add_argument("--storm", metavar="MINUTES|MANHOLE", help=storm)

    convert = single(
        "convert",
        "make a project or a deck from another input, or freeze a design",
    )
    target = "a folder for a project; a .deck file, or - for standard output, for a deck"
    convert.add_argument("-o", "--output", metavar="PATH", required=True, help=target)
    frozen = "design it first, and write the result as existing pipes, to edit and review"
    convert.add_argument("--designed", action="store_true", help=frozen)
    convert.add_argument("--force", action="store_true", help=force)

    return parser.parse_args(arguments)
