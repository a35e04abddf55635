"""From one input's bytes and the flags to its design, with the warnings for the terminal."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from ilsd.checks.grouping import ALL_LISTED, NAMED, grouped, without_figures
from ilsd.cli import files
from ilsd.deck.cards.messages import warning_text
from ilsd.inputs import Loaded, configured, load
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import printable
from ilsd.optimize.rules import Progress
from ilsd.pipeline import finished_design


def prepared(data: bytes, path: str, options: Namespace, warn: Callable[[str], None]) -> Loaded:
    """The input at `path`, under the flags that every command shares."""
    name = files.shown(path)
    loaded = load(data, name, Path(path).parent, options.encoding)
    problem = loaded.problem
    if loaded.deck:
        warn(warning_text(loaded.deck.warnings, name))
    else:
        warn(warning_lines(name, _warnings(problem)))
    if options.coordinates:
        from ilsd.project.coordinates import with_coordinates  # late: most runs have none
        from ilsd.project.tables.reader import sheet_named

        plan, sheet = sheet_named(options.coordinates)
        table = files.input_bytes(plan), files.shown(plan), sheet, options.encoding
        problem, found = with_coordinates(problem, *table)
        warn(warning_lines(name, found))
    changed = configured(problem, dict(options.settings), options.modern, options.hydrographs)
    known = set(_warnings(problem))
    warn(warning_lines(name, [text for text in _warnings(changed) if text not in known]))
    return loaded._replace(problem=changed)


def _warnings(problem: Problem) -> Sequence[str]:
    return problem.source.warnings if problem.source else ()


def designed(
    loaded: Loaded, name: str, warn: Callable[[str], None], progress: Progress | None = None
) -> Design:
    design, source = finished_design(loaded.problem, progress), loaded.problem.source
    warn(warning_lines(name, design.warnings[len(source.warnings) if source else 0 :]))
    return design


def warning_lines(name: str, warnings: Sequence[str]) -> str:
    """For the terminal, with the many of one kind as one."""
    groups = grouped(
        warnings,
        kind=lambda text: getattr(text, "kind", None) or without_figures(text),
        severity=lambda text: getattr(text, "severity", 0.0),
    )
    return "\n".join(f"{name}: warning: {printable(_summary(group))}" for group in groups)


def _summary(group: Sequence[str]) -> str:
    worst, count = group[0], len(group)
    if count == 1:
        return worst
    if not isinstance(worst, Notice):
        return f"{worst} (and {count - 1:,} more like it; {ALL_LISTED})"
    places = "; ".join(each.place for each in group[1:NAMED] if isinstance(each, Notice))
    first, then = ("The worst", "Next") if worst.severity else ("The first", "Then")
    return f"{count:,} {worst.kind}. {first}: {worst}. {then}: {places} ({ALL_LISTED})"
