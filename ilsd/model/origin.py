"""What follows for a problem from being cut out of a larger model, stated in one place."""

from collections.abc import Mapping

from ilsd.model.problem import Problem

_OWN_FLOWS = (
    "does not apply to a SWMM model, which works out its own flows; scale the model's rain or "
    "inflows instead"
)
_NOT_FOR_A_MODEL = {
    "flows.factor": _OWN_FLOWS,
    "flows.runoff_factor": _OWN_FLOWS,
    "criteria.check_return_period": (
        "does not apply to a SWMM model; run the model with its own rarer rain"
    ),
}


def list_refused_settings(problem: Problem) -> Mapping[str, str]:
    """Return the settings that must keep their defaults, each with the end of its error."""
    return _NOT_FOR_A_MODEL if problem.host else {}


def list_outside_parts(problem: Problem) -> list[str]:
    """Name what the input holds beyond the problem's records, which a deck or tables would lose."""
    return ["the rest of the SWMM model"] if problem.host else []
