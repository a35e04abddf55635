"""From one input's bytes and the flags to its design, with the warnings for the terminal."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from pathlib import Path

from ilsd.checks.grouping import ALL_LISTED, NAMED, group_warnings, strip_figures
from ilsd.cli import files
from ilsd.deck.cards.messages import build_deck_error, format_warnings
from ilsd.deck.findings import blame_formula
from ilsd.hydrology.runoff.storms import UnfilledLoss
from ilsd.inputs import Loaded, apply_settings, load
from ilsd.model.notices import Notice
from ilsd.model.problem import Problem
from ilsd.model.result import Design
from ilsd.model.text import printable
from ilsd.optimize.rules import Progress
from ilsd.pipeline import finished_design


def load_input(data: bytes, path: str, options: Namespace, warn: Callable[[str], None]) -> Loaded:
    """Read the input at `path`, under the flags that every command shares."""
    name = files.shown(path)
    loaded = load(data, name, Path(path).parent, options.encoding, dict(options.settings))
    problem = loaded.problem
    if options.coordinates:
        from ilsd.files.tables.reader import split_sheet_name
        from ilsd.project.coordinates import with_coordinates  # late: most runs have none

        plan, sheet = split_sheet_name(options.coordinates)
        table = files.input_bytes(plan), files.shown(plan), sheet, options.encoding
        problem, _ = with_coordinates(problem, *table)
    problem = apply_settings(problem, dict(options.settings), options.modern, options.hydrographs)
    warnings = _warnings(problem)
    if loaded.deck:  # those of the cards that still hold are shown with their card
        on_cards = dict(zip(_warnings(loaded.problem), loaded.deck.warnings, strict=True))
        warn(format_warnings([on_cards[text] for text in warnings if text in on_cards], name))
        warnings = [text for text in warnings if text not in on_cards]
    warn(warning_lines(name, warnings))
    return loaded._replace(problem=problem)


def _warnings(problem: Problem) -> Sequence[str]:
    return problem.source.warnings if problem.source else ()


def design_input(
    loaded: Loaded, name: str, warn: Callable[[str], None], progress: Progress | None = None
) -> Design:
    """Design an input, and pass on the warnings that reading it did not give."""
    try:
        design = finished_design(loaded.problem, progress)
    except UnfilledLoss as error:  # some formulas fail only in the long storms that lags bring
        if loaded.deck is None:
            raise
        raise build_deck_error([blame_formula(loaded.deck.cards, str(error))], name) from None
    warn(warning_lines(name, design.warnings[len(_warnings(loaded.problem)) :]))
    if design.upgrade:
        from ilsd.report.upgrade_report import summarize_upgrade  # late: only a model has one

        warn("\n".join(f"{name}: upgrade: {printable(x)}" for x in summarize_upgrade(design)))
    return design


def warning_lines(name: str, warnings: Sequence[str]) -> str:
    """Return warnings for the terminal, with the many of one kind as one line."""
    groups = group_warnings(
        warnings,
        kind=lambda text: getattr(text, "kind", None) or strip_figures(text),
        severity=lambda text: getattr(text, "severity", 0.0),
    )
    texts = (printable(_summary(group)) for group in groups)
    return "\n".join(
        f"{name}: {'' if text.startswith('note: ') else 'warning: '}{text}" for text in texts
    )


def _summary(group: Sequence[str]) -> str:
    worst, count = group[0], len(group)
    if count == 1:
        return worst
    if not isinstance(worst, Notice):
        return f"{worst} (and {count - 1:,} more like it; {ALL_LISTED})"
    places = "; ".join(each.place for each in group[1:NAMED] if isinstance(each, Notice))
    first, then = ("The worst", "Next") if worst.severity else ("The first", "Then")
    return f"{count:,} {worst.kind}. {first}: {worst}. {then}: {places} ({ALL_LISTED})"
