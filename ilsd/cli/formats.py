"""The forms in which `ilsd run` gives a design. Each is imported only if it is asked for."""

import sys
from argparse import Namespace
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from ilsd.cli import files
from ilsd.cli.arguments import RUN_FORMATS
from ilsd.cli.console import tell
from ilsd.cli.designing import warning_lines
from ilsd.model.errors import InputError
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import mention_more


def implied_format(output: str | None) -> str | None:
    """Return the format that the name of an output file stands for by itself, if any."""
    suffix = Path(output or "").suffix.lower()
    return next((k for k, f in RUN_FORMATS.items() if f.implied and f.suffix == suffix), None)


def choose_format(options: Namespace, batch: bool) -> str:
    """Return the format that the flags ask for, or raise InputError ahead of any work."""
    file = None if batch else options.output
    implied = "csv" if options.table else implied_format(file)
    style: str = options.format or implied or "printout"
    if Path(file or "").suffix.lower() in (".json", ".csv") and not (options.format or implied):
        tell(f"{files.shown(options.output)}: note: without --format this is the printout")
    if options.table and style != "csv":
        raise InputError(f"--table chooses what --format csv holds, and does not go with {style}")
    chosen = RUN_FORMATS[style]
    if chosen.package and not _can_import(chosen.package):
        raise InputError(
            f"--format {style} needs {chosen.package}: install ilsd with its {chosen.extra} extra, "
            f'as in `pip install ".[{chosen.extra}]"` in its folder'
        )
    to_stream = options.output in (None, files.STANDARD_STREAM)
    if chosen.binary and to_stream and (batch or sys.stdout.isatty()):
        raise InputError(
            f"--format {style} needs -o {'FOLDER' if batch else f'FILE{chosen.suffix}'}"
        )
    return style


def _can_import(package: str) -> bool:
    """Tell whether a package loads. One that is there, but broken, needs installing too."""
    try:
        import_module(package)
    except ImportError:
        return False
    return True


def check_format(style: str, problem: Problem, name: str, warn: Callable[[str], None]) -> None:
    """Raise InputError before the design if the format cannot hold it, and warn of any loss."""
    if style in ("geojson", "gpkg"):
        check_mappable("GeoJSON" if style == "geojson" else "a GeoPackage", problem, name, warn)
    elif style == "pdf":
        from ilsd.report.submittal.document import check_submittal

        warn(warning_lines(name, check_submittal(problem)))


def warn_of_losses(style: str, design: Design, name: str, warn: Callable[[str], None]) -> None:
    """Warn of each part of the finished design that the format cannot hold."""
    if style == "landxml":
        from ilsd.landxml.writer import list_losses

        warn(warning_lines(name, list(list_losses(design))))


def check_mappable(kind: str, problem: Problem, name: str, warn: Callable[[str], None]) -> None:
    """Raise InputError if no manhole has coordinates, and warn if some lack them."""
    if not problem.coordinates:
        raise InputError(f"{kind} needs the manholes' x and y: give them with --coordinates FILE")
    if unplaced := [manhole for manhole in problem.grounds() if manhole not in problem.coordinates]:
        more = mention_more(len(unplaced) - 1, " and {:,} more")
        text = f"for want of coordinates, the map cannot show manhole {unplaced[0]}{more}"
        warn(warning_lines(name, [text]))


def format_design(
    design: Design,
    style: str = "printout",
    table: str | None = None,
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
    if style == "pdf":
        from ilsd.report.paper import PAPERS
        from ilsd.report.submittal.document import design_pdf

        return design_pdf(design, PAPERS.get(paper or ""))
    if style == "landxml":
        from ilsd.landxml.writer import design_landxml

        return design_landxml(design)
    if style == "geojson":
        from ilsd.report.geojson import design_geojson

        return design_geojson(design)
    if style == "gpkg":
        from ilsd.report.geopackage import design_geopackage

        return design_geopackage(design)
    from ilsd.report.data import design_csv, design_json

    return design_json(design) if style == "json" else design_csv(design, table or "sewers")
