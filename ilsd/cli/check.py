"""`ilsd check`: validate decks without designing."""

from argparse import Namespace

from ilsd.cli import files
from ilsd.cli.console import Status, failure, tell, write_result
from ilsd.deck.cards.messages import listed
from ilsd.deck.explain import beyond_1984, explanation
from ilsd.deck.reader import parse_deck


def check(options: Namespace) -> Status:
    return max(_check(path, options) for path in files.deck_paths(options.decks))


def _check(path: str, options: Namespace) -> Status:
    name = files.shown(path)
    try:
        deck = parse_deck(files.input_bytes(path), name, options.encoding)
    except Exception as error:  # one bad deck must not stop the rest
        status, text = failure(error, name)
        tell(text)
        return status
    tell(listed(deck.warnings, name))
    lines = list(explanation(deck)) if options.explain else []
    lines += [f"{name}: note: {text}" for text in beyond_1984(deck.problem)]
    counts = {
        "sewer": len(deck.problem.sewers),
        "inlet hydrograph": len(deck.problem.inflows),
        "warning": len(deck.warnings),
    }
    counted = ", ".join(f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    write_result("\n".join([*lines, f"{name}: ok: {counted}\n"]))
    return Status.DONE
