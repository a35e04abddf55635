"""Design Li and Matthew's 79-pipe network: `python -m benchmarks.li_matthew NETWORK.csv`.

The data, rules and prices are from Haghighi and Bakhshipour, Water Resources Management 26
(2012), after Li and Matthew (1990). The CSV has the columns pipe, next_pipe (0 is the outlet),
ground_up_m, ground_down_m, length_m and flow_l_s.
"""

import csv
import math
import sys
import time
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np

import ilsd

SIZES = (0.2, 0.25, 0.3, 0.35, 0.38, 0.4, 0.45, 0.5, 0.53, 0.6, 0.7, 0.8, 0.9, 1.0)
SIZES += (1.05, 1.2, 1.35, 1.4, 1.5, 1.6, 1.8, 2.0, 2.2, 2.4)
ROUGHNESS, COVER, FASTEST, LOW_FLOW, LOW_FLOW_SLOPE = 0.014, 1.0, 5.0, 0.015, 0.003
OUTLET = 9999
TARGET_YUAN, PAPERS_YUAN = 1.61e6, 1.84e6
# Coefficients of 1, D², Dh and h²: for small and large pipes, each shallow and deep.
PIPE = np.array(
    [
        [[4.27, 93.59, 2.86, 2.39], [36.47, 88.96, 8.70, 1.78]],
        [[20.50, 149.27, -58.96, 17.75], [78.44, 29.25, 31.80, -2.32]],
    ]
)
MANHOLE = np.array(
    [
        [[136.67, 166.19, 3.50, 16.22], [132.67, 790.94, -280.23, 34.97]],
        [[209.04, 57.53, 10.93, 19.88], [210.66, -113.04, 126.43, -0.60]],
    ]
)


def price(table, diameter, depth):
    diameter, depth = np.broadcast_arrays(diameter, depth)
    large = np.greater(diameter, 1.0)
    terms = table[large.astype(int), np.greater(depth, 3.0 + large).astype(int)]
    constant, by_size, by_both, by_depth = np.moveaxis(terms, -1, 0)
    return constant + by_size * diameter**2 + (by_both * diameter + by_depth * depth) * depth


def never_less_for_larger(table, diameter, depth):
    """The fitted price, or that of a smaller size if higher.

    Far below ground the fits make a 1.05 m pipe cheaper than a 0.6 m one, and a wide manhole
    cheaper than a narrow one. No real price behaves so, and the search must not gain by it.
    """
    smaller = np.minimum(SIZES, np.asarray(diameter)[..., None])
    return price(table, smaller, np.asarray(depth)[..., None]).max(axis=-1)


def depth_ratio(diameter):
    return np.select([diameter <= 0.3, diameter <= 0.45, diameter <= 0.9], [0.6, 0.7, 0.75], 0.8)


def slowest(diameter):
    return np.where(diameter <= 0.5, 0.7, 0.8)


def problem_from(pipes, max_depth=None, as_fitted=False):
    offered = price if as_fitted else never_less_for_larger
    sewers = tuple(
        ilsd.Sewer(
            int(pipe["pipe"]),
            int(pipe["next_pipe"]) or OUTLET,
            pipe["ground_up_m"],
            pipe["length_m"],
            design_flow=pipe["flow_l_s"] / 1000,
        )
        for pipe in pipes
    )
    last = next(pipe for pipe in pipes if not pipe["next_pipe"])
    return ilsd.Problem(
        title="LI AND MATTHEW",
        units=ilsd.SI,
        criteria=replace(
            ilsd.Criteria.defaults(ilsd.SI),
            min_cover=COVER,
            max_velocity=FASTEST,
            roughness=ROUGHNESS,
            max_depth=max_depth,
        ),
        prices=ilsd.CustomPrices(
            SIZES,
            sewer=lambda diameter, up, down: offered(PIPE, diameter, (up + down) / 2),
            manhole=lambda diameter, depth: offered(MANHOLE, diameter, depth),
            # The fitted prices do fall with depth in places, so this only keeps every pipe as
            # high as its size allows. It proves nothing, and no proof is reported.
            rise_with_depth=True,
        ),
        sizing_rule=ilsd.PartFullRule(depth_ratio, slowest, LOW_FLOW, LOW_FLOW_SLOPE),
        sewers=sewers,
        outlet=ilsd.Outlet(OUTLET, last["ground_down_m"]),
    )


