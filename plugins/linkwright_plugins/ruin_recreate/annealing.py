"""The annealing run as an operator."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from linkwright import Count, Genomes, Part, Run, Search, Share, Slot, operator
from linkwright_problems.graph.arrays import Ints
from linkwright_problems.relay.network import Network

from ..paths.encoding import cost_and_violation, items_of
from .building import Noise, new_search
from .forest_moves import ForestSearch
from .route_moves import RouteSearch
from .routes import NEARLY_FREE, typical_cost
from .ruins import Plan, demand, new_plan, patch

_SLICE = 200_000
"""Work between looks at the clock: some 15 ms."""
_OWN_WORK = 2e6
"""The most work for one design when the user set no budget."""


@operator("local-search", fits="paths")
def ruin_recreate(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    ruin: Annotated[Sequence[Part], Slot("ruin", ["patch"]), "the ways to ruin, of which each move draws one"],
    moves: Annotated[Count, "moves for each link and relay in the design"] = 10,
    noise: Noise = 0.9,
    hot: Annotated[float, Field(ge=0, le=100), "the first temperature, as a share of a typical item's cost"] = 0.3,
    cooling: Annotated[Share, "the last temperature, as a share of the first"] = 0.1,
) -> Genomes:
    """Anneal: take out a part of the design, route the demands that lost their way again, and keep or undo that."""
    network, run, ruins = search.problem.layout.shortlist, search.run, [each() for each in ruin]

    def annealed(genome: Ints) -> Ints:
        allowance = run.evaluations_left - len(genomes)  # the engine will score each genome that is returned
        if not ruins or allowance <= 0 or run.stopped:
            return genome
        design = _taken_over(network, genome, noise, rng)
        costs, work = design.costs_in_use(), math.inf if run.limited else _OWN_WORK
        _anneal(
            design, new_plan(ruins, min(moves * len(costs), allowance), work, hot * typical_cost(costs), cooling), run
        )
        return design.best()

    return search.encoding.join([annealed(genome)[None] for genome in genomes])


def polished(network: Network, genome: Ints, moves: int, rng: Generator) -> Ints:
    """A short descent outside any run."""
    design = _taken_over(network, genome, 0.5, rng)
    design.anneal(new_plan([patch(), demand()], moves, math.inf, 0.0, 1.0), 0.0, 10 * _SLICE)
    return design.best()


def _taken_over(network: Network, genome: Ints, noise: float, rng: Generator) -> ForestSearch | RouteSearch:
    design = new_search(network, noise, rng)
    if cost_and_violation(network, genome)[1]:
        design.build(np.where(items_of(network, genome), NEARLY_FREE, 1.0))
    else:
        design.load(genome)
    return design


def _anneal(design: ForestSearch | RouteSearch, plan: Plan, run: Run) -> None:
    had, progress = run.seconds_left, 0.0
    while progress < 1 and (left := run.seconds_left):
        # If time will run out before the moves do, cool by the clock. The margin keeps it out of runs that have time.
        hurry = max(0.0, 1 - 1.1 * left / had) if left < had < math.inf else 0.0
        made, progress = design.anneal(plan, hurry, _SLICE)
        run.spend(made)
        run.report(best=design.best_cost())
