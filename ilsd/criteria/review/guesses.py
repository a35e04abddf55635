"""Mark the checks that rest on a guess, so that no guessed number passes for a surveyed one."""

from collections.abc import Iterator

from ilsd.model.guesses import map_guessed_fields
from ilsd.model.network import Manhole
from ilsd.model.problem import Problem

# The words for a field, where they are not its name.
_WORDS = {
    ("manhole", "record"): "manhole",
    ("manhole", "ground"): "rim",
    ("sewer", "record"): "pipe",
    ("sewer", "from"): "upstream manhole",
    ("sewer", "to"): "downstream manhole",
}


def mark_guesses(problem: Problem) -> dict[tuple[str, Manhole | None], str]:
    """Return a note for each sewer and manhole of which something is guessed."""
    guessed = {
        (element, name): [_WORDS.get((element, key), key.replace("_", " ")) for key in fields]
        for (element, name), fields in map_guessed_fields(problem.guesses).items()
    }
    for sewer in problem.sewers if guessed else ():
        # The drop, the order of sizes and the water at a manhole rest on the pipe that leaves it.
        if {"upstream invert", "diameter"}.intersection(guessed.get(("sewer", sewer.name), ())):
            guessed.setdefault(("manhole", str(sewer.upstream)), []).append("outgoing pipe")
    return {place: f"guessed: {', '.join(words)}" for place, words in guessed.items()}


def qualify_survey(problem: Problem) -> Iterator[str]:
    """Yield what a reader must know of a review that rests on guesses, or that has no flow."""
    if problem.guesses:
        yield (
            f"the survey has gaps, and {len(problem.guesses):,} guesses fill them. A check is "
            "marked where its own pipe or manhole has one; flows and water levels may also rest "
            "on guesses elsewhere"
        )
    fixed = any(sewer.design_flow is not None for sewer in problem.sewers)
    if not (problem.inflows or fixed):
        yield "there is no inflow, so capacity and freeboard are checked with no water in the pipes"
