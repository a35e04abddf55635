"""Warns of a run in which SWMM has made or lost water."""

from ilsd.model.levels import BROKEN_CONTINUITY

# A continuity error beyond this, in per cent, is told of. Sound runs stay well under it.
DOUBTFUL_CONTINUITY = 2.0


def list_continuity_warnings(error: float, own_model: bool) -> list[str]:
    """Return the warning, if any, for an error in per cent. Only users' models get advice."""
    if abs(error) <= DOUBTFUL_CONTINUITY:
        return []
    text = f"SWMM's continuity error is {error:,.1f}%, so its "
    if abs(error) <= BROKEN_CONTINUITY:
        return [text + "figures are less sure"]
    advice = "; try a shorter ROUTING_STEP, or a LENGTHENING_STEP for short conduits"
    return [text + "floods, levels and flows cannot be trusted" + (advice if own_model else "")]
