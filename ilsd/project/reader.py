"""From a project file and its tables to a checked problem, or to all their errors at once."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from ilsd.checks import find_errors
from ilsd.checks.finding import Finding
from ilsd.checks.plausibility import find_doubts
from ilsd.costs.built_in import sizes_on_sale
from ilsd.files.drawings import DrawingReader, DrawnNetwork
from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.files.tables.grid import decode_text
from ilsd.files.tables.reader import TableReader
from ilsd.model.network import Outlet, Sewer
from ilsd.model.prices import BuiltInTables
from ilsd.model.problem import Criteria, Problem, Source, with_source
from ilsd.model.settings import modern_defaults, with_values
from ilsd.model.text import quote
from ilsd.model.units import ENGLISH, SI, Units
from ilsd.project.allowances import ALLOWANCES, read_allowances
from ilsd.project.candidates import CANDIDATES, read_candidates
from ilsd.project.catchments import CATCHMENTS, read_catchments
from ilsd.project.drawing import DRAWING_KEYS, imply_project, read_drawing
from ilsd.project.inflows import INFLOWS, read_inflows
from ilsd.project.mappings import adapt_forms
from ilsd.project.network import read_network
from ilsd.project.network_columns import MANHOLES, OUTFALLS, PIPES
from ilsd.project.network_tables import read_network_tables
from ilsd.project.overrides import apply_overrides, refuse_mere_labels
from ilsd.project.prices import read_prices, read_risk
from ilsd.project.rain import read_rain
from ilsd.project.references import check_served
from ilsd.project.sections import Kind, Section, parse_project_file
from ilsd.project.settings import SECTIONS, list_setting_keys, read_settings
from ilsd.project.sources import ProjectFile, ProjectFiles
from ilsd.project.street_inlets import INLETS, read_inlets
from ilsd.project.street_major import STREETS, read_major

FORMAT_VERSION = 1
UNITS: dict[str, Units] = {units.name: units for units in (ENGLISH, SI)}
_TABLES = (
    "manholes",
    "outfalls",
    "pipes",
    "catchments",
    "inflows",
    "inlets",
    "allowances",
    "streets",
    "candidates",
)
_OF_TABLES = ("rain", "major", "allowances")  # sections that a SWMM model does not take
_TOP: dict[str, Kind] = {
    "format_version": "whole",
    "title": "text",
    "units": tuple(UNITS),
    **list_setting_keys(""),
    **dict.fromkeys((*SECTIONS, *_OF_TABLES, "prices", "risk", "print"), "any"),
}
NETWORK_KEYS: dict[str, Kind] = {
    **dict.fromkeys((*_TABLES, "swmm", "encoding", "crs"), "text"),
    "decimal": (".", ","),
    "survey_foot": "flag",
    **DRAWING_KEYS,
    "snap_distance": "number",
    "missing": "any",
    "columns": "any",
    **list_setting_keys("network"),
    "repair": "flag",  # a setting, but the tables need it before the settings are read
}
_SURELY_MILLIMETRES = 100.0
PRINT_FLAGS = ("prices", "risk", "hydrographs")
PRINT_KEYS: dict[str, Kind] = {**dict.fromkeys(PRINT_FLAGS, "flag"), "inflows": "any"}
_OF_PROBLEM = {
    "storage_price": "prices.storage",
    "print_inflows": "print.inflows",
    "candidates": "network.candidates",
}

# (data, name, folder, encoding) -> the problem in a SWMM model, and the other files that it reads
ModelReader = Callable[[bytes, str, Path, str | None], tuple[Problem, tuple[Path, ...]]]


class OtherReaders(NamedTuple):
    """The readers of the other formats that a project may name as its network."""

    swmm: ModelReader
    landxml: DrawingReader


class Project(NamedTuple):
    """A problem, with the files that its project names."""

    problem: Problem
    files: tuple[Path, ...]  # that it names


def read_project(
    data: bytes,
    name: str,
    folder: Path,
    encoding: str | None,
    readers: OtherReaders,
    overrides: Mapping[str, Any] | None = None,
    is_landxml: bool = False,
) -> Project:
    """Read and check a project. `encoding` is for the files that are not Unicode.

    `overrides` maps dotted keys to the values that stand in for the file's own. With
    `is_landxml`, the data is a LandXML file, which is read as a project that names only it.
    """
    faults, overrides = Faults(folder), overrides or {}
    if is_landxml:
        written = imply_project(name, FORMAT_VERSION, faults)
    else:
        written = parse_project_file(decode_text(data, name, encoding), name, faults)
    top = apply_overrides(written, overrides)
    _check_version(top)
    top.read(_TOP)
    network = top.section("network")
    network.read(NETWORK_KEYS)
    tables = TableReader(
        _read_units(top, network),
        faults,
        encoding or network.values.get("encoding"),
        network.values.get("decimal"),
        network.values.get("crs"),
    )
    sources = ProjectFiles(folder, tables, {folder / Path(name).name: data} if is_landxml else {})
    settings = read_settings(top)
    if drawn := read_drawing(top, network, sources, readers.landxml):
        tables.units = drawn.units
    if "swmm" in network.raw:
        problem, whole = _read_swmm_model(top, network, sources, readers.swmm), True
    else:
        problem, whole = _read_tables(top, network, sources, drawn)
    problem = with_values(
        with_source(problem, problem.source, **read_common(top, problem)), settings
    )
    refuse_mere_labels(written, top, sources)
    _check(problem, whole, top)
    if "swmm" not in network.raw:  # a model has told its own doubts
        for finding in find_doubts(problem):
            faults.warn(*locate_finding(finding, top))
    earlier = problem.source.warnings if problem.source else ()
    crs = problem.crs or network.values.get("crs")
    problem = with_source(problem, None, crs=crs, **network.pick("survey_foot"))
    file = ProjectFile(
        data, name, folder, encoding, overrides, problem, top.raw, sources.named, sources.values
    )
    problem = with_source(problem, Source((), (*earlier, *faults.warnings), file))
    return Project(problem, (*sources.opened, *tables.sidecars))


def _check_version(top: Section) -> None:
    version = top.raw.get("format_version")
    if version is None:
        top.error("", f"a project begins with format_version = {FORMAT_VERSION}")
    elif type(version) is int and version != FORMAT_VERSION:
        text = f"format_version is {quote(version)[1:-1]}, but this ilsd reads {FORMAT_VERSION}"
        top.error("format_version", text)
        top.faults.raise_any()


def _read_units(top: Section, network: Section) -> Units:
    """Return the units, which are never guessed: every number of the project rests on them."""
    has_own_units = "swmm" in network.raw or "landxml" in network.raw
    if "units" not in top.values and ("units" in top.raw or not has_own_units):
        if "units" not in top.raw:
            top.error("", 'a project needs units = "english" or "si", above its first [section]')
        read_settings(top)
        top.faults.raise_any()
    return UNITS[top.values.get("units", "english")]


def _read_tables(
    top: Section, network: Section, sources: ProjectFiles, drawn: DrawnNetwork | None
) -> tuple[Problem, bool]:
    """Return the problem, and whether it has all its pipes."""
    units, faults = sources.tables.units, top.faults
    links = "candidates" if "candidates" in network.raw else "pipes"
    forms = (
        MANHOLES,
        OUTFALLS,
        PIPES,
        CANDIDATES,
        CATCHMENTS,
        INFLOWS,
        INLETS,
        ALLOWANCES,
        STREETS,
    )
    sources.forms = adapt_forms(network, forms)
    manholes, pipes, guesses, left_out = read_network_tables(network, sources, links, drawn)
    candidate_rows = sources.rows(network, "candidates", CANDIDATES, needed=True)
    if links == "candidates" and not candidate_rows:
        faults.raise_any()
    sewers, outlets, coordinates, whole, joined = read_network(
        manholes, pipes, units, candidate_rows
    )
    candidates = tuple(read_candidates(joined))
    if candidates and not outlets:
        text = "no manhole is an outfall: with candidates, put yes in the manholes' column outfall"
        network.error("manholes", text)
        faults.raise_any()
    rows = {
        form.name: sources.rows(network, form.name, form)
        for form in (CATCHMENTS, INFLOWS, INLETS, ALLOWANCES)
    }
    possible = (*sewers, *(street.forward for street in candidates))
    if whole and possible:
        check_served(chain(*rows.values()), [*manholes, *left_out], possible)
    inflows = [
        *read_catchments(rows["catchments"]),
        *read_inflows(rows["inflows"]),
        *read_inlets(rows["inlets"]),
        *read_allowances(top.section("allowances"), rows["allowances"], units),
    ]
    rain = read_rain(rain_section := top.section("rain"), sources)
    street_rows = sources.rows(network, "streets", STREETS)
    streets = read_major(top.section("major"), street_rows, rain_section, sources)
    if not possible:
        faults.raise_any()
    # Without an outfall there is a loop, which the checks will name.
    outlet, *others = outlets or [Outlet("?", sewers[0].ground)]
    problem = Problem(
        units=units,
        criteria=Criteria.defaults(units),
        prices=BuiltInTables(),
        sewers=sewers,
        outlet=outlet,
        other_outlets=tuple(others),
        coordinates=coordinates,
        inflows=tuple(inflows),
        rain=rain,
        streets=streets,
        candidates=candidates,
        guesses=guesses,
    )
    if drawn:
        crs = network.values.get("crs", drawn.crs)
        problem = replace(problem, title=drawn.title, crs=crs, survey_foot=drawn.survey_foot)
    elif plane := sources.tables.plane:
        problem = with_source(problem, None, crs=plane.crs, geographic_crs=plane.geographic)
    return with_values(problem, modern_defaults(units)), whole


def _read_swmm_model(
    top: Section, network: Section, sources: ProjectFiles, read: ModelReader
) -> Problem:
    faults, model = top.faults, sources.file(network, "swmm")
    for key in network.pick(*_TABLES):
        network.error(key, f"the SWMM model is the whole network, so it takes no table of {key}")
    for key in network.pick("snap_distance", "missing", "columns"):
        network.error(key, f"network.{key} is for tables, and a SWMM model is read as it is")
    if network.values.get("repair"):
        network.error("repair", "network.repair is for tables, and a SWMM model is read as it is")
    for key in top.pick(*_OF_TABLES):
        top.error(key, f"the SWMM model has its own rain and inflows, so it takes no [{key}]")
    faults.raise_any()
    assert model
    problem, others = read(model.data, model.name, model.path.parent, sources.tables.encoding)
    sources.opened |= dict.fromkeys(others, b"")
    if top.values.get("units", problem.units.name) != problem.units.name:
        text = f'units must be "{problem.units.name}", as are the flow units of {model.name}'
        top.error("units", text)
    return problem


def read_common(top: Section, problem: Problem) -> dict[str, Any]:
    """Return what a project says whatever its network comes from."""
    printed = top.section("print")
    printed.read(PRINT_KEYS)
    changes = {f"print_{key}": value for key, value in printed.pick(*PRINT_FLAGS).items()}
    listed = printed.values.get("inflows", [])
    changes["print_inflows"] = tuple(map(str, listed if isinstance(listed, list) else [listed]))
    prices = top.section("prices")
    changes["prices"] = read_prices(prices, problem.units)
    changes["storage_price"] = prices.values.get("storage", Problem.storage_price)
    changes |= {key: normalize("NFC", text) for key, text in top.pick("title").items()}
    return changes | {"risk": read_risk(top.section("risk"))}


def _check(problem: Problem, whole: bool, top: Section) -> None:
    faults, sound = top.faults, not top.faults.count
    if problem.units == SI:
        _refuse_millimetres(problem, top)
    for finding in find_errors(problem, whole):
        # NaN marks a value that has been reported already, and so may a lack of rain.
        if sound or not (finding.text.endswith("nan") or finding.key == "rain"):
            faults.error(*locate_finding(finding, top), gap=_name_gap(finding))
    on_sale = () if faults.count or problem.units != SI else sizes_on_sale(problem.prices)
    if (size := max(on_sale, default=0)) >= _SURELY_MILLIMETRES:
        top.error("prices.sizes", f"sizes are in metres: write {size:g} mm as {size / 1000:g}")
    faults.raise_any()


def _name_gap(finding: Finding) -> str:
    """Return the kind of an error that `network.repair` would mend, or else nothing."""
    if not isinstance(finding.record, Sewer):
        return ""
    if "closes a loop" in finding.text:
        return "pipes close a loop"
    mended = finding.key in ("id", "length", "diameter", "span", "roughness", "barrels")
    return (
        f"pipes have no usable {quote(finding.key)}" if mended and finding.record.existing else ""
    )


def _refuse_millimetres(problem: Problem, top: Section) -> None:
    """Refuse sizes in mm, as most SI drawings give them: as metres they would make nonsense."""
    for sewer in problem.sewers:
        for key in ("diameter", "span"):
            if (size := getattr(sewer, key) or 0) >= _SURELY_MILLIMETRES:
                finding = Finding(sewer, key, f"{{field}} is in metres, and cannot be {size:g}")
                note = f'For mm, head the column "{key} (mm)", or map it with unit = "mm".'
                top.faults.error(*locate_finding(finding, top), note, "sizes cannot be in metres")


def locate_finding(finding: Finding, top: Section) -> tuple[Place, str]:
    origins = top.faults.origins(finding.record)
    for origin in origins:
        if label := origin.label(finding.key):
            return origin.place(finding.key), finding.describe(label)
    if origins:
        return origins[0].place(), finding.describe()
    key = finding.setting or _OF_PROBLEM.get(finding.key.partition("[")[0], "")
    return top.place(key), finding.describe(None if finding.setting else key)
