"""What the upgrade of a SWMM model did, and what it left."""

from dataclasses import field

from ilsd.model.levels import WaterLevels
from ilsd.model.record import dataclass


@dataclass(frozen=True)
class PipeChange:
    """One conduit that an upgrade changes. Sizes are in in. or m, and levels in ft or m.

    Fields:
        id: Name of the conduit.
        upstream: Node that it drains.
        downstream: Node that it drains to.
        length: Its length.
        remedy: "larger" on the old inverts, "lowered" to new ones, or "relief" beside the old pipe.
        old_shape: SWMM's word for the old section, in lower case.
        old_diameter: Height of the old section.
        old_barrels: Number of old barrels.
        diameter: Diameter of each barrel now.
        barrels: Number of barrels now, with those that stay.
        new_barrels: Number of barrels to build.
        roughness: Manning's n now.
        material: Material of the new barrels, where the prices name one.
        upstream_invert: Invert at the upper end now.
        downstream_invert: Invert at the lower end now.
        lowered_by: The most by which either invert lies below the old one.
        cost: Dollars for the new barrels, their trench and the upper manhole.
        in_sewers: False for a conduit that closes a loop or splits a flow, and so is no sewer.
    """

    id: str
    upstream: str
    downstream: str
    length: float
    remedy: str
    old_shape: str
    old_diameter: float
    old_barrels: int
    diameter: float
    barrels: int
    new_barrels: int
    roughness: float
    material: str | None
    upstream_invert: float
    downstream_invert: float
    lowered_by: float
    cost: float
    in_sewers: bool


@dataclass(frozen=True)
class NodeFlood:
    """One node that floods before the upgrade or after it.

    Fields:
        id: Name of the node.
        volume_before: Water that it lost, cu ft or cu m.
        volume_after: Water that it loses now.
        cause: Why it still floods, and what would help; None if it is cured.
    """

    id: str
    volume_before: float
    volume_after: float
    cause: str | None


@dataclass(frozen=True)
class OutfallPeak:
    """The peak flow at one outfall.

    Fields:
        id: Name of the outfall.
        peak_before: Its peak with the old pipes, cfs or cms.
        peak_after: Its peak now.
    """

    id: str
    peak_before: float
    peak_after: float


@dataclass(frozen=True)
class Upgrade:
    """SWMM's runs of a model before and after its upgrade or redesign.

    Fields:
        flooded_before: Nodes that flooded with the old pipes.
        flooded_after: Nodes that flood now.
        flood_volume_before: Water that they lost in all, cu ft or cu m.
        flood_volume_after: Water that is lost now.
        floods: Each of those nodes.
        outfalls: Each outfall's peaks.
        pipes: Each conduit that changes.
        levels_before: The peak water levels with the old pipes.
    """

    flooded_before: tuple[str, ...]
    flooded_after: tuple[str, ...]
    flood_volume_before: float
    flood_volume_after: float
    floods: tuple[NodeFlood, ...]
    outfalls: tuple[OutfallPeak, ...]
    pipes: tuple[PipeChange, ...]
    levels_before: WaterLevels = field(compare=False, repr=False)
