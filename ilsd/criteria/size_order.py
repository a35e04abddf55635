"""The order of sizes: no pipe is smaller than one that feeds it.

Sizes are equivalent diameters (`costs.choices.equivalent_diameter`) in any one unit, as numbers
or as arrays that broadcast together. `may_shrink` is true where the order does not apply: under
`criteria.allow_smaller_downstream`, and at a pipe that drains a pond.
"""

from ilsd.model.arrays import Quantity


def min_size_below(feeder_size: Quantity, may_shrink: Quantity) -> Quantity:
    """Return the smallest size that may follow a feeder: its own, or 0 where a pipe may shrink."""
    return feeder_size * (1 - may_shrink)


def may_follow(
    size: Quantity, feeder_size: Quantity, may_shrink: Quantity, tolerance: float = 0.0
) -> Quantity:
    """Tell whether a pipe of `size` may lie below a feeder of `feeder_size`.

    >>> may_follow(15, 18, False), may_follow(18, 18, False), may_follow(15, 18, True)
    (False, True, True)
    """
    return may_shrink | (size >= feeder_size - tolerance)
