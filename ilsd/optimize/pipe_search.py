"""Choose the search that a problem's pipes need, and run it."""

from typing import NamedTuple

from ilsd.criteria.outfall import open_tight_outfalls
from ilsd.model.errors import InfeasibleError
from ilsd.model.problem import Problem
from ilsd.optimize.dddp.iteration import optimize_by_dddp
from ilsd.optimize.designs import RoutedDesign
from ilsd.optimize.feasible import replan_design
from ilsd.optimize.laying import lay_design
from ilsd.optimize.renewal import is_replaceable, mark_as_new
from ilsd.optimize.rules import Progress, Rules


class Restart(NamedTuple):
    """A search goes on from this design of the same network, which was made for other ponds.

    Its inflows are used again, so it must have been made under the same settings.

    only_to_fit: whether pipes that still pass are to stay as they are.
    """

    design: RoutedDesign
    only_to_fit: bool = False


def find_pipes(
    problem: Problem, progress: Progress | None, restart: Restart | None = None
) -> RoutedDesign:
    """Return the result of the search that the problem needs. Raises InfeasibleError."""
    try:
        return _search_within_drops(problem, progress, restart)
    except InfeasibleError as error:
        # An outfall's invert may leave cover for the smallest pipe, but not for the one needed.
        if (opened := open_tight_outfalls(problem)) is problem:
            raise
        try:
            return _search_within_drops(opened, progress, restart)
        except InfeasibleError:
            raise error from None


def _search_within_drops(
    problem: Problem, progress: Progress | None, restart: Restart | None
) -> RoutedDesign:
    if problem.criteria.max_drop is None:
        return _search(problem, progress, restart)
    from ilsd.optimize.drops import search_within_max_drop  # late: no deck has a maximum drop

    return search_within_max_drop(problem, lambda bounded: _search(bounded, progress, restart))


def _search(problem: Problem, progress: Progress | None, restart: Restart | None) -> RoutedDesign:
    # The imports are late, so that a 1984 run starts sooner.
    if problem.network.existing == "upgrade" and any(map(is_replaceable, problem.sewers)):
        from ilsd.optimize.hgl_search.design import resume_search, upgrade_network
        from ilsd.optimize.hgl_search.pipe_options import PipeOptions

        if restart and restart.only_to_fit:
            return resume_search(PipeOptions.for_upgrade(problem, progress), *restart)
        return upgrade_network(problem, progress)
    redesign = problem.network.existing == "redesign"
    flows = restart.design.rules.flows if restart else None
    rules = Rules(mark_as_new(problem) if redesign else problem, progress, flows=flows)
    # With nothing to choose, a run is an evaluation: it warns of the grade line and goes on.
    # Only the grade-line search lays pipes on a level step, so it serves for that too.
    needs_it = problem.criteria.binds_grade_line or problem.criteria.level_step
    if needs_it and not rules.sewers.existing.all():
        from ilsd.optimize.hgl_search.design import design_under_grade_line, resume_search
        from ilsd.optimize.hgl_search.pipe_options import PipeOptions

        return (
            resume_search(PipeOptions(rules), *restart)
            if restart
            else design_under_grade_line(rules)
        )
    if restart and (routed := _lay_again(rules, restart)):
        return routed
    routed = optimize_by_dddp(rules)
    if problem.optimizer == "exact":
        from ilsd.optimize.exact.search import optimize_exactly

        return optimize_exactly(routed)
    return routed


def _lay_again(rules: Rules, restart: Restart) -> RoutedDesign | None:
    """Return the restart's pipes, or those planned afresh for its flows; None if neither fit."""
    designs = [laid := lay_design(rules, restart.design.propose_again())]
    if not (laid.valid and restart.only_to_fit):
        designs += [each] if isinstance(each := replan_design(laid), RoutedDesign) else []
    best = min(designs, key=lambda design: design.cost)
    return best.summarize(*restart.design.summary) if best.valid else None
