"""The generational loop."""

from collections.abc import Sequence
from itertools import count
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import linkwright
from linkwright import Count, Genomes, Operator, Outcome, Part, Run, Search, Slot

from .population import Population, scored, together
from .ranking import merits
from .selection import select

_RULES = ["feasible-first", "least-violation", "cheapest"]


@linkwright.part("engine", objectives=[1])
def generational(
    run: Run,
    *,
    encoding: Annotated[Part, Slot("encoding")],
    evaluator: Annotated[Part, Slot("evaluator")],
    population: Annotated[Count, Field(le=100_000), "genomes in a generation"] = 50,
    offspring: Annotated[float, Field(gt=0, le=100), "children bred per member of the population"] = 1,
    generations: Annotated[Count, "the engine's own budget"] = 100,
    initialisation: Annotated[Operator, Slot("initialisation"), "makes the first generation"],
    start: Annotated[Part | None, Slot("algorithm"), "an algorithm whose design joins the first generation"],
    selection: Annotated[Part, Slot("selection", "random"), "chooses parents"],
    crossover: Annotated[Operator | None, Slot("crossover"), "with none, a child is a copy of one parent"],
    mutation: Annotated[Sequence[Operator], Slot("mutation"), "each changes the children in turn"],
    local_search: Annotated[Sequence[Operator], Slot("local-search"), "one, drawn for each member, adds a child"],
    ranking: Annotated[Sequence[Part], Slot("ranking", _RULES), "who is better; a later rule breaks ties"],
    duplicates: Annotated[Part | None, Slot("duplicates", "demote"), "what becomes of copies"],
    elitism: Annotated[Part | None, Slot("elitism", "keep-best"), "who survives beside the children"],
    survival: Annotated[Part, Slot("selection", "truncation"), "chooses the next generation among the children"],
) -> Outcome:
    """A genetic algorithm on DEAP in which the children replace their parents."""
    search, rng = Search(run, encoding, evaluator), run.rng
    broods = max(1, round(offspring * population))
    first = search.encoding.join([search.seeds(start), initialisation(population, rng, search)])
    members = scored(first[:population], search)
    for generation in count():
        if run.stopped or (generation == generations and not run.limited):
            break
        parents = select(selection, merits(members, ranking, duplicates, search), 2 * broods, rng)
        children = scored(_breed(members.genomes, _couples(parents, rng), crossover, mutation, search), search)
        children = together([children, *_neighbours(members.genomes, local_search, search)], search)
        elite = [Population(*elitism(search))] if elitism else []
        room = max(0, population - sum(each.size for each in elite))
        survivors = select(survival, merits(children, ranking, duplicates, search), room, rng)
        members = together([*elite, children.rows(survivors)], search)
        run.report(done=None if run.limited else (generation + 1) / generations)
    return search.outcome(generations=generation)


def _couples(parents: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
    """Mothers and fathers. No parent is paired with itself while another was chosen."""
    couples = rng.permutation(parents).reshape(2, -1)
    for alone in np.flatnonzero(couples[0] == couples[1]):
        if len(others := parents[parents != couples[0, alone]]):
            couples[1, alone] = others[rng.integers(len(others))]
    return couples


def _breed(
    genomes: Genomes,
    couples: NDArray[np.intp],
    crossover: Operator | None,
    mutation: Sequence[Operator],
    search: Search,
) -> Genomes:
    children: Genomes = genomes[couples[0]]
    if crossover:
        children = crossover(children, genomes[couples[1]], search.run.rng, search)
    for operator in mutation:
        children = operator(children, search.run.rng, search)
    return children


def _neighbours(genomes: Genomes, local_search: Sequence[Operator], search: Search) -> list[Population]:
    if not local_search:
        return []
    drawn = search.run.rng.integers(len(local_search), size=len(genomes))
    return [
        scored(operator(genomes[drawn == number], search.run.rng, search), search)
        for number, operator in enumerate(local_search)
        if number in drawn and not search.run.stopped
    ]
