"""What makes a problem unusable or doubtful, whatever it was read from."""

from collections.abc import Iterable

from ilsd.checks.check_storm import require_check_storm
from ilsd.checks.consistency import check_consistency
from ilsd.checks.finding import Finding
from ilsd.checks.kinds import check_types
from ilsd.checks.plausibility import find_doubts
from ilsd.checks.prices import check_prices_usable
from ilsd.checks.rain import check_rain_usable
from ilsd.checks.size import check_size
from ilsd.checks.topology import check_topology
from ilsd.checks.values import check_ranges
from ilsd.model.errors import InputError
from ilsd.model.limits import MOST_ERRORS_SHOWN
from ilsd.model.problem import Problem, with_source
from ilsd.model.text import mention_more

MANHOLE_KEYS = ("upstream", "downstream", "manhole")


def find_errors(problem: Problem, whole_network: bool = True) -> list[Finding]:
    """Return every independent error. The network's shape is judged only if none of it is lost."""
    if problem.candidates:
        from ilsd.checks import layout  # late: no deck has candidates

        found = layout.check_street_plan(problem, whole_network)
        if found or not whole_network:
            return found
        problem = layout.lay_by_rule_of_thumb(problem)
    found = list(check_ranges(problem))
    if any("must be a number" in each.text and not each.text.endswith("not nan") for each in found):
        return found
    if problem.streets or problem.inlets:
        from ilsd.checks.streets import check_streets  # late: no deck has streets

        found += list(check_streets(problem, found))
    if whole_network and not any(each.key in MANHOLE_KEYS for each in found):
        found += check_topology(problem)
    found += check_consistency(problem)
    return (
        _keep_first_of_each_value(found)
        or list(check_size(problem))
        or [*check_prices_usable(problem), *check_rain_usable(problem)]
        or list(require_check_storm(problem))
    )


def _keep_first_of_each_value(findings: Iterable[Finding]) -> list[Finding]:
    first: dict[tuple[int, str], Finding] = {}
    for finding in findings:
        first.setdefault((id(finding.record), finding.key), finding)
    return list(first.values())


def check_problem(problem: Problem) -> list[str]:
    """Return the warnings on a problem built in Python. Raise InputError if it cannot be used."""
    if wrong := dict.fromkeys(check_types(problem)):
        raise InputError("\n".join(wrong))
    if found := find_errors(problem):
        more = mention_more(len(found) - MOST_ERRORS_SHOWN, "\nand {} more")
        raise InputError("\n".join(each.describe() for each in found[:MOST_ERRORS_SHOWN]) + more)
    return [finding.describe() for finding in find_doubts(problem)]


def recheck(before: Problem, changed: Problem) -> Problem:
    """Return `changed` without the warnings that the change cures, and with those that it causes.

    Raise InputError if it cannot be used.
    """
    found, source = check_problem(changed), changed.source
    if source is None or not (found or source.warnings):
        return changed
    known = {finding.describe() for finding in find_doubts(before)}
    cured = known.difference(found)
    # A reader puts the place in front of each.
    kept = (text for text in source.warnings if text.partition(": ")[2] not in cured)
    caused = (text for text in found if text not in known)
    return with_source(changed, source._replace(warnings=(*kept, *caused)))
