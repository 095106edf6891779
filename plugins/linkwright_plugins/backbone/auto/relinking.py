"""Designs from links."""

from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from linkwright import Encoding, Genomes, routine
from linkwright.graph import Bools, Ints, Rng

from .change import WANTED, decide, lift_all
from .recreate import draw_delay_weight
from .state import RouteState, annealer_for, load, route_state


def relinked(encoding: Encoding, genomes: Genomes, links: Bools, rng: Generator) -> Genomes:
    """Each `routes` genome, with only those paths routed again that the change to its links touches."""
    made = []
    with annealer_for(encoding, "relink", partial(route_state, noise=0.0), rng) as (annealer, _):
        for genome, wanted in zip(genomes, links, strict=True):
            annealer.attempt(load, genome)
            annealer.relink(wanted)
            made.append(annealer.best[None])
    return encoding.join(made)


def built_on(encoding: Encoding, links: Bools, rng: Generator) -> Genomes:
    """A `routes` genome for each row, which depends on no other row."""
    seed, made = int(rng.integers(2**62)), []
    with annealer_for(encoding, "relink", partial(route_state, noise=0.0), rng) as (annealer, _):
        for wanted in links:
            annealer.attempt(_build_on, np.flatnonzero(wanted).astype(np.int32), seed)
            made.append(annealer.best[None])
    return encoding.join(made)


@routine
def _build_on(state: RouteState, step: Any, rng: Rng, links: Ints, seed: int) -> None:
    lift_all(state.network, state.routing, state.change)
    for link in links:
        decide(state.change, link, WANTED)
    rng.word[0] = seed
    state.repair.now.keeps_to_links = 1
    state.repair.now.delay_weight = draw_delay_weight(rng, 1)
