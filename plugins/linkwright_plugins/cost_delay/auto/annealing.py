"""The annealing run as an operator."""

import math
from collections.abc import Sequence
from typing import Annotated
from weakref import proxy

import numpy as np
from numpy.random import Generator
from pydantic import Field

from linkwright import Acceptance, Cooling, Count, Genomes, Part, Search, Slot, State, each_annealed, operator
from linkwright.graph import Flags
from linkwright_plugins.engines.spares import spare_annealer

from ..encoding import EquipmentLinks, encoding_of
from .energy import COST, FRONT, new_energy, set_energy, weighs_objectives
from .state import DesignState, design_state, load, new_state
from .stretch import steepness

_LEAST_WORK = 200_000
"""For each unit of effort. Below it a chain would spend its time in Python, where threads wait for one another."""
_OWN_WORK = 40_000_000
"""The most work for a chain when the user set no budget."""
_RANGE = 6
"""Cool, narrow chains polish and hot, wide ones escape, so each draws both from ranges this wide."""

Shares = Annotated[float, Field(ge=0, le=1000)]
"""In units of one site's share of the cost."""


@operator("local-search", fits="equipment-links")
def anneal(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    move: Annotated[Sequence[Part], Slot("move", ["add", "drop", "swing", "regrade"]), "each step draws one"],
    acceptance: Acceptance,
    effort: Annotated[Count, Field(le=10**6), "about how many designs are routed, for each site"] = 60,
    width: Annotated[
        float, Field(gt=0, le=100), "the farthest that a chain moves along the front, in logarithms"
    ] = 0.6,
    temperature: Annotated[Shares, "the highest first temperature, in sites' shares of the cost"] = 0.3,
    cooling: Cooling = 0.1,
    penalty: Annotated[Shares, "for a link that carries twice its capacity, in the same unit"] = 1,
) -> Genomes:
    """Seek to beat the stretch of the front that is near a design. All that improves the front on the way is kept."""
    if not move:
        return genomes
    encoding = encoding_of(search)
    sites = encoding.sites
    work = effort * max(_LEAST_WORK, sites * sites * (3 * sites + 150))
    work = work if search.run.limited else min(work, _OWN_WORK)

    def annealed(genome: Flags, steps: int) -> Flags:
        start = encoding.scores(genome[None]).objectives[0]
        with spare_annealer(encoding, "anneal", lambda: _new_state(search), search.problem, rng) as (annealer, state):
            energy = state.energy
            set_energy(energy, search, start, width / _RANGE ** rng.random(), penalty, rng)
            _put_design(encoding, genome, state)
            heat = temperature / _RANGE ** rng.random() * _fineness(state)
            annealer.attempt(load)
            unit = float(energy.scale.share)
            annealer.anneal(
                search, move, acceptance, steps=steps, work=work, unit=unit, temperature=heat, cooling=cooling
            )
            return annealer.best

    grades, links = encoding.split(genomes)
    return each_annealed(encoding.spliced(grades, encoding.joined_up(links, biconnect=True)), search, annealed)


def _put_design(encoding: EquipmentLinks, genome: Flags, state: DesignState) -> None:
    (grades,), (state.solution.has[:],) = encoding.split(genome[None])
    state.solution.grades[:] = np.searchsorted(
        state.network.catalogue.capacity, encoding.network.catalogue.capacity[grades]
    )


def _fineness(state: DesignState) -> float:
    """The share of the usual temperature that suits a design. Where delay makes it dense, a link is a small step."""
    energy, solution = state.energy, state.solution
    if energy.kind == FRONT:
        return steepness(energy.stretch)
    is_held_by_delay = energy.kind == COST and energy.most_delay < math.inf
    return len(solution.grades) / max(len(solution.grades), int(solution.has.sum())) if is_held_by_delay else 1.0


def _new_state(search: Search) -> State:
    encoding = encoding_of(search)
    return design_state(proxy(encoding), new_state(encoding, new_energy(search)), weighs_objectives(search))
