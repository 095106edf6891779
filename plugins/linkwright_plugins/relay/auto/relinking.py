"""Designs from links, for the encodings of both relay problems."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Encoding, Genomes, State
from linkwright.graph import Bools, flags, new_rng
from linkwright_plugins.engines.spares import spare_annealer

from ..paths.compact import with_paths
from ..paths.genome import cost_and_violation, items_of
from .building import built_from
from .numbering import as_genomes, numbering_of
from .route_state import build_on, load, route_state
from .steering import no_steering


def relinked(encoding: Encoding, genomes: Genomes, links: Bools, rng: Generator) -> Genomes:
    """Each `paths` genome, with only those paths routed again that the change to its links touches."""
    network, made = encoding.problem.layout.network, []
    with _annealer_for(encoding, rng) as annealer:
        for genome, wanted in zip(genomes, links, strict=True):
            if cost_and_violation(network, genome, encoding.problem.layout.risks)[1]:
                made.append(built_on(encoding, wanted[None], items_of(network, genome)[None], rng)[0])
                continue
            annealer.attempt(load, with_paths(network, genome))
            annealer.relink(wanted)
            made.append(annealer.best)
    return as_genomes(made)


def built_on(encoding: Encoding, links: Bools, had: Bools | None, rng: Generator) -> Genomes:
    """A `paths` genome for each row, which depends on no other row. `had` is the items of an earlier design."""
    layout, seed, made = encoding.problem.layout, int(rng.integers(2**62)), []
    items = flags(len(links), len(layout.network.cost)) if had is None else had.astype(np.uint8)
    with _annealer_for(encoding, rng) as annealer:
        for wanted, own in zip(np.ascontiguousarray(links[:, layout.candidates], np.uint8), items, strict=True):
            if annealer.attempt(build_on, wanted, own, seed):
                made.append(annealer.best)
            else:  # no paths were found that share no risk, which the evaluator will see
                made.append(built_from(layout.network, np.ones(len(own)), 0.0, np.random.default_rng(seed)))
    return as_genomes(made)


@contextmanager
def _annealer_for(encoding: Encoding, rng: Generator) -> Iterator[Annealer]:
    def make() -> State:
        layout, unused = encoding.problem.layout, np.random.default_rng(0)
        return route_state(layout.network, numbering_of(layout), no_steering(), 0.0, 0.0, unused, layout.risks)

    with spare_annealer(encoding, "relink", make, encoding.problem, rng) as (annealer, data):
        data.scratch.rng.word[:] = new_rng(rng).word
        yield annealer
