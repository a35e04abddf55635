"""Whether the manholes that the other tables name can be used as they are named."""

from collections.abc import Iterable, Mapping, Sequence

from ilsd.files.faults import nearest, quoted
from ilsd.files.tables.reader import Row
from ilsd.model.network import Manhole, Sewer


def joins_manholes(row: Row, manholes: Mapping[Manhole, Row]) -> bool:
    ends = row.pick("from", "to")
    for key, name in ends.items():
        if name not in manholes and manholes:
            _unlisted(row, key, manholes)
    return len(ends) == 2 and all(name in manholes for name in ends.values())


def one_from_each(rows: Iterable[Row]) -> list[Row]:
    leaving: dict[str, Row] = {}
    for row in rows:
        if (first := leaving.setdefault(name := row.values["from"], row)) is not row:
            text = f"a second pipe leaves manhole {name}: row {first.line.number} has the first"
            row.error("from", text, "Flow cannot divide. Are a pipe's from and to swapped?")
    return list(leaving.values())


def check_served(rows: Iterable[Row], manhole_rows: Sequence[Row], sewers: Sequence[Sewer]) -> None:
    """Each row of inflows must name a manhole that has a pipe."""
    listed = dict.fromkeys(row.values["id"] for row in manhole_rows if "id" in row.values)
    served = {end for sewer in sewers for end in (sewer.upstream, sewer.downstream)}
    for row in rows:
        if (name := row.values.get("manhole")) in listed and name not in served:
            row.error("manhole", f"no pipe enters or leaves manhole {name}, to take this inflow")
        elif name and name not in listed:
            _unlisted(row, "manhole", listed)


def _unlisted(row: Row, key: str, manholes: Iterable[Manhole]) -> None:
    name = row.values[key]
    row.error(key, f"manhole {quoted(name)} is not in the manholes", _hint(name, manholes))


def _hint(name: str, manholes: Iterable[Manhole]) -> str:
    names = list(map(str, manholes))
    padded = next((each for each in names if each.lstrip("0") == name.lstrip("0")), None)
    if padded:
        return f"Is {quoted(padded)} meant? An id is text, and a spreadsheet may drop its zeros."
    close = nearest(name, names, 0.7) if len(names) < 2000 else None
    return f"Is {quoted(close)} meant?" if close else ""
