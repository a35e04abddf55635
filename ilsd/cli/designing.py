"""From one deck's bytes to its design, with the warnings as the terminal shows them."""

from collections.abc import Callable

from ilsd.deck.cards.messages import listed
from ilsd.deck.reader import parse_deck
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve


def designed(
    data: bytes,
    name: str,
    encoding: str | None,
    optimizer: str,
    warn: Callable[[str], None],
    progress: Progress | None = None,
) -> Design:
    deck = parse_deck(data, name, encoding)
    warn(listed(deck.warnings, name))
    design = solve(deck.problem, optimizer, progress)
    warn(warning_lines(name, design.warnings[len(deck.warnings) :]))
    return design


def warning_lines(name: str, warnings: tuple[str, ...]) -> str:
    return "\n".join(f"{name}: warning: {text}" for text in warnings)
