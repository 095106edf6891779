"""Makes short runs side by side, which leave their kernels in the cache, compiled for a whole family of processors.

`auto` chooses among several searches by the instance, so each of those needs a run here.
"""

import logging
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from multiprocessing import get_context
from typing import Any

from linkwright import Demand, Instance, Link, Node, generate, solve
from linkwright.compiling.cache import portable_processors
from linkwright.solving import cores


def run(instance: Instance, *algorithms: str, **parameters: Any) -> None:
    solve(instance, parameters=parameters, evaluations=20_000, jobs=1)
    for algorithm in algorithms:
        solve(instance, algorithm, parameters=parameters, time=0.5, jobs=1)


def lattice(side: int, dimensions: int, terminals_apart: int) -> Instance:
    """A Steiner tree problem that reductions leave large."""
    points = list(product(range(side), repeat=dimensions))
    names = {point: f"n{number}" for number, point in enumerate(points)}
    steps = [(a, (*a[:axis], a[axis] + 1, *a[axis + 1 :])) for a in points for axis in range(dimensions)]
    first, *others = [names[point] for point in points if not sum(point) % terminals_apart]
    return Instance(
        name="lattice",
        problem="relay",
        nodes=tuple(Node(id=name) for name in names.values()),
        links=tuple(Link(source=names[a], target=names[b], length=1.0, cost=1.0) for a, b in steps if b in names),
        demands=tuple(Demand(source=first, target=other) for other in others),
    )


def routes() -> None:
    run(generate("relay"), "lshga", "path-pair-ga", "exact")
    run(generate("survivable-relay", {"nodes": 40, "demands": 3}), "path-pair-ga", "exact")


def two_paths() -> None:
    run(generate("survivable-relay", {"nodes": 40, "demands": 10}))
    run(generate("survivable-relay", {"nodes": 160, "demands": 150, "reach": 60}))
    compact = replace(lattice(18, 2, 35), problem="survivable-relay")
    solve(compact, parameters={"demands": "all-pairs", "reach": 9, "relay_cost": 1}, evaluations=1, jobs=1)


def trees() -> None:
    run(generate("relay"), reach="none")
    run(lattice(20, 2, 7))
    run(lattice(2, 9, 2))


def many_demands() -> None:
    drawn = generate("relay", {"nodes": 50})
    run(drawn, demands="all-pairs")
    run(replace(drawn, links=tuple(replace(link, cost=0.0) for link in drawn.links)), demands="all-pairs")
    run(lattice(18, 2, 35), demands="all-pairs", reach=9, relay_cost=1)


def fault_tolerant() -> None:
    run(generate("fault-tolerant"), "iterative-ga", "exact")
    run(generate("fault-tolerant", {"nodes": 60, "core": 0, "demands": 0}))


def backbone() -> None:
    run(generate("backbone"), "backbone-ga", "lagrangean", "exact")


def cost_delay() -> None:
    run(generate("cost-delay"), "pcga")


def quietly(runs: Callable[[], None]) -> None:
    logging.disable()
    warnings.simplefilter("ignore")
    runs()


if __name__ == "__main__":
    os.environ.setdefault("NUMBA_CPU_NAME", portable_processors()[0])
    os.environ["NUMBA_CPU_FEATURES"] = ""
    longest_first = [routes, many_demands, two_paths, trees, fault_tolerant, backbone, cost_delay]
    with ProcessPoolExecutor(min(cores(), len(longest_first)), get_context("spawn")) as pool:
        begun = [pool.submit(quietly, runs) for runs in longest_first]
    for each in begun:  # only now, so that one that fails stops no other
        each.result()
