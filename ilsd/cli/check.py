"""`ilsd check`: validate decks, projects and SWMM models without designing."""

from argparse import Namespace
from collections.abc import Iterator

from ilsd.cli import files
from ilsd.cli.console import Status, deck_progress, failure
from ilsd.cli.designing import load_input
from ilsd.deck.explain import explain_cards, list_exceeded_1984_limits
from ilsd.inputs import Loaded
from ilsd.model.auto import resolve_auto
from ilsd.model.problem import Problem
from ilsd.model.settings import SETTINGS, settings_of, spell_value
from ilsd.model.text import printable


def check(options: Namespace) -> Status:
    """Read each input, report on it, and return the worst status."""
    paths, worst = files.deck_paths(options.decks), Status.DONE
    with deck_progress(len(paths)) as show:
        for path in paths:
            name, report, messages = files.shown(path), "", list[str]()
            try:
                loaded = load_input(files.input_bytes(path), path, options, messages.append)
                report = "".join(f"{line}\n" for line in _report(loaded, name, options.explain))
            except Exception as error:  # one bad input must not stop the rest
                status, text = failure(error, name)
                worst = max(worst, status)
                messages.append(text)
            show(report, "\n".join(filter(None, messages)))
    return worst


def _report(loaded: Loaded, name: str, explain: bool) -> Iterator[str]:
    problem, deck = loaded.problem, loaded.deck
    warnings = problem.source.warnings if problem.source else ()
    if explain:
        yield from explain_cards(deck) if deck else map(printable, _records(problem))
        yield from (f"warning: {text}" for text in warnings)
    if deck:
        yield from (f"{name}: note: {text}" for text in list_exceeded_1984_limits(deck.problem))
    counts = {"sewer": len(problem.sewers)}
    if problem.candidates:
        counts["candidate street"] = len(problem.candidates)
    if problem.other_outlets:
        counts["outlet"] = len(problem.outlets)
    counts["inlet hydrograph" if deck else "inflow"] = len(problem.inflows) + sum(
        len(street.inflows) for street in problem.candidates
    )
    counts["warning"] = len(warnings)
    counted = ", ".join(
        f"{count} {noun}{'' if count == 1 else 's'}" for noun, count in counts.items()
    )
    yield f"{name}: ok: {counted}"


def _records(problem: Problem) -> Iterator[str]:
    """List what was read from an input that has no cards: each setting, and each value given."""
    yield f"units: {problem.units.name}"
    for key, value in settings_of(resolve_auto(problem)).items():
        unit = "" if value is None else SETTINGS[key].unit_in(problem.units)
        yield f"{key}: {spell_value(value)} {unit}".rstrip()
    for record in (*problem.sewers, *problem.outlets, *problem.inflows):
        given = (
            f"{key} {_brief(value)}"
            for key, value in vars(record).items()
            if key not in ("upstream", "downstream", "manhole")
            and value != getattr(type(record), key, None)
        )
        yield f"{record}: {', '.join(given)}"
    for street in problem.candidates:
        facts = [f"id {street.name}", f"length {spell_value(street.forward.length)}"]
        facts.append("required" if street.required else "optional")
        facts.append("either way" if street.backward else "one way")
        for inflow in street.inflows:
            facts += [f"{k} {_brief(v)}" for k, v in vars(inflow).items() if k != "manhole"]
        yield f"{street}: {', '.join(facts)}"


def _brief(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_brief, value))})" if len(value) <= 4 else f"({len(value)} values)"
    return value if isinstance(value, str) else spell_value(value)
