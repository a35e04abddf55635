"""Why a node is left failing, and what would help, as far as the runs of a search show."""

from ilsd.criteria.pipe_limits import mention_other_limits
from ilsd.optimize.upgrade.evaluator import Evaluation
from ilsd.optimize.upgrade.options import Choice, is_control, may_change
from ilsd.optimize.upgrade.trials import UpgradeTrials


class FaultCauses:
    """This explains the faults of the best choice of a search."""

    def __init__(self, trials: UpgradeTrials) -> None:
        self._trials, self._options = trials, trials.options
        self._model, self._units = trials.options.model, trials.options.problem.units

    def explain(self, node: str) -> str:
        """Return the cause, and the setting or the change to the model that would help."""
        trials = self._trials
        cures = {c: t.result for c, t in trials.tried.items() if self._cures(t.result, node)}
        if not cures:
            return self._name_obstacle(node, self._pick_most_generous(node))
        choice, cure = min(cures.items(), key=lambda pair: (len(pair[1].harmed), pair[1].cost))
        if cure.harmed:
            victim = max(sorted(cure.harmed), key=lambda name: cure.floods[name])
            effect = f"make {victim} flood more"
            if victim not in trials.evaluator.floods_before:
                effect = f"flood {victim}, now dry"
            obstacle = self._name_obstacle(victim, choice)
            return f"the pipes that were found to fix it would {effect}, where {obstacle}"
        if cure.cost > trials.evaluator.budget:
            return (
                f"pipes that fix it were found for {cure.cost:,.0f}, which is over network.budget"
            )
        if trials.evaluator.budget < float("inf"):
            return "network.budget removes more water elsewhere"
        if cure.failing - trials.result.failing:
            return (
                "the pipes that were found to fix it make other nodes fail; see criteria.freeboard"
            )
        extra = cure.cost - trials.result.cost
        return (
            f"the pipes that were found to fix it cost {extra:,.0f} more, "
            "which buys too little; a larger search.effort may find cheaper ones"
        )

    def _cures(self, result: Evaluation, node: str) -> bool:
        faults = result.floods if node in self._trials.result.floods else result.failing
        return node not in faults and not result.rank.broken

    def _pick_most_generous(self, node: str) -> Choice:
        """Return the choice with the most capacity below the node."""
        below = list(self._trials.paths.walk_downstream([node]))
        return max(self._trials.tried, key=lambda c: self._options.gains_of(c)[below].sum())

    def _name_obstacle(self, node: str, choice: Choice) -> str:
        """Follow the backwater down from a node, to the link or the outfall that holds it up."""
        levels, passed = self._trials.tried[choice].result.levels, {node}
        while ways := self._trials.paths.down[node]:
            link, below = max(ways, key=lambda way: levels.links[way[0]].peak_flow)
            head, floor = levels.nodes[node].max_head, self._model.nodes[node].invert
            backed_up = levels.nodes[below].max_head > (head + floor) / 2
            backed_up &= self._model.has_backwater and self._model.links[link].kind != "pump"
            if not backed_up or below in passed or self._model.nodes[node].is_pond:
                return self._describe_link(link, choice)
            passed.add(node := below)
        if levels.nodes[node].outfall:
            return (
                f"the water at outfall {node} stands at {levels.nodes[node].max_head:.2f} "
                f"{self._units.length}; no pipe can lower that, so it takes a pump or higher ground"
            )
        return f"no link leads the water away from {node}; no setting can help that"

    def _describe_link(self, name: str, choice: Choice) -> str:
        options, link = self._options, self._model.links[name]
        problem, number = options.problem, self._trials.paths.number.get(name)
        in_model = "which no setting changes; enlarge it in the model"
        if number is None:
            what = f"{link.shape} {link.kind}".strip()
            return f"the flow is limited by {what} {name}, {in_model}"
        sewer = options.sewers[number]
        if is_control(problem, self._model, sewer):
            return (
                f"conduit {name} throttles the storage at {link.upstream}, and so is kept; "
                "network.free_controls = true lets it grow"
            )
        if not may_change(problem, self._model, sewer):
            return f"conduit {name} has a flow limit or must be kept, {in_model}"
        if choice[number] < len(options.remedies[number]) - 1 and self._trials.evaluator.spent >= 1:
            return f"the search ran out of runs at conduit {name}; raise search.effort"
        room = "a lower criteria.min_cover"
        if not all(options.sites[number].has_rims):
            room = "rims in the model"
        text = (
            f"no pipes that were tried in place of conduit {name} are enough; a higher "
            f"network.max_parallel, {room} or network.free_inverts would allow more."
        )
        return mention_other_limits(problem, text).removesuffix(".")
