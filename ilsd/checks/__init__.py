"""What makes a problem unusable or doubtful, whatever it was read from."""

from collections.abc import Iterable

from ilsd.checks.consistency import consistency_errors
from ilsd.checks.finding import Finding
from ilsd.checks.kinds import wrong_kinds
from ilsd.checks.plausibility import doubts
from ilsd.checks.prices import unusable_prices
from ilsd.checks.rain import unusable_rain
from ilsd.checks.size import size_errors
from ilsd.checks.topology import topology_errors
from ilsd.checks.values import range_errors
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.problem import Problem, with_source

MANHOLE_KEYS = ("upstream", "downstream", "manhole")


def errors(problem: Problem, whole_network: bool = True) -> list[Finding]:
    """Every independent error. The network's shape is judged only if no part of it is lost."""
    found = list(range_errors(problem))
    if any("must be a number" in each.text and not each.text.endswith("not nan") for each in found):
        return found
    if problem.streets or problem.inlets:
        from ilsd.checks.streets import street_errors  # late: no deck has streets

        found += list(street_errors(problem, found))
    if whole_network and not any(each.key in MANHOLE_KEYS for each in found):
        found += topology_errors(problem)
    found += consistency_errors(problem)
    return (
        _first_of_each_value(found)
        or list(size_errors(problem))
        or [*unusable_prices(problem), *unusable_rain(problem)]
    )


def _first_of_each_value(findings: Iterable[Finding]) -> list[Finding]:
    first: dict[tuple[int, str], Finding] = {}
    for finding in findings:
        first.setdefault((id(finding.record), finding.key), finding)
    return list(first.values())


def problem_warnings(problem: Problem) -> list[str]:
    """The warnings on a problem built in Python. Raises InputError if it cannot be used."""
    if wrong := dict.fromkeys(wrong_kinds(problem)):
        raise InputError("\n".join(wrong))
    if found := errors(problem):
        more = [f"and {len(found) - MOST_ERRORS_SHOWN} more"] * (len(found) > MOST_ERRORS_SHOWN)
        raise InputError("\n".join([each.worded() for each in found[:MOST_ERRORS_SHOWN]] + more))
    return [finding.worded() for finding in doubts(problem)]


def rechecked(before: Problem, changed: Problem) -> Problem:
    """`changed`, without the reader's warnings that the change cures, and with those it causes.

    Raises InputError if it cannot be used.
    """
    found, source = problem_warnings(changed), changed.source
    if source is None or not (found or source.warnings):
        return changed
    known = {finding.worded() for finding in doubts(before)}
    cured = known.difference(found)
    # A reader puts the place in front of each.
    kept = (text for text in source.warnings if text.partition(": ")[2] not in cured)
    caused = (text for text in found if text not in known)
    return with_source(changed, source._replace(warnings=(*kept, *caused)))
