"""Whether a sound problem is within the limits on size."""

import math
from collections.abc import Iterator

from ilsd.checks.finding import Finding
from ilsd.costs.built_in import sizes_on_sale
from ilsd.model import limits
from ilsd.model.problem import Problem


def check_size(problem: Problem) -> Iterator[Finding]:
    """Yield an error for each limit on size that the problem exceeds."""
    criteria, sizes = problem.criteria, sizes_on_sale(problem.prices)
    manholes = len(problem.sewers) + len(problem.outlets)
    if manholes > limits.MAX_MANHOLES:
        text = f"there are {manholes:,} manholes; the limit is {limits.MAX_MANHOLES:,}"
        yield Finding(problem, "sewers", text)
        return
    rows = max(manholes, len(problem.inflows))
    clocks: list[tuple[object, str, int]] = [(criteria, "routing_time", criteria.steps)]
    if problem.rain:
        runoff_steps = math.ceil(criteria.routing_time / problem.rain.time_step)
        clocks.append((problem.rain, "time_step", runoff_steps))
    for record, key, steps in clocks:
        if steps > limits.MAX_STEPS:
            text = f"{{field}} gives {steps:,} time steps; the limit is {limits.MAX_STEPS:,}"
            yield Finding(record, key, text)
            break
        if rows * steps > limits.MAX_MANHOLE_STEPS:
            text = (
                f"{{field}} gives {steps:,} time steps for each of {rows:,} manholes or inflows; "
                f"the limit on their product is {limits.MAX_MANHOLE_STEPS:,}"
            )
            yield Finding(record, key, text)
            break
    if len(sizes) > limits.MAX_SIZES:
        text = f"there are {len(sizes)} pipe sizes; the limit is {limits.MAX_SIZES}"
        yield Finding(problem.prices, "option", text)
    elif manholes * criteria.lattice_points**2 * len(sizes) > limits.MAX_TRIAL_PIPES:
        text = (
            f"{{field}} squared, times {manholes:,} manholes and {len(sizes)} sizes, is over the "
            f"limit of {limits.MAX_TRIAL_PIPES:,} trial pipes"
        )
        yield Finding(criteria, "lattice_points", text)
