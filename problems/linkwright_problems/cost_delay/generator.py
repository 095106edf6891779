"""Random instances. The paper's cities are not printed, so the recipe is ours."""

from typing import Annotated

import numpy as np
from pydantic import Field

import linkwright
from linkwright import Count, Row, Tables

from .problem import MOST_SITES

# Capacities are in packets a second, at 1,000 bytes a packet. The first three line rates are the paper's.
_EQUIPMENT = [("access", 700, 200), ("edge", 5000, 900), ("metro", 18_000, 2500), ("core", 70_000, 7000)]
_LINK_TYPES = [("6M", 750, 1), ("45M", 5625, 4), ("150M", 18_750, 9), ("622M", 77_750, 22)]


@linkwright.part("generator", "cost-delay", problems="cost-delay")
def generate(
    rng: np.random.Generator,
    *,
    nodes: Annotated[int, Field(ge=2, le=MOST_SITES), "the number of sites"] = 10,
    side: Annotated[Count, "the side of the square"] = 3000,
    traffic_per_site: Annotated[float, Field(gt=0, le=1e50), "all traffic, divided by the number of sites"] = 1000,
) -> Tables:
    """Sites at whole coordinates in a square, all pairs candidates, and traffic by the product of the sites' sizes."""
    points, size = rng.integers(0, side, (nodes, 2), endpoint=True), rng.uniform(0.2, 1, nodes)
    first, second = np.triu_indices(nodes, 1)
    pairs = [{"source": f"n{a}", "target": f"n{b}"} for a, b in zip(first, second, strict=True)]
    lengths = np.hypot(*(points[first] - points[second]).T).round(6).tolist()
    attraction = size[first] * size[second]
    traffic = [float(f"{each:.6g}") for each in attraction * (traffic_per_site * nodes / attraction.sum())]
    return Tables(
        name=f"cost-delay-{nodes}",
        parameters={
            "equipment": [dict(zip(("name", "capacity", "cost"), each, strict=True)) for each in _EQUIPMENT],
            "link_types": [
                dict(zip(("name", "capacity", "cost_per_length"), each, strict=True)) for each in _LINK_TYPES
            ],
            "amplifier_cost": 40,
            "amplifier_spacing": 80,
        },
        nodes=[Row("", {"id": f"n{site}", "x": x, "y": y}) for site, (x, y) in enumerate(points.tolist())],
        links=[Row("", pair | {"length": length}) for pair, length in zip(pairs, lengths, strict=True)],
        demands=[Row("", pair | {"traffic": amount}) for pair, amount in zip(pairs, traffic, strict=True)],
    )
