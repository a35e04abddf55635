"""The rows of manholes, outfalls and pipes: on one plane grid, and repaired if the project asks."""

from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from ilsd.files.drawings import DrawnNetwork
from ilsd.files.layers.projection import look_like_degrees
from ilsd.files.messages import Place
from ilsd.files.tables.cells import spell_cell
from ilsd.files.tables.reader import Row, TableReader
from ilsd.files.tables.slots import ColumnSlot, get_cell
from ilsd.model.errors import InputError
from ilsd.model.guesses import Guess
from ilsd.model.text import quote
from ilsd.project.guessed import read_guesses
from ilsd.project.network import fill_diameter
from ilsd.project.network_columns import MANHOLES, OUTFALLS, PIPES
from ilsd.project.sections import Section
from ilsd.project.sources import ProjectFiles

# A stated length is often between the walls of manholes, but never so far from that of the line.
_USUAL_LENGTH_RATIO = (0.8, 1.25)
_FAR_APART = 3000.0  # ft or m; longer than any pipe
_SNAP_DISTANCES = (0.01, 100.0)  # ft or m


class NetworkRows(NamedTuple):
    """The rows that `read_network` joins. The outfalls are among the manholes."""

    manholes: list[Row]
    pipes: list[Row]
    guesses: tuple[Guess, ...] = ()
    left_out: Sequence[Row] = ()  # the manholes that a repair found no pipe at


def read_network_tables(
    network: Section, sources: ProjectFiles, links: str, drawn: DrawnNetwork | None = None
) -> NetworkRows:
    """Read the tables of the network. `links` is the one that it needs: pipes or candidates."""
    repair = network.values.get("repair", False)
    if not drawn:
        needed = [links] if repair else ["manholes", links]
        network.needs("a project without a SWMM model or a LandXML file", *needed)
    manholes, outfalls, pipes = (
        sources.rows(network, form.name, form, needed=form.name in ("manholes", links))
        for form in (MANHOLES, OUTFALLS, PIPES)
    )
    for form, rows in ((MANHOLES, manholes), (OUTFALLS, outfalls)):
        if rows:
            with network.faults.gathering():
                _project_plain_table(rows, sources.tables, repair)
        if rows and "id" not in sources.forms[form.name].mapped:
            _take_ids_that_pipes_use(rows, pipes)
    if drawn:
        manholes, pipes = drawn.manholes, drawn.pipes
    _check_together([*manholes, *outfalls], pipes)
    _doubt_lengths(pipes)
    for row in outfalls:
        row.values.setdefault("outfall", "yes")
    if repair:
        return _repair(network, sources, manholes, outfalls, pipes)
    if "snap_distance" in network.values:
        network.warn("snap_distance", "snap_distance has no effect without network.repair")
    for row in pipes:
        fill_diameter(row)
        _check_to_design(row)
    manholes = _add_outfalls(manholes, outfalls, pipes)
    return NetworkRows(manholes, pipes, tuple(read_guesses(manholes, pipes)))


def _repair(
    network: Section,
    sources: ProjectFiles,
    manholes: list[Row],
    outfalls: list[Row],
    pipes: list[Row],
) -> NetworkRows:
    from ilsd.project.survey.repair import repair_tables  # late: most projects have no gaps

    snap_distance, (low, high) = network.values.get("snap_distance"), _SNAP_DISTANCES
    if snap_distance is not None and not low <= snap_distance <= high:
        network.error("snap_distance", f"network.snap_distance must be from {low:g} to {high:g}")
    if "candidates" in network.raw:
        text = "network.repair makes trees of surveyed pipes, and does not go with candidates"
        network.error("repair", text)
    is_drawn = any(row.line.path for row in pipes)
    if pipes and not (is_drawn or pipes[0].layout.slots.keys() >= {"from", "to"}):
        text = 'pipes that are no layer of lines need the columns "from" and "to"'
        network.error("pipes", text, "Name their headings under [network.columns.pipes].")
    network.faults.raise_any()
    repaired = repair_tables(manholes, outfalls, pipes, sources.tables.units, snap_distance)
    if not repaired.pipes:
        network.error("pipes", "no pipe is left: each begins and ends at one manhole")
    network.faults.raise_any()
    if repaired.warning:
        network.warn("repair", repaired.warning)
    guesses = *read_guesses(repaired.manholes, repaired.pipes), *repaired.guesses
    kept = set(map(id, repaired.manholes))
    left_out = [row for row in (*manholes, *outfalls) if id(row) not in kept]
    return NetworkRows(repaired.manholes, repaired.pipes, guesses, left_out)


