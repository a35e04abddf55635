"""Whether the manholes that the other tables name can be used as they are named."""

from collections.abc import Iterable, Mapping, Sequence

from ilsd.files.tables.reader import Row
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.network import Manhole, Sewer
from ilsd.model.text import find_nearest, quote


def joins_manholes(row: Row, manholes: Mapping[Manhole, Row]) -> bool:
    """Tell whether both ends of a pipe are listed manholes, and report any that is not."""
    ends = row.pick("from", "to")
    for key, name in ends.items():
        if name not in manholes and manholes:
            _report_unlisted(row, key, manholes, "ends of pipes are not in the manholes")
    return len(ends) == 2 and all(name in manholes for name in ends.values())


def keep_first_leaving(rows: Iterable[Row]) -> list[Row]:
    """Return the first pipe that leaves each manhole, and report any other."""
    leaving: dict[str, Row] = {}
    for row in rows:
        if (first := leaving.setdefault(name := row.values["from"], row)) is not row:
            earlier = first.layout.name_line(first.line)
            text = f"a second pipe leaves manhole {name}: {earlier} has the first"
            if first.values["to"] == row.values["to"]:
                note = "For equal pipes side by side, keep one row and give its barrels."
                row.error("from", text, note, "pipes lie beside another")
            else:
                note = "Flow cannot divide. Are a pipe's from and to swapped?"
                row.error("from", text, note, "pipes split the flow of a manhole")
    return list(leaving.values())


def check_served(rows: Iterable[Row], manhole_rows: Sequence[Row], sewers: Sequence[Sewer]) -> None:
    """Report each row of inflows whose manhole is not listed or has no pipe."""
    listed = dict.fromkeys(row.values["id"] for row in manhole_rows if "id" in row.values)
    served = {end for sewer in sewers for end in (sewer.upstream, sewer.downstream)}
    for row in rows:
        if (name := row.values.get("manhole")) in listed and name not in served:
            row.error("manhole", f"no pipe enters or leaves manhole {name}, to take this inflow")
        elif name and name not in listed:
            _report_unlisted(row, "manhole", listed)


def _report_unlisted(row: Row, key: str, manholes: Iterable[Manhole], gap: str = "") -> None:
    name = row.values[key]
    # Looking for a like name is slow, and a survey can lack thousands.
    hint = _suggest(name, manholes) if row.faults.count < MOST_ERRORS_SHOWN else ""
    row.error(key, f"manhole {quote(name)} is not in the manholes", hint, gap)


def _suggest(name: str, manholes: Iterable[Manhole]) -> str:
    names = list(map(str, manholes))
    padded = next((each for each in names if each.lstrip("0") == name.lstrip("0")), None)
    if padded:
        return f"Is {quote(padded)} meant? An id is text, and a spreadsheet may drop its zeros."
    close = find_nearest(name, names, 0.7) if len(names) < 2000 else None
    return f"Is {quote(close)} meant?" if close else ""
