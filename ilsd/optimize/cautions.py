"""What an engineer should be told about a finished design."""

from collections.abc import Iterator, Sequence

import numpy as np

from ilsd.checks.plausibility import DEEP_FEET
from ilsd.model.network import Sewer
from ilsd.model.result import SewerDesign
from ilsd.model.units import Units
from ilsd.optimize.results import Laid
from ilsd.optimize.rules.catalogue import TOLERANCE


def design_warnings(laid: Laid, designs: Sequence[SewerDesign]) -> Iterator[str]:
    rules, units = laid.rules, laid.rules.problem.units
    for number in np.flatnonzero(rules.sewers.existing).tolist():
        sewer, design, below = (
            rules.sewers.records[number],
            designs[number],
            rules.tree.parent[number],
        )
        if design.conditions:
            yield f"existing {sewer} {_trouble(sewer, design, units)}"
        if below >= 0 and designs[below].upstream_invert > design.downstream_invert + TOLERANCE:
            yield f"existing {sewer} ends below the invert of the {rules.sewers.records[below]}"

    flows = laid.flows
    for number in np.flatnonzero(flows.storage_in_any_storm > 1.01 * flows.storage + 1).tolist():
        yield (
            f"the basin at manhole {designs[number].upstream} is sized for its own storm, "
            f"{flows.storage[number]:.0f} {units.volume}; the longer storm of a sewer below it "
            f"needs {flows.storage_in_any_storm[number]:.0f}"
        )

    depth = np.maximum(*rules.levels.depths(rules.everyone, laid.size, laid.up, laid.down))
    if (deep := depth > DEEP_FEET * units.foot).any():
        others = (
            f"; {deep.sum() - 1} more are over {DEEP_FEET * units.foot:.0f} {units.length} deep"
        )
        yield (
            f"{rules.sewers.records[depth.argmax()]} lies {depth.max():.1f} {units.length} deep"
            f"{others if deep.sum() > 1 else ''}; check the elevations, lengths and flows"
        )


def _trouble(sewer: Sewer, design: SewerDesign, units: Units) -> str:
    parts = []
    if design.slope <= 0:
        parts.append(f"{'runs uphill' if design.slope else 'is flat'} and has no gravity capacity")
    if "overloaded" in design.conditions:
        parts.append(
            f"is overloaded: {design.peak_inflow:.4g} {units.flow} reach a capacity of "
            f"{design.capacity:.4g}"
        )
    if design.surcharge_head:
        floods = design.upstream_crown + design.surcharge_head > sewer.ground
        parts.append(
            f"surcharges {design.surcharge_head:.2f} {units.length} above its upstream crown"
            f"{', which is above the ground' * floods}"
        )
    if design.storage:
        parts.append(
            f"needs {design.storage:.0f} {units.volume} of storage, "
            f"{design.added_storage:.0f} more than exists"
        )
    if design.storage and not design.design_flow:
        parts.append("passes nothing on to the sewers below")
    return "; it ".join(parts)