def _project_plain_table(rows: Sequence[Row], tables: TableReader, repair: bool) -> None:
    """Move a table's columns x and y onto the grid of the layers, or off the globe."""
    layout, faults = rows[0].layout, tables.faults
    placed = [row for row in rows if np.isfinite([row.values.get(a, np.nan) for a in "xy"]).all()]
    if not placed or layout.slots["x"].heading == "@x":
        return
    points = np.array([(row.values["x"], row.values["y"]) for row in placed])
    beside_layers = bool(tables.plane and tables.plane.crs)
    if not (beside_layers or ((tables.crs or repair) and look_like_degrees(points))):
        return
    warn = partial(faults.warn, Place(layout.file))
    try:
        points = tables.open_plane().project(points, tables.crs, layout.file, warn)
    except InputError:
        if beside_layers:
            raise
        # A project of plain tables has always run without the extra, and with any text for crs.
        warn(
            "x and y seem to be degrees, which distort angles; "
            "to project them ilsd needs its gis extra, and a crs that it knows"
        )
        return
    for row, (x, y) in zip(placed, points.tolist(), strict=True):
        row.values |= {"x": x, "y": y}
    for axis in "xy":
        layout.slots[axis] = layout.slots[axis]._replace(unit="")


def _take_ids_that_pipes_use(rows: Sequence[Row], pipes: Sequence[Row]) -> None:
    """Take for the ids the column that the pipes name, as an export has several that could be."""
    ends = {name for row in pipes for name in row.pick("from", "to").values()}
    matched = len(ends.intersection(row.values.get("id") for row in rows))
    if 2 * matched >= min(len(ends), len(rows)):
        return
    layout = rows[0].layout
    used = {slot.index for slot in layout.slots.values()}
    cells = {
        index: [spell_cell(get_cell(row.line, index)) for row in rows]
        for index in range(len(layout.headings))
        if index not in used
    }
    best = max(cells, key=lambda index: len(ends.intersection(cells[index])), default=None)
    if best is None or 2 * len(ends.intersection(cells[best])) <= len(rows):
        return
    heading = layout.headings[best]
    layout.slots["id"] = ColumnSlot(best, MANHOLES.columns[0], heading)
    text = f"the ids are taken from the column {quote(heading)}, since the pipes name those"
    rows[0].faults.warn(Place(layout.file), text)
    for row, name in zip(rows, cells[best], strict=True):
        if name:
            row.values["id"] = name


def _check_together(manholes: Sequence[Row], pipes: Sequence[Row]) -> None:
    """Refuse lines that lie nowhere near the manholes, as they do on a wrong coordinate system."""
    ends = np.array([end for row in pipes for end in (*row.line.path[:1], *row.line.path[-1:])])
    placed = (row.pick("x", "y") for row in manholes if len(ends) and row.sound)
    points = np.array([list(point.values()) for point in placed if len(point) == 2])
    if len(points):
        gap = np.maximum(ends.min(0) - points.max(0), points.min(0) - ends.max(0)).max()
        if gap > _FAR_APART:
            text = "the lines lie nowhere near the manholes"
            note = "See that each file states its true coordinate system, or set network.crs."
            pipes[0].faults.error(Place(pipes[0].layout.file), text, note)


def _doubt_lengths(pipes: Sequence[Row]) -> None:
    """Warn if a layer's lengths are in another unit than the project's, as its levels may be."""
    pairs = ((row.values.get("length", 0.0), row.measure("length")) for row in pipes)
    ratios = [stated / drawn for stated, drawn in pairs if stated > 0 and drawn]
    low, high = _USUAL_LENGTH_RATIO
    if ratios and not low <= (ratio := median(ratios)) <= high:
        text = (
            f"the lengths are {ratio:.3g} times those of the lines. If the layer is in other "
            "units, state those of its lengths and levels under [network.columns.pipes]"
        )
        pipes[0].faults.warn(Place(pipes[0].layout.file), text)


def _check_to_design(row: Row) -> None:
    if row.values.get("to_design"):
        for key in ("diameter", "span", "shape", "barrels", "upstream_invert", "downstream_invert"):
            row.values.pop(key, None)
    elif "to_design" in row.values and "diameter" not in row.values:
        row.error("diameter", "a pipe that exists needs its diameter", gap="pipes lack a size")


def _add_outfalls(manholes: list[Row], outfalls: Sequence[Row], pipes: Sequence[Row]) -> list[Row]:
    """Return the manholes with the outfalls. One that is among the manholes fills its blanks."""
    listed = {row.values.get("id"): row for row in manholes}
    ends = {name for row in pipes for name in row.pick("from", "to").values()}
    rows = list(manholes)
    for row in outfalls:
        if (name := row.values.get("id")) in listed:
            listed[name].values = row.values | listed[name].values
            continue
        rows.append(row)
        needs_ground = "ground" not in row.values and row.values.get("outfall") != "open"
        if needs_ground and (name in ends or not pipes):
            row.error("ground", f"outfall {name} needs its ground", gap="outfalls lack a ground")
    return rows
