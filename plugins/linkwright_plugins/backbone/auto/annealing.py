"""The annealing run as an operator."""

import math
from collections.abc import Sequence
from typing import Annotated

from numpy.random import Generator
from pydantic import Field

from linkwright import (
    Acceptance,
    Cooling,
    Count,
    Encoding,
    Genomes,
    Part,
    Search,
    Slot,
    State,
    Temperature,
    each_annealed,
    operator,
)
from linkwright.graph import Ints

from .state import annealer_for, load, route_state
from .steering import steering_for

Noise = Annotated[float, Field(ge=0, le=100), "by how much of itself a price may be raised at random"]
Moves = Annotated[Sequence[Part], Slot("move", ["demand"]), "each step draws one"]

_OWN_WORK = 8e6
"""The most work for one design when the user set no budget."""


@operator("local-search", fits="routes")
def anneal(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    move: Moves,
    acceptance: Acceptance,
    effort: Annotated[Count, "moves for each pair of demands, as if there were 20 at least"] = 50,
    noise: Noise = 0.5,
    temperature: Temperature = 0.25,
    cooling: Cooling = 0.05,
) -> Genomes:
    """Take out a part of the design, route the demands that lost their way again, and keep or undo that."""
    instance, work = search.problem.instance, math.inf if search.run.limited else _OWN_WORK
    most = effort * len(instance.demands) * max(20, len(instance.demands)) // 2

    def new_state(encoding: Encoding) -> State:
        return route_state(encoding, noise, steering_for(search.goal, instance))

    def annealed(genome: Ints, allowance: int) -> Ints:
        with annealer_for(search.encoding, ("anneal", noise), new_state, rng) as (annealer, data):
            annealer.attempt(load, genome)
            steps, unit = min(most, allowance), data.repair.unit
            annealer.anneal(
                search, move, acceptance, steps=steps, work=work, unit=unit, temperature=temperature, cooling=cooling
            )
            return annealer.best

    return each_annealed(genomes, search, annealed) if move else genomes
