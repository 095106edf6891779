"""From a state that serves its working demands to a genome that serves all."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkwright import Annealer, routine
from linkwright.graph import Ints, Rng, fields, ints, slots
from linkwright_problems.relay.network import Network

from ...paths import rings
from ...paths.compact import is_large
from ...paths.cover import PAIR, own_paths, ring_for, write_paths
from .loading import complete
from .state import BATCH, RingState


class _Listing(NamedTuple):
    """The rings that a compact genome is to hold."""

    of_pair: Ints
    ends: Ints
    number: Ints
    """By the pair that a ring was made for; -1 while it is not listed."""
    paths: Ints
    """Of those that are new in a batch."""
    status: Any
    """How many `rings` are listed, and how much of `paths` is `written`."""


def completed(annealer: Annealer, network: Network) -> Ints | None:
    """None if a demand finds no paths.

    It heeds no deadline. More relays would let rings serve more demands, but can triple the cost for half of the time.
    """
    return (_as_rings if is_large(network) else _as_paths)(annealer, network)


def _batches(pairs: NDArray[np.intp]) -> list[Ints]:
    return np.split(pairs.astype(np.int32), range(BATCH, len(pairs), BATCH))


def _as_paths(annealer: Annealer, network: Network) -> Ints | None:
    records, sites = [], len(network.graph.degree)
    for batch in _batches(np.arange(len(network.pairs))):
        if not annealer.attempt(complete, batch, True):
            return None
        records.append(annealer.best)
    return np.concatenate([records[-1][:sites], *(record[sites:] for record in records)])


def _as_rings(annealer: Annealer, network: Network) -> Ints | None:
    sites, pairs, paths = len(network.graph.degree), len(network.pairs), []
    room = np.empty(BATCH * (2 * sites + 2), np.int32)
    listing = _Listing(ints(pairs), ints(pairs, 2), ints(pairs) - 1, room, fields(rings=0, written=0))
    batches = _batches(_along_the_design(annealer, network))
    for batch in batches:
        slack = None if batch is batches[-1] else np.inf  # with one, the state is not saved
        if not annealer.attempt(complete, batch, False, slack=slack):
            return None
        annealer.attempt(_list_rings, batch, listing)
        paths.append(listing.paths[: listing.status.written].copy())
    return rings.genome_of(network, annealer.best[:sites], listing.of_pair, listing.ends[: listing.status.rings], paths)


def _along_the_design(annealer: Annealer, network: Network) -> NDArray[np.intp]:
    """The pairs, so that those which can share a ring come before it is dropped to make room."""
    rank = ints(len(network.graph.degree))
    annealer.attempt(_rank_sites, rank, ints(len(rank) + 2 * len(network.length)))
    one, other = rank[network.pairs.T].astype(np.int64)
    return np.argsort(np.minimum(one, other) * (len(rank) + 1) + np.maximum(one, other))


@routine
def _rank_sites(state: RingState, step: Any, rng: Rng, rank: Ints, stack: Ints) -> bool:
    """From 1 on, depth first over the built links. As a move, it changes nothing."""
    graph, ranked, waiting = state.router.built.graph, 0, len(rank)
    for site in range(waiting):
        stack[site] = site
    while waiting:
        site, waiting = stack[waiting - 1], waiting - 1
        if not rank[site]:
            rank[site] = ranked = ranked + 1
            for slot in slots(graph, site):
                stack[waiting], waiting = graph.neighbour[slot], waiting + 1
    return False


@routine
def _list_rings(state: RingState, step: Any, rng: Rng, batch: Ints, listing: _Listing) -> bool:
    """Those of the pairs that were just completed. As a move, it changes nothing."""
    pairs, cover, paths, status = state.router.pairs, state.router.cover, state.router.paths, listing.status
    status.written = 0
    for pair in batch:
        ring = ring_for(cover.bits, cover.whole, cover.status.words, pairs[pair, 0], pairs[pair, 1])
        own = cover.about[ring, PAIR]
        if listing.number[own] < 0:
            source = own_paths(cover, ring, paths)
            listing.ends[status.rings, 0] = source
            listing.ends[status.rings, 1] = pairs[own, 0] ^ pairs[own, 1] ^ source
            listing.number[own], status.written = status.rings, write_paths(paths, listing.paths, status.written)
            status.rings += 1
        listing.of_pair[pair] = listing.number[own]
    return False
