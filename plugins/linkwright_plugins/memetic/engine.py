"""The memetic loop: make a batch of designs, improve each on a thread of its own, keep the best distinct ones."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

import linkwright
from linkwright import Count, Genomes, Operator, Outcome, Part, Run, Search, Slot

from ..generational.population import Population, scored, together


@linkwright.part("engine", objectives=[1])
def memetic(
    run: Run,
    *,
    encoding: Annotated[Part, Slot("encoding")],
    evaluator: Annotated[Part, Slot("evaluator")],
    chains: Annotated[Count, Field(le=10_000), "designs made in a round; as many cores can be used"] = 8,
    population: Annotated[Count, "designs kept as parents"] = 8,
    rounds: Annotated[Count, "the engine's own budget"] = 8,
    patience: Annotated[Count, "rounds with no gain, after which the population is begun afresh"] = 3,
    initialisation: Annotated[Operator, Slot("initialisation"), "makes a design from nothing"],
    start: Annotated[Part | None, Slot("algorithm"), "an algorithm whose design begins the first chain"],
    crossover: Annotated[Operator | None, Slot("crossover"), "with none, a child is a copy of one parent"],
    mutation: Annotated[Sequence[Operator], Slot("mutation"), "each changes a child in turn"],
    local_search: Annotated[Sequence[Operator], Slot("local-search"), "each improves a new design in turn"],
) -> Outcome:
    """Rounds of long local searches in parallel, started from crosses of the best designs so far."""
    search = Search(run, encoding, evaluator)
    seeds = scored(search.seeds(start), search).genomes

    def chain(lane: Search, parents: Genomes | None) -> list[Population]:
        rng = lane.run.rng
        if lane.run.stopped and (run.evaluations or not lane.run.evaluations_left):
            return []
        if parents is None:
            genome = initialisation(1, rng, lane)
        elif len(parents) == 1:
            genome = parents
        else:
            genome = crossover(parents[:1], parents[1:], rng, lane) if crossover else parents[:1]
            for operator in mutation:
                genome = operator(genome, rng, lane)
        made = scored(genome, lane)
        for operator in local_search:
            if not lane.run.stopped:
                made = scored(operator(made.genomes, rng, lane), lane)
        return [made]

    members: Population | None = None
    done, idle, record = 0, 0, (math.inf, math.inf)
    while not done or not (run.stopped or (done >= rounds and not run.limited)):
        couples = [None if members is None else _couple(members, run.rng) for _ in range(chains)]
        if not done:
            couples[: len(seeds)] = [seed[None] for seed in seeds]
        if not (children := [child for made in search.map(chain, couples) for child in made]):
            break
        members = _best_distinct(together([*children, *([members] if members else [])], search), population, search)
        leader = members.scores.violation[0], members.scores.objectives[0, 0]
        idle, record = (0, leader) if leader < (record[0], record[1] - 1e-9 * abs(leader[1])) else (idle + 1, record)
        if idle >= patience:
            members, idle, record = None, 0, (math.inf, math.inf)
        done += 1
        run.report(done=None if run.limited else done / rounds)
    return search.outcome(rounds=done)


def _couple(members: Population, rng: np.random.Generator) -> Genomes:
    return members.genomes[rng.choice(members.size, 2, replace=members.size < 2)]


def _best_distinct(pool: Population, count: int, search: Search) -> Population:
    keys = search.encoding.keys(pool.genomes)
    first: dict[object, int] = {}
    for row in np.lexsort((pool.scores.objectives[:, 0], pool.scores.violation)):
        first.setdefault(keys[row], row)
    return pool.rows(list(first.values())[:count])
