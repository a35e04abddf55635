"""Upgrade SWMM models, and run each file that comes back in SWMM alone.

    python -m benchmarks.upgrades MODEL.inp PROJECT.toml ... [--set KEY=VALUE] [--budget-share 0.5]
    python -m benchmarks.upgrades --seeds 0 60

A model counts as curable if the upgrade cures it, or if it stays dry with 3 or 12 times as many
barrels in every pipe that may be changed.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

import ilsd
from benchmarks.flooded_models import write_model
from ilsd.optimize.upgrade.evaluator import list_floods
from ilsd.optimize.upgrade.options import UpgradeOptions, may_change
from ilsd.swmm.engine import simulate
from ilsd.swmm.levels import SwmmLevels
from ilsd.swmm.runnable import make_runnable
from ilsd.swmm.text import ModelText
from ilsd.swmm.writer import given_back


class UpgradeOutcome(NamedTuple):
    before: dict[str, float]  # the volume that each flooded node loses
    after: dict[str, float]
    curable: bool
    design: ilsd.Design


def upgrade_model(path: Path, settings: dict[str, object]) -> UpgradeOutcome:
    """Return the floods of the model and of the file that its upgrade gives back."""
    problem = ilsd.with_settings(ilsd.read(path), {"network.existing": "upgrade"} | settings)
    design, model = ilsd.design(problem), problem.host
    text = ModelText(given_back(design).decode(model.encoding))
    after = list_floods(simulate(make_runnable(text, model.name, model.folder).text))
    curable = not after or ("network.budget" not in settings and is_curable(problem))
    return UpgradeOutcome(list_floods(model.as_read), after, curable, design)


def is_curable(problem: ilsd.Problem) -> bool:
    """Tell whether more barrels everywhere keep the model dry."""
    options, source = UpgradeOptions(problem, problem.host), SwmmLevels(problem.host, None)
    kept = {
        sewer.name: row[0].pipe
        for sewer, row in zip(options.sewers, options.remedies, strict=True)
        if may_change(problem, problem.host, sewer)
    }
    for factor in (3, 12):
        pipes = {name: pipe._replace(barrels=factor * pipe.barrels) for name, pipe in kept.items()}
        if not list_floods(source.run_trial(pipes, 0.0, lambda levels: True).run):
            return True
    return False


def print_outcome(name: str, outcome: UpgradeOutcome, seconds: float) -> None:
    before, after, curable, design = outcome
    growth = max((volume - before.get(node, 0.0) for node, volume in after.items()), default=0.0)
    state = "cured" if not after else "MISSED" if curable else "left"
    print(
        f"{state:6} nodes {len(before):3} to {len(after):3}  water {sum(before.values()):12,.0f} "
        f"to {sum(after.values()):10,.0f}  most added {max(growth, 0):5.2g}  pipes "
        f"{len(design.upgrade.pipes):3}  cost {design.total_cost:11,.0f}  runs "
        f"{design.iterations:3}  review {'passes' if design.review.passes else 'fails '} "
        f"{seconds:4.0f} s  {name}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("models", nargs="*", type=Path, help="SWMM models, or projects naming one")
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 0), metavar=("FIRST", "END"))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--budget-share", type=float, help="again, with this share of the cost")
    options = parser.parse_args()
    settings = dict(each.split("=", 1) for each in options.set)

    def report(name: str, path: Path, settings: dict[str, object]) -> UpgradeOutcome:
        start = os.times().elapsed
        outcome = upgrade_model(path, settings)
        print_outcome(name, outcome, os.times().elapsed - start)
        return outcome

    with tempfile.TemporaryDirectory() as folder:
        models = {path.stem: path for path in options.models}
        for seed in range(*options.seeds):
            text, features = write_model(seed)
            models[f"seed {seed} {' '.join(features)}"] = path = Path(folder, f"{seed}.inp")
            path.write_text(text)
        outcomes = []
        for name, path in models.items():
            outcomes.append(outcome := report(name, path, settings))
            if options.budget_share:
                budget = options.budget_share * outcome.design.total_cost
                report(f"{name}, on a budget", path, settings | {"network.budget": budget})
    flooded = [outcome for outcome in outcomes if outcome.before]
    curable = [outcome for outcome in flooded if outcome.curable]
    cured = sum(not outcome.after for outcome in curable)
    print(f"{len(flooded)} flood; {len(curable)} are curable; {cured} are cured")


if __name__ == "__main__":
    main()
