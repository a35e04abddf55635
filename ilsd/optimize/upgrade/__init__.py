"""The design of a SWMM model: ilsd proposes pipes, and SWMM's run of the whole model decides."""

from collections.abc import Sequence
from dataclasses import replace

from ilsd.criteria.node_limits import NodeLimits
from ilsd.model.levels import BROKEN_CONTINUITY
from ilsd.model.problem import Problem, Renewal, with_source
from ilsd.model.result import Design
from ilsd.optimize.rules import Progress
from ilsd.optimize.solve import solve
from ilsd.optimize.upgrade.causes import FaultCauses
from ilsd.optimize.upgrade.evaluator import SwmmEvaluator
from ilsd.optimize.upgrade.findings import list_faults, list_findings, list_sealed_nodes
from ilsd.optimize.upgrade.options import UpgradeOptions
from ilsd.optimize.upgrade.regrading import Regrading
from ilsd.optimize.upgrade.result import build_upgraded_design, compare_runs
from ilsd.optimize.upgrade.search import search_upgrade
from ilsd.optimize.upgrade.trials import UpgradeTrials
from ilsd.optimize.upgrade.tuning import TUNING
from ilsd.optimize.water_levels import Simulator


def design_model(problem: Problem, simulator: Simulator, progress: Progress | None) -> Design:
    """Return the model's pipes as they are, or upgraded or laid anew if the settings ask."""
    as_it_is = with_source(problem, problem.source, network=Renewal())
    kept = replace(solve(as_it_is, progress, simulator), problem=problem)
    limits = NodeLimits(problem, simulator.model, kept.levels)
    design = _change_pipes(kept, limits, simulator, progress)
    return replace(design, levels=design.levels._replace(max_levels=limits.max_level))


def _change_pipes(
    kept: Design, limits: NodeLimits, simulator: Simulator, progress: Progress | None
) -> Design:
    problem, model, before = kept.problem, simulator.model, kept.levels
    mode, notes = problem.network.existing, []
    if mode != "keep":
        cause = None
        if abs(before.continuity_error) > BROKEN_CONTINUITY:
            cause = (
                f"nothing is changed, since a run with a continuity error of "
                f"{before.continuity_error:,.1f}% cannot show what an upgrade would do"
            )
            notes.append(cause)
        elif mode == "upgrade" and not limits.find_failing(before, {}):
            kept = replace(
                kept, optimality="no sewer needs to be replaced: the model holds in SWMM"
            )
        else:
            return _renew(kept, simulator, progress)
        kept = replace(kept, upgrade=compare_runs(before, before, (), lambda node: cause))
    notes += list_faults(problem, model, before, before, {})
    notes += list_sealed_nodes(problem, model, before)
    return replace(kept, warnings=(*kept.warnings, *notes))


def _renew(kept: Design, simulator: Simulator, progress: Progress | None) -> Design:
    """Return the best design found. Ctrl-C ends the search, and keeps the best so far."""
    problem, model = kept.problem, simulator.model
    is_upgrade, may_regrade = problem.network.existing == "upgrade", problem.network.free_inverts
    options = UpgradeOptions(problem, model)
    evaluator = SwmmEvaluator(problem, simulator, kept.levels, options.typical_cost, progress)
    regrading = None
    if may_regrade or not is_upgrade:
        regrading = Regrading(kept, options, evaluator, progress)
    searches: list[UpgradeTrials] = []
    notes: list[str] = []

    def start_from_regraded() -> Sequence[UpgradeTrials]:
        if not (regrading and regrading.best) or (is_upgrade and not regrading.best.sewers):
            return ()
        relaid = UpgradeOptions(problem, model, regrading.best.sewers)
        searches.append(UpgradeTrials(relaid, evaluator, regrading.best.trial))
        return searches[-1:]

    try:
        if is_upgrade:
            searches.append(UpgradeTrials(options, evaluator, evaluator.run_trial({}, 0.0, None)))
            search_upgrade(searches[0], TUNING.in_place_share if may_regrade else 1.0)
        if regrading:
            regrading.run(searches[0].result if is_upgrade else None)
        for trials in start_from_regraded():
            search_upgrade(trials, 1.0)
    except KeyboardInterrupt:
        start_from_regraded()
        if not searches:
            raise
        notes.append(f"interrupted after SWMM run {evaluator.runs}: this is the best design so far")

    best = min(searches, key=lambda each: each.result.rank)
    if regrading and (best.result.failing or not is_upgrade):
        notes += regrading.list_notices()
    causes = FaultCauses(best)
    design = build_upgraded_design(best, simulator, causes.explain)
    notes += list_findings(design, best, causes.explain)
    return replace(design, warnings=(*design.warnings, *notes))
