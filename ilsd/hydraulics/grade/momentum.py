"""The direct step through each pipe, and the steel pipe manual's losses at its manhole.

The manual has one loss for each kind of manhole. Real ones lie between the kinds, so the losses
are blended by the feeders' shares of the flow and by how far each reaches the water.
"""

import numpy as np

from ilsd.hydraulics.grade import flowing as kinds
from ilsd.hydraulics.grade import losses
from ilsd.hydraulics.grade.flowing import CALM_FROUDE, Flowing, Headwater
from ilsd.hydraulics.grade.inlet_control import inlet_control, ramp
from ilsd.hydraulics.grade.manholes import NO_FEEDER, Manholes
from ilsd.hydraulics.grade.profile import backwater_profile
from ilsd.model.arrays import Floats, Ints, Quantity

# One feeder's share of the flow: up to the first it meets a junction, from the second it runs
# through.
THROUGH_FLOW = 0.75, 0.95
# With no feeder that brings this share of the flow, a manhole tends to a terminal one.
LEAST_FEEDER = 0.1
# The main inlet of a junction is the straightest: its weight falls by e with each such turn.
MAIN_INLET_ANGLE = 10.0


def find_headwater(
    sewers: Flowing, tail: Floats, at_outlet: Quantity, manholes: Manholes
) -> Headwater:
    """Return the water in each pipe and manhole, with the manual's losses. This is a
    `LossMethod`.
    """
    # Near critical depth a loss can shrink faster than the water deepens. Backwater is not
    # credited with that: row 1 is the same pipe with a free fall, and the higher level counts.
    start = np.array([np.maximum(tail, sewers.critical), sewers.critical])
    profile = backwater_profile(sewers, start)
    depth, energy = profile.at(sewers.pipes.length)
    entrance, controls = inlet_control(sewers)
    needed = energy + controls * np.maximum(entrance - energy, 0.0)
    if manholes.height.min(initial=NO_FEEDER) < NO_FEEDER:
        rise, kind = _manual_rise(sewers, depth, energy - depth, needed - depth, manholes)
        feeding_level = _feeding_level(manholes, depth[0], needed[0])
    else:  # at the heads, all the water starts from rest
        rise, kind, feeding_level = needed - depth, np.array(kinds.TERMINAL), np.array(-np.inf)
    level = np.maximum((depth + rise).max(axis=0), feeding_level)
    kind = np.where(needed[0] > energy[0], kinds.INLET_CONTROL, kind) * (sewers.flow > 0)
    lower = start[0], profile.energy[0, 0]
    return Headwater(level, depth[0], energy[0], *lower, level - depth[0], kind)


def find_level_headwater(
    sewers: Flowing, tail: Floats, at_outlet: Quantity, manholes: Manholes
) -> Headwater:
    """Return the water with an HGL that is level across each manhole. This is a `LossMethod`."""
    start = np.maximum(tail, sewers.critical)
    profile = backwater_profile(sewers, start)
    depth, energy = profile.at(sewers.pipes.length)
    kind = np.full(len(depth), kinds.NONE)
    return Headwater(depth, depth, energy, start, profile.energy[0], np.zeros_like(depth), kind)


def find_feeder_reach(manholes: Manholes, depth: Floats) -> tuple[Floats, Floats]:
    """Return how far each feeder reaches water of this depth (0 to 1), and its area of flow.

    One whose invert is above the water falls freely, and brings no momentum.
    """
    feeders, over = manholes.feeders, depth[..., None] - manholes.height
    reach = ramp(over / np.maximum(feeders.critical, 1e-9), 0.0, 1.0)
    return reach, feeders.pipes.area(np.maximum(over, feeders.critical))


def _manual_rise(
    sewers: Flowing, depth: Floats, head: Floats, from_rest: Floats, manholes: Manholes
) -> tuple[Floats, Ints]:
    """Return the rise of the HGL across each manhole, and the kind of loss that counts for most."""
    feeders, angle, area = manholes.feeders, manholes.angle, sewers.pipes.area(depth)
    reach, their_area = find_feeder_reach(manholes, depth)
    their_head, outflow = feeders.head(their_area), np.maximum(sewers.flow, 1e-9)[:, None]
    fed = (reach * ramp(feeders.flow / outflow, 0.0, LEAST_FEEDER)).max(axis=-1)
    # The loss among the feeders is as if the one that reaches best reached wholly.
    reach = np.minimum(reach / np.maximum(fed, 1e-9)[..., None], 1.0)
    inflow, fed = reach * feeders.flow, fed * ~manholes.stores

    # A main inlet that falls freely counts as no change of section.
    main = feeders.flow**2 * np.exp(angle / -MAIN_INLET_ANGLE) + 1e-100
    wider = (main * reach * (their_area - area[..., None])).sum(axis=-1)
    main_area = area + wider / main.sum(axis=-1)
    carried = (reach * their_area * their_head * np.cos(np.radians(angle))).sum(axis=-1)
    # Momentum can give a fall of the grade, which is not counted on.
    junction = np.maximum(
        losses.junction_loss(head, area, carried, main_area), losses.STRAIGHT_THROUGH * head
    )

    head = head[..., None]
    straight = losses.straight_loss(head, angle)
    transition = losses.transition_loss(head, their_head, area[..., None] / their_area)
    speeding_up = np.maximum(head - their_head, 0.0)
    through = losses.bend_loss(head, angle) + np.maximum(straight, transition) + speeding_up
    alone = ramp(inflow / np.maximum(outflow, inflow.sum(axis=-1, keepdims=True)), *THROUGH_FLOW)
    among_feeders = junction + (alone * (through - junction[..., None])).sum(axis=-1)

    kind = np.where(transition[0] > straight[0], kinds.TRANSITION, kinds.STRAIGHT)
    only_one = (inflow[0] > 0).sum(axis=-1) == 1
    kind = (np.where(angle >= 1, kinds.BEND, kind) * (alone[0] > 0.5)).max(axis=-1) * only_one
    kind = np.where(fed[0] < 0.5, kinds.TERMINAL, np.where(kind, kind, kinds.JUNCTION))
    return from_rest + fed * (among_feeders - from_rest), kind


def _feeding_level(manholes: Manholes, depth: Floats, energy: Floats) -> Floats:
    """Return the level at which every feeder of a manhole arrives with at least this energy.

    Energy is convex in depth, so each step of Newton's method ends at or above the depth sought.
    No tangent is taken nearer to critical depth than `calm`, where it would be almost flat.
    """
    feeders, wanted = manholes.feeders, energy[:, None] - manholes.height
    over, flattest = depth[:, None] - manholes.height, 1 - CALM_FROUDE
    for _ in range(2):
        over = np.maximum(over, feeders.calm)
        wet = feeders.pipes.wetted(over)
        head = feeders.head(wet.area)
        gain = np.maximum(1 - 2 * head * wet.width / wet.area, flattest)
        over = np.minimum(over + (wanted - over - head) / gain, wanted)
    # The last term is that flattest tangent for a feeder with no flow.
    return np.asarray((manholes.height + np.minimum(over, wanted / flattest)).max(axis=-1))
