"""From a file of any kind, and the user's settings, to one checked problem."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ilsd.checks import recheck
from ilsd.checks.plausibility import find_overruled_tailwater
from ilsd.deck.reader import Deck, parse_deck
from ilsd.input_kinds import Kind, detect_kind
from ilsd.model.candidates import name_head_manhole
from ilsd.model.errors import InputError
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem, with_source
from ilsd.model.setting_table import REPAIR
from ilsd.model.settings import SETTINGS, modern_defaults, settings_of, with_values
from ilsd.model.text import printable

if TYPE_CHECKING:
    from ilsd.files.drawings import DrawnNetwork
    from ilsd.project.reader import Project


class Loaded(NamedTuple):
    """A problem, with what else is known of the input that it came from."""

    problem: Problem
    deck: Deck | None = None  # with its warnings by line and column
    files: tuple[Path, ...] = ()  # read besides the input itself, and never to be overwritten
    kind: Kind = "deck"


def load(
    data: bytes,
    name: str,
    folder: Path,
    encoding: str | None = None,
    values: Mapping[str, object] | None = None,
) -> Loaded:
    """Read an input of any kind. `name` is for messages; its files are relative to `folder`.

    Of the `values` of `--set`, a project takes its file's keys here, since it may not be readable
    without them. Pass them all to `apply_settings` afterwards.
    """
    name = printable(name)
    kind = detect_kind(data, name)
    if kind == "model":
        problem, files = _read_model(data, name, folder, encoding)
        return Loaded(problem, None, files, kind)
    if kind in ("project", "landxml"):
        project = _read_project(data, name, folder, encoding, _parse_overrides(values))
        return Loaded(project.problem, None, project.files, kind)
    try:
        deck = parse_deck(data, name, encoding)
    except InputError:
        from ilsd.other_formats import describe_other_format  # late: most decks have no errors

        if other := describe_other_format(data, name):
            raise InputError(f"{name}: error: {other}") from None
        raise
    return Loaded(deck.problem, deck)


def _read_project(
    data: bytes, name: str, folder: Path, encoding: str | None, overrides: Mapping[str, Any]
) -> "Project":
    from ilsd.project.reader import OtherReaders, read_project  # late: a deck starts sooner

    readers, is_landxml = (
        OtherReaders(_read_model, _read_landxml),
        detect_kind(data, name) == "landxml",
    )
    return read_project(data, name, folder, encoding, readers, overrides, is_landxml)


def _read_landxml(*arguments: Any) -> "DrawnNetwork":
    from ilsd.landxml.reader import read_landxml  # late: few projects name a LandXML file

    return read_landxml(*arguments)


def _read_model(
    data: bytes, name: str, folder: Path, encoding: str | None
) -> tuple[Problem, tuple[Path, ...]]:
    from ilsd.swmm.reader import read_model  # late: it loads the SWMM engine

    return read_model(data, name, folder, encoding)


def apply_settings(
    problem: Problem,
    values: Mapping[str, object],
    modern: bool = False,
    hydrographs: Sequence[str] = (),
) -> Problem:
    """Return the problem under the modern defaults, if asked, and then under these settings.

    `hydrographs` names the manholes whose sewers' inflows are to be printed.
    """
    overrides = _parse_overrides(values)
    if overrides.get(REPAIR) == problem.network.repair:
        del overrides[REPAIR]
    values = {key: value for key, value in values.items() if key in SETTINGS}
    if overrides:
        problem = _with_overrides(problem, overrides)
    if list(hydrographs) == ["all"] and "all" not in problem.grounds():
        hydrographs = [
            name for name, manhole in _index_by_name(problem).items() if manhole is not None
        ]
    if hydrographs:
        names = _index_by_name(problem)
        chosen = (_find_upstream_manhole(names, name, "--hydrographs") for name in hydrographs)
        listed = tuple(dict.fromkeys((*problem.print_inflows, *chosen)))
        problem = with_source(problem, problem.source, print_inflows=listed)
    if not (values or modern):
        return problem
    defaults = modern_defaults(problem.units) if modern else {}
    changed = recheck(problem, with_values(problem, {**defaults, **values}))
    return _warn_of_own_tailwaters(changed) if "criteria.tailwater" in values else changed


def _parse_overrides(values: Mapping[str, object] | None) -> dict[str, Any]:
    """Return those of the values that a project needs while it is read."""
    values = values or {}
    repair = {REPAIR: SETTINGS[REPAIR].checked(values[REPAIR])} if REPAIR in values else {}
    if all(key in SETTINGS for key in values):
        return repair
    from ilsd.project.keys import parse_overrides  # late: a deck starts sooner without it

    return parse_overrides(values) | repair


def _with_overrides(problem: Problem, overrides: Mapping[str, Any]) -> Problem:
    """Return the problem as it would be with these values in its project file."""
    from ilsd.project.keys import with_section_keys
    from ilsd.project.sources import get_project_file

    file = get_project_file(problem)
    if file is None or file.problem.sewers != problem.sewers:
        return recheck(problem, with_section_keys(problem, overrides))
    if (every := {**file.overrides, **overrides}) == file.overrides:
        return problem
    fresh = _read_project(file.data, file.name, file.folder, file.encoding, every).problem
    as_read = settings_of(file.problem)
    set_since = {
        key: value
        for key, value in settings_of(problem).items()
        if value != as_read[key] or key in problem.explicit
    }
    return recheck(fresh, with_values(fresh, set_since)) if set_since else fresh


def _warn_of_own_tailwaters(problem: Problem) -> Problem:
    """Warn of each outfall that a tailwater misses. Set by a flag, it may be meant for all."""
    if (source := problem.source) is None:
        return problem
    told = {text.partition(": ")[2] for text in source.warnings} | {*source.warnings}
    found = (finding.describe() for finding in find_overruled_tailwater(problem))
    added = [text for text in found if text not in told]
    return with_source(problem, source._replace(warnings=(*source.warnings, *added)))


def find_named_manhole(problem: Problem, name: str, flag: str) -> Manhole:
    """Return the manhole that a flag names. A sewer must leave it."""
    return _find_upstream_manhole(_index_by_name(problem), name, flag)


def _index_by_name(problem: Problem) -> dict[str, Manhole | None]:
    """Return each manhole by its name as text. None stands for an outlet."""
    known: dict[str, Manhole | None] = {str(s.upstream): s.upstream for s in problem.sewers}
    for sewer in (sewer for street in problem.candidates for sewer in street.sewers):
        head = next(name_head_manhole(sewer))
        known |= {str(sewer.upstream): sewer.upstream, head: head}
    return known | {str(outlet.manhole): None for outlet in problem.outlets}


def _find_upstream_manhole(known: Mapping[str, Manhole | None], name: str, flag: str) -> Manhole:
    if isinstance(next(iter(known.values())), int) and name.strip().isdecimal():
        name = name.strip().lstrip("0") or "0"
    if (manhole := known.get(name)) is None:
        why = "is the outlet" if name in known else "is not in the network"
        raise InputError(f"{flag} names manhole {printable(name)}, which {why}")
    return manhole
