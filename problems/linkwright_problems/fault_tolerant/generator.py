"""Random plants, and the paper's test networks."""

from itertools import combinations
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

import linkwright
from linkwright import Count, InputError, Row, Tables

Several = Annotated[int, Field(ge=0, le=10**6)]


@linkwright.part("generator", "fault-tolerant", problems="fault-tolerant")
def generate(
    rng: np.random.Generator,
    *,
    nodes: Annotated[Count, Field(ge=4), "the number of sites"] = 20,
    core: Annotated[Several | None, "the sites that need three paths; none for a fifth of all"] = None,
    edge: Annotated[Several, "the sites that need only one path; the rest need two"] = 0,
    demands: Annotated[Several | None, "the number of demands; none for one per site, or with unit costs 0"] = None,
    side: Annotated[Count, "the side of the square"] = 200,
    costs: Annotated[Literal["length", "unit"], "a link costs its length, or 1 as in the paper's tables"] = "length",
) -> Tables:
    """Sites at whole coordinates in a square, with every pair a candidate and links of capacity 100.

    A demand joins a random pair, with a traffic from 5 to 20 and a deadline of 1.5, 2 or 3.
    """
    core = nodes // 5 if core is None else core
    demands = (nodes if costs == "length" else 0) if demands is None else demands
    if core + edge > nodes:
        raise InputError(f"{core} sites in the core and {edge} at the edge are more than the {nodes} nodes")
    if demands > nodes * (nodes - 1):
        raise InputError(f"{nodes} nodes have only {nodes * (nodes - 1)} ordered pairs, too few for {demands} demands")
    Tables.admit(nodes * (nodes - 1) // 2, "links", f"the pairs of {nodes:,} nodes")
    paths = [3] * core + [2] * (nodes - core - edge) + [1] * edge
    points = rng.integers(0, side, (nodes, 2), endpoint=True).tolist()
    places = [{"x": x, "y": y} if costs == "length" else {} for x, y in points]
    units = (Row("", {"source": f"n{a}", "target": f"n{b}", "length": 1}) for a, b in combinations(range(nodes), 2))
    sources, steps = np.divmod(rng.choice(nodes * (nodes - 1), demands, replace=False), nodes - 1)
    wanted = [
        {"source": f"n{a}", "target": f"n{(a + 1 + step) % nodes}", "traffic": int(rng.integers(5, 20, endpoint=True))}
        | {"max_delay": float(rng.choice([1.5, 2, 3]))}
        for a, step in zip(sources, steps, strict=True)
    ]
    name = f"plant-{nodes}" if costs == "length" else f"unit-{nodes}-{core}"
    return Tables(
        name=f"fault-tolerant-{name}" + (f"-{demands}flows" if demands else ""),
        parameters={"paths": 2} | ({"link_capacity": 100} if demands else {}),
        nodes=[Row("", {"id": f"n{n}", **places[n], "paths": paths[n]}) for n in range(nodes)],
        links=list(units) if costs == "unit" else None,
        demands=[Row("", demand) for demand in wanted],
    )
