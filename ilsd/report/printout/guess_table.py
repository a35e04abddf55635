"""The table of what a repair of the survey has guessed."""

from collections.abc import Iterator

from ilsd.model.problem import Problem
from ilsd.report.printout.tables import Column, Table, each


def guess_table(problem: Problem) -> Iterator[Table]:
    """Yield the table of every guess, if there is any."""
    if guesses := problem.guesses:
        values = [
            f"{g.value:.10g}" if isinstance(g.value, float | int) else g.value for g in guesses
        ]
        columns = [
            *(Column(name, each(guesses, name), left=True) for name in ("element", "id", "field")),
            Column("taken as", values, left=True),
            Column("reason", each(guesses, "reason"), left=True),
        ]
        yield Table("GUESSES THAT FILL THE GAPS OF THE SURVEY", columns)
