"""The end of a compact genome with two paths a demand: rings, and for each pair the one that its paths are cut from.

It holds the number of rings, each pair's ring, each ring's two ends, and then each ring's two paths between those.
"""

from typing import NamedTuple

import numpy as np

from linkwright import kernel, routine
from linkwright.graph import Flags, Ints, Longs, copy, flags, ints
from linkwright_problems.relay.network import Network

from .cover import (
    Cover,
    Lengths,
    Paths,
    add_ring,
    cut_trail,
    is_within_reach,
    new_cover,
    new_lengths,
    new_paths,
    ring_for,
    settle_rings,
    write_paths,
)
from .kernels import all_well_formed, find_starts, flag_links, score


class Rings(NamedTuple):
    network: Network
    """Its pairs are the rings' ends."""
    genome: Ints
    """For that network, in the usual layout."""
    of_pair: Ints


def genome_of(network: Network, relays: Ints, of_pair: Ints, ends: Ints, paths: list[Ints]) -> Ints:
    """The rings' paths come in pieces."""
    numbers = np.concatenate([[len(ends)], of_pair, ends.ravel(), *paths], dtype=np.int32)
    links = np.flatnonzero(_links_taken(read(network, relays, numbers)))
    return np.concatenate([relays, [0], links, [-1], numbers], dtype=np.int32)


def read(network: Network, relays: Ints, numbers: Ints) -> Rings:
    of_pair, ends, paths = np.split(numbers[1:], [len(network.pairs), len(network.pairs) + 2 * numbers[0]])
    return Rings(network._replace(pairs=ends.reshape(-1, 2)), np.concatenate([relays, paths]), of_pair)


def are_well_formed(network: Network, relays: Ints, links: Ints, numbers: Ints) -> bool:
    """Each is made of the listed links, and passes the ends of its pairs."""
    if not len(numbers) or not 0 < 2 * int(numbers[0]) < len(numbers) - len(network.pairs):
        return False
    rings = read(network, relays, numbers)
    if not (_are_below(rings.of_pair, numbers[0]) and _are_below(rings.network.pairs, len(relays))):
        return False
    if not all_well_formed(rings.network, rings.genome[None]):
        return False
    unlisted = _links_taken(rings)
    unlisted[links] = 0
    return not unlisted.any() and _pass_ends(rings, _starts(rings), network.pairs, _by_ring(rings), ints(len(relays)))


def serve_all(network: Network, rings: Rings) -> bool:
    broken, seen = np.zeros(1), np.zeros(len(network.cost), np.int64)
    score(rings.network, rings.genome[None], seen, np.zeros(1), broken)
    lengths, paths, trail = _scratch(rings)
    cover = new_cover(len(lengths.has_relay), 1)
    return not broken[0] and _serve(rings, _starts(rings), network.pairs, _by_ring(rings), lengths, paths, trail, cover)


def paths_of(network: Network, rings: Rings, pairs: Ints) -> Ints:
    """A genome in the usual layout, for these pairs alone."""
    starts, sites, own = _starts(rings), len(network.graph.degree), rings.of_pair[pairs]
    genome = np.empty(sites + (2 + rings.genome[starts].reshape(-1, 2).sum(axis=1))[own].sum(), np.int32)
    genome[:sites] = rings.genome[:sites]
    return genome[: _cut_all(rings, starts, network.pairs[pairs], own, *_scratch(rings), genome)]


def _links_taken(rings: Rings) -> Flags:
    taken = flags(len(rings.network.length))
    flag_links(rings.network, rings.genome, taken)
    return taken


def _are_below(numbers: Ints, end: int) -> bool:
    return bool(numbers.min() >= 0 and numbers.max() < end)


def _by_ring(rings: Rings) -> Longs:
    return np.argsort(rings.of_pair)


def _starts(rings: Rings) -> Ints:
    starts = ints(2 * len(rings.network.pairs))
    _find_starts(rings, starts)
    return starts


def _scratch(rings: Rings) -> tuple[Lengths, Paths, Ints]:
    network, sites = rings.network, len(rings.network.graph.degree)
    lengths = new_lengths(network, rings.genome[:sites].astype(np.uint8), network.length, np.inf)
    return lengths, new_paths(sites), ints(4 * sites)


@kernel
def _find_starts(rings: Rings, starts: Ints) -> None:
    find_starts(rings.network, rings.genome, starts)


@routine
def _path(rings: Rings, starts: Ints, ring: int, path: int) -> Ints:
    start = starts[2 * ring + path]
    return rings.genome[start + 1 : start + 1 + rings.genome[start]]


@kernel
def _pass_ends(rings: Rings, starts: Ints, pairs: Ints, by_ring: Longs, last_ring: Ints) -> bool:
    ends, ring = rings.network.graph.ends, -1
    for pair in by_ring:
        if rings.of_pair[pair] != ring:
            ring = rings.of_pair[pair]
            for path in range(2):
                for link in _path(rings, starts, ring, path):
                    last_ring[ends[link, 0]] = last_ring[ends[link, 1]] = ring + 1
        if last_ring[pairs[pair, 0]] != ring + 1 or last_ring[pairs[pair, 1]] != ring + 1:
            return False
    return True


@kernel
def _serve(
    rings: Rings, starts: Ints, pairs: Ints, by_ring: Longs, lengths: Lengths, paths: Paths, trail: Ints, cover: Cover
) -> bool:
    """The cover vouches for nearly every pair. Only the paths of the others are cut and walked."""
    ring = -1
    for pair in by_ring:
        if rings.of_pair[pair] != ring:
            ring = rings.of_pair[pair]
            for path in range(2):
                own = _path(rings, starts, ring, path)
                paths.hops[path] = len(own)
                copy(own, paths.links[path], len(own))
            settle_rings(cover, lengths, True)
            add_ring(cover, lengths, paths, rings.network.pairs[ring, 0], pair)
        source, target = pairs[pair, 0], pairs[pair, 1]
        if ring_for(cover.bits, cover.whole, 1, source, target) < 0:
            _cut(rings, starts, ring, source, target, lengths, paths, trail)
            for path in range(2):
                if not is_within_reach(lengths, paths.links[path, : paths.hops[path]], source):
                    return False
    return True


@kernel
def _cut_all(
    rings: Rings, starts: Ints, pairs: Ints, of_pair: Ints, lengths: Lengths, paths: Paths, trail: Ints, genome: Ints
) -> int:
    at = len(lengths.has_relay)
    for pair in range(len(pairs)):
        _cut(rings, starts, of_pair[pair], pairs[pair, 0], pairs[pair, 1], lengths, paths, trail)
        at = write_paths(paths, genome, at)
    return at


@routine
def _cut(
    rings: Rings, starts: Ints, ring: int, source: int, target: int, lengths: Lengths, paths: Paths, trail: Ints
) -> None:
    forth, back = _path(rings, starts, ring, 0), _path(rings, starts, ring, 1)
    copy(forth, trail, len(forth))
    copy(back[::-1], trail[len(forth) :], len(back))
    cut_trail(trail[: len(forth) + len(back)], rings.network.pairs[ring, 0], lengths, source, target, paths)