def uniform_flow(sewer, flow):
    """The depth ratio and the velocity, worked out apart from ilsd."""
    low, high = 1e-6, 5.27  # the angle at which a pipe carries most
    for _ in range(50):
        angle = (low + high) / 2
        area = sewer.diameter**2 / 8 * (angle - math.sin(angle))
        velocity = (area / (angle * sewer.diameter / 2)) ** (2 / 3) * sewer.slope**0.5 / ROUGHNESS
        low, high = (low, angle) if area * velocity > flow else (angle, high)
    return (1 - math.cos(angle / 2)) / 2, flow / area


def audit(pipes, design, price=price):
    """The pipes that break each rule, and the cost on the CSV's own ground with all 80 manholes."""
    laid = {sewer.upstream: sewer for sewer in design.sewers}
    broken, cost, slack = {}, 0.0, 1e-6
    for pipe in pipes:
        sewer, below, flow = (
            laid[pipe["pipe"]],
            laid.get(pipe["next_pipe"]),
            pipe["flow_l_s"] / 1000,
        )
        size, (ratio, velocity) = sewer.diameter, uniform_flow(sewer, flow)
        up = pipe["ground_up_m"] - sewer.upstream_invert
        down = pipe["ground_down_m"] - sewer.downstream_invert
        rules = {
            "a listed size": size in SIZES,
            "cover": min(up, down) - size >= COVER - slack,
            "depth ratio": ratio <= depth_ratio(size) + slack,
            "least velocity": flow <= LOW_FLOW or velocity >= slowest(size) - slack,
            "least slope at low flow": flow > LOW_FLOW or sewer.slope >= LOW_FLOW_SLOPE - slack,
            "greatest velocity": velocity <= FASTEST + slack,
            "no smaller size downstream": not below or below.diameter >= size,
            "no step up": not below or below.upstream_crown <= sewer.downstream_crown + slack,
        }
        for rule, holds in rules.items():
            broken.setdefault(rule, []).extend([] if holds else [sewer.upstream])
        cost += price(PIPE, size, (up + down) / 2) * pipe["length_m"] + price(MANHOLE, size, up)
        cost += 0.0 if below else price(MANHOLE, size, down)
    return broken, float(cost)


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path)
    parser.add_argument("--max-depth", type=float, help="to the invert, in metres")
    parser.add_argument("--as-fitted", action="store_true", help="let the search use the quirk")
    options = parser.parse_args()
    with options.csv.open(newline="", encoding="utf-8-sig") as file:
        pipes = [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]
    started = time.perf_counter()
    try:
        design = ilsd.design(problem_from(pipes, options.max_depth, options.as_fitted), "exact")
    except ilsd.InfeasibleError as error:
        return str(error)
    seconds = time.perf_counter() - started
    broken, cost = audit(pipes, design)
    for rule, offenders in broken.items():
        print(f"{rule}: {f'BROKEN by pipes {offenders}' if offenders else 'holds'}")
    grounds = design.problem.grounds()
    deepest = max(grounds[sewer.downstream] - sewer.downstream_invert for sewer in design.sewers)
    print(f"{len(pipes)} pipes: {cost:,.0f} yuan in {seconds:.2f} s, at most {deepest:.1f} m deep")
    _, dearer = audit(pipes, design, never_less_for_larger)
    largest = max(sewer.diameter for sewer in design.sewers)
    print(f"With no size cheaper than a smaller one, {dearer:,.0f}. The largest is {largest:g} m.")
    print(
        f"The 2012 paper's figure without a pump is {PAPERS_YUAN:,.0f} yuan. It does not define "
        "its buried depth; ours is the dearer reading, to the invert."
    )
    return (cost > TARGET_YUAN and not options.max_depth) or any(broken.values())


if __name__ == "__main__":
    sys.exit(main())
