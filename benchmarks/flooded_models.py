"""Seeded SWMM models that flood, each with some of the oddities of real ones."""

import random
from collections import defaultdict

FEATURES = (
    *("kinematic", "no-rims", "shallow", "metric", "loops", "eggs", "tailwater"),
    *("pond", "pump", "overflow", "channel", "ponding", "uphill", "cloudburst"),
)
# A kinematic wave needs a tree that falls all the way, and knows no backwater.
NOT_KINEMATIC = {"loops", "tailwater", "pump", "overflow", "uphill", "pond"}
INCHES = (8, 10, 12, 15, 18, 21, 24, 30, 36, 42, 48, 60)


def write_model(seed: int) -> tuple[str, list[str]]:
    """Return the text of a model of 6 to 30 nodes, and the features that it has."""
    rng = random.Random(seed)
    features = {feature for feature in FEATURES if rng.random() < 0.35}
    if "kinematic" in features:
        features -= NOT_KINEMATIC
    foot, cfs = (0.3, 0.3**3) if "metric" in features else (1.0, 1.0)
    count = rng.randint(6, 30)
    below = {
        k: k - 1 if rng.random() < 0.65 else rng.randint(1, k - 1) for k in range(2, count + 1)
    }
    below[1] = 0
    inflow = {k: rng.uniform(0.5, 3.0) for k in below}
    flow = dict(inflow)
    for k in range(count, 1, -1):
        flow[below[k]] += flow[k]
    inner = rng.sample(range(2, count + 1), 4)
    special = {k: f for k, f in zip(inner, FEATURES[7:11], strict=True) if f in features}

    rows: defaultdict[str, list[str]] = defaultdict(list)

    def add(section: str, *words: object) -> None:
        rows[section].append(
            " ".join(f"{w:.6g}" if isinstance(w, float) else str(w) for w in words)
        )

    invert = {0: 100.0}
    for k in range(1, count + 1):
        length, slope = float(rng.randint(150, 450)), rng.uniform(0.002, 0.015)
        # Sized for about half of today's flow, and here and there for far less.
        needed = 16 * (0.013 * flow[k] * rng.uniform(0.25, 0.9) / slope**0.5) ** 0.375
        size = next((inches for inches in INCHES if inches >= needed), 72) / 12
        drop = rng.choice((0.0, 0.0, 0.2, 1.0))
        uphill = "uphill" in features and rng.random() < 0.1
        invert[k] = round(invert[below[k]] + drop + (-0.2 if uphill else slope * length), 2)
        cover = rng.uniform(1.2, 3.4) if "shallow" in features else rng.uniform(3.5, 8.0)
        depth = 0.0 if "no-rims" in features else round(size + 1 + cover, 1)
        node, to, kind = f"N{k}", f"N{below[k]}", special.get(k)
        if kind in ("pond", "pump"):
            area = flow[k] * (150 if kind == "pond" else 20) * foot**2
            add("STORAGE", node, invert[k] * foot, 8 * foot, 0, "FUNCTIONAL", 0, 0, area, 0, 0)
        else:
            ponded = 2000 * foot**2 if "ponding" in features else 0
            add("JUNCTIONS", node, invert[k] * foot, depth * foot, 0, 0, ponded)
        add("INFLOWS", node, "FLOW", f"storm{k % 2}", "FLOW", 1, inflow[k] * cfs)
        add("COORDINATES", node, k * 100, (k - below[k]) * 100 + invert[k])
        if kind == "pump":
            most = flow[k] * rng.uniform(0.6, 1.2) * cfs
            add("PUMPS", f"P{k}", node, to, "lift", "ON")
            add("CURVES", "lift", "PUMP4", 0, 0, 3 * foot, most, 9 * foot, most)
            continue
        add("CONDUITS", f"P{k}", node, to, length * foot, 0.013, 0, drop * foot)
        if kind == "channel":
            add("XSECTIONS", f"P{k}", "TRAPEZOIDAL", 3 * foot, size * foot, 1, 1, 1)
        else:
            is_egg = "eggs" in features and rng.random() < 0.4
            shape, rise = ("EGG", 1.25 * size) if is_egg else ("CIRCULAR", size)
            add("XSECTIONS", f"P{k}", shape, rise * foot, 0, 0, 0, 1)
        if kind == "overflow":
            add("OUTFALLS", "SPILL", invert[k] * foot, "FREE")
            add("WEIRS", "W", node, "SPILL", "TRANSVERSE", size * foot, 3.33 * foot**0.5)
            add("XSECTIONS", "W", "RECT_OPEN", 2 * foot, 2 * foot, 0, 0)
    for number in range(count // 5 if "loops" in features else 0):
        low, high = sorted(rng.sample(range(1, count + 1), 2), key=invert.__getitem__)
        add("CONDUITS", f"L{number}", f"N{high}", f"N{low}", 500 * foot, 0.013, 0, 0)
        add("XSECTIONS", f"L{number}", "CIRCULAR", foot, 0, 0, 0, 1)
    stage = ("FIXED", 102.5 * foot) if "tailwater" in features else ("FREE",)
    add("OUTFALLS", "N0", 100 * foot, *stage)
    rows["TIMESERIES"] = ["storm0 0:00 0 0:15 1 0:45 0", "storm1 0:00 0 0:20 1 0:45 0"]
    if "cloudburst" in features:  # too much water for pipes to store
        rows["TIMESERIES"] = [f"storm{k} 0:00 0 0:15 2 1:00 2 1:15 0" for k in (0, 1)]
    rows["OPTIONS"] = [
        f"FLOW_UNITS {'CMS' if 'metric' in features else 'CFS'}",
        f"FLOW_ROUTING {'KINWAVE' if 'kinematic' in features else 'DYNWAVE'}",
        f"ALLOW_PONDING {'YES' if 'ponding' in features else 'NO'}",
        *("START_DATE 06/01/2020", "END_DATE 06/01/2020", "END_TIME 01:30", "WET_STEP 0:01"),
        *("ROUTING_STEP 5", "VARIABLE_STEP 0.75"),
    ]
    order = ["OPTIONS", *(section for section in rows if section != "OPTIONS")]
    order.sort(key=lambda section: section == "XSECTIONS")  # SWMM wants them after their links
    text = "".join(f"[{section}]\n" + "\n".join(rows[section]) + "\n\n" for section in order)
    return text, sorted(features)
