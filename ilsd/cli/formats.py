"""The forms in which `ilsd run` gives a design. Each is imported only if it is asked for."""

import sys
from argparse import Namespace
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.console import tell
from ilsd.cli.designing import warning_lines
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.result import Design

SUFFIXES = {"printout": ".out", **{name: f".{name}" for name in ("json", "csv", "xlsx", "geojson")}}


def choose_format(options: Namespace, batch: bool) -> str:
    """Return the format that the flags ask for, or raise InputError ahead of any work."""
    suffix = "" if batch else Path(options.output or "").suffix.lower()
    implied = "csv" if options.table else suffix[1:] if suffix in (".xlsx", ".geojson") else None
    style: str = options.format or implied or "printout"
    if suffix in (".json", ".csv") and not (options.format or implied):
        tell(f"{files.shown(options.output)}: note: without --format this is the printout")
    if options.table and style != "csv":
        raise InputError(f"--table chooses what --format csv holds, and does not go with {style}")
    if style == "xlsx":
        if not find_spec("openpyxl"):
            raise InputError(
                "workbooks need openpyxl: install ilsd with its xlsx extra, or use --format csv"
            )
        if options.output in (None, files.STANDARD_STREAM) and (batch or sys.stdout.isatty()):
            raise InputError(f"--format xlsx needs -o {'FOLDER' if batch else 'FILE.xlsx'}")
    return style


def check_mappable(problem: Problem, name: str, warn: Callable[[str], None]) -> None:
    """Raise InputError if no manhole has coordinates, and warn if some lack them."""
    if not problem.coordinates:
        raise InputError("GeoJSON needs the manholes' x and y: give them with --coordinates FILE")
    if unplaced := [manhole for manhole in problem.grounds() if manhole not in problem.coordinates]:
        more = f" and {len(unplaced) - 1:,} more" if len(unplaced) > 1 else ""
        text = f"for want of coordinates, the map cannot show manhole {unplaced[0]}{more}"
        warn(warning_lines(name, [text]))


def format_design(
    design: Design,
    style: str = "printout",
    table: str | None = None,
    crs: str | None = None,
    paper: str | None = None,
) -> str | bytes:
    """Return the design as the text or bytes of one format."""
    if style == "printout":
        from ilsd.report.printout.listing import printout_text

        return printout_text(design)
    if style == "xlsx":
        from ilsd.report.paper import PAPERS
        from ilsd.report.workbook import design_workbook

        return design_workbook(design, PAPERS.get(paper or ""))
    if style == "geojson":
        from ilsd.report.geojson import design_geojson

        return design_geojson(design, crs)
    from ilsd.report.data import design_csv, design_json

    return design_json(design) if style == "json" else design_csv(design, table or "sewers")
