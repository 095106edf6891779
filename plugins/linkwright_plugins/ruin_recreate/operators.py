"""Building, recombining and annealing `paths` genomes."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from linkwright import Count, Genomes, Part, Run, Search, Share, Slot, operator
from linkwright_problems.graph.arrays import Floats, Ints
from linkwright_problems.relay.network import Network

from ..paths.encoding import Paths, PathsEvaluator, unpack
from .forest_moves import ForestSearch
from .route_moves import RouteSearch
from .routes import typical_cost
from .ruins import Plan

Noise = Annotated[float, Field(ge=0, lt=1), "the most by which a random discount lowers a price, as a share"]
Temperature = Annotated[float, Field(ge=0, le=100)]

_SLICE = 300_000
"""Work between looks at the clock: some 10 ms."""
_OWN_WORK = 5e6
"""The most work for one design when the user set no budget."""


def _new_search(network: Network, noise: float, rng: Generator) -> ForestSearch | RouteSearch:
    relays_matter = network.limit < np.inf and network.cost[len(network.length) :].any()
    return (RouteSearch if relays_matter or network.paths > 1 else ForestSearch)(network, float(noise), rng)


def _built(network: Network, offers: Floats, noise: float, rng: Generator) -> Genomes:
    design = _new_search(network, noise, rng)
    design.build(offers)
    return design.best()[None]


@operator("initialisation", fits="paths")
def greedy(count: int, rng: Generator, search: Search, *, noise: Noise = 0.5) -> Genomes:
    """Give the demands their cheapest routes in random order, at noisy prices, with what is built free."""
    network, batches = search.problem.layout.network, list[Genomes]()
    for _ in range(count):
        late = batches and not search.run.seconds_left
        batches.append(batches[0] if late else _built(network, np.ones(len(network.cost)), noise, rng))
    return search.encoding.join(batches)


@operator("crossover", fits="paths")
def rebuild(mothers: Genomes, fathers: Genomes, rng: Generator, search: Search) -> Genomes:
    """Route the demands again, with what both parents have nearly free and what one has at a random discount."""
    network, batches = search.problem.layout.network, list[Genomes]()
    for mother, father in zip(mothers, fathers, strict=True):
        if not search.run.seconds_left:
            batches.append(mother[None])
            continue
        owners = _items(network, mother).astype(int) + _items(network, father)
        offers = np.choose(owners, [1.0, rng.uniform(0.1, 0.9, len(owners)), 0.05])
        batches.append(_built(network, offers, 0.0, rng))
    return search.encoding.join(batches)


def _items(network: Network, genome: Ints) -> np.ndarray:
    paths, relays = unpack(network, genome)
    has = np.zeros(len(network.cost), bool)
    has[[link for path in paths for link in path] + [len(network.length) + node for node in relays]] = True
    return has


@operator("local-search", fits="paths")
def ruin_recreate(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    ruin: Annotated[Sequence[Part], Slot("ruin", ["patch"]), "the ways to ruin, of which each move draws one"],
    moves: Annotated[Count, "moves for each link and relay in the design"] = 40,
    noise: Noise = 0.5,
    hot: Annotated[Temperature, "the first temperature, as a share of a typical link's or relay's cost"] = 0.3,
    cooling: Annotated[Share, "the last temperature, as a share of the first"] = 0.1,
) -> Genomes:
    """Anneal: take out a part of the design, route the demands that lost their way again, and keep or undo that."""
    encoding, run, ruins = search.encoding, search.run, [each() for each in ruin]
    assert isinstance(encoding, Paths)
    ways, weights, sizes = np.array(ruins).reshape(-1, 3).T
    valid = PathsEvaluator(encoding)(genomes, search).violation == 0
    batches = []
    for genome, is_valid in zip(genomes, valid, strict=True):
        allowance = run.evaluations_left - len(genomes)  # the engine will score each genome that is returned
        if not ruins or allowance <= 0 or run.stopped:
            batches.append(genome[None])
            continue
        design = _new_search(encoding.network, noise, rng)
        if is_valid:
            design.load(genome)
        else:
            design.build(np.where(_items(encoding.network, genome), 0.05, 1.0))
        costs = design.costs_in_use()
        plan = Plan(
            odds=np.cumsum(weights) / weights.sum(),
            ways=ways.astype(np.int32),
            sizes=sizes.astype(np.int32),
            moves=min(moves * len(costs), allowance),
            work=math.inf if run.limited else _OWN_WORK,
            hot=hot * typical_cost(costs),
            cold=hot * typical_cost(costs) * cooling,
        )
        _anneal(design, plan, run)
        batches.append(design.best()[None])
    return encoding.join(batches)


def _anneal(design: ForestSearch | RouteSearch, plan: Plan, run: Run) -> None:
    had, progress = run.seconds_left, 0.0
    while progress < 1 and (left := run.seconds_left):
        # If time will run out before the moves do, cool by the clock. The margin keeps it out of runs that have time.
        hurry = max(0.0, 1 - 1.1 * left / had) if left < had < math.inf else 0.0
        made, progress = design.anneal(plan, hurry, _SLICE)
        run.spend(made)
        run.report(best=design.best_cost())
