"""Rings, and the pairs of sites that each one serves.

A ring is a demand's first path, and its second one backwards. Two other sites on it cut it into two paths of their own,
which are valid unless they pass a stretch that is too long, or a site twice. Each site holds a bit for each ring, so a
few words tell whether any ring serves a pair.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from linkwright import routine
from linkwright.graph import Flags, Floats, Ints, Longs, copy, fields, flags, ints
from linkwright_problems.relay.network import Network

_ON, _FOR_SOURCE, _FOR_TARGET = range(3)
"""A site is on a ring, and may stand in for either end of the demand that it was made for."""
_LINKS, _FIRST_PATH, _SOURCE, PAIR = range(4)


class Lengths(NamedTuple):
    length: Floats
    limit: float
    across: Ints
    """The exclusive or of each link's ends, which leads from either to the other."""
    has_relay: Flags
    span: Floats
    """What each link adds to a limit on routes, which no relay resets: 1 for hops, or its length."""
    most_span: float
    """Infinite if there is no such limit."""


class Paths(NamedTuple):
    """A demand's two, as links from one end."""

    links: Ints
    hops: Ints
    trail: Ints
    depth: Ints
    """Scratch space: the sites of a path, and each site's place among them."""


class Cover(NamedTuple):
    rings: Ints
    about: Ints
    """For each ring: how many links it and its first path have, its source, and its pair."""
    bits: Longs
    """By site, word and meaning."""
    whole: Longs
    """The rings that hold."""
    before: Longs
    """Those that held before this move."""
    taken: Longs
    """Those, and all that this move made."""
    is_crossing: Flags
    status: Any
    """How many `words` are in use, and the `count` of rings taken."""


def new_lengths(network: Network, has_relay: Flags, span: Floats, most_span: float) -> Lengths:
    ends = network.graph.ends
    return Lengths(network.length, float(network.limit), ends[:, 0] ^ ends[:, 1], has_relay, span, float(most_span))


def new_paths(sites: int) -> Paths:
    return Paths(ints(2, 4 * sites), ints(2), ints(2 * sites), ints(sites))


def new_cover(sites: int, most: int) -> Cover:
    words = most // 64 + 1
    whole, before, taken = np.zeros((3, words), np.int64)
    rings, bits = np.empty((64 * words, 2 * sites), np.int32), np.zeros((sites, words, 3), np.int64)
    return Cover(rings, ints(64 * words, 4), bits, whole, before, taken, flags(sites), fields(words=0, count=0))


@routine
def ring_for(bits: Longs, among: Longs, words: int, a: int, b: int) -> int:
    """The first of these rings that serves two sites, or -1."""
    one, other = np.uint32(a), np.uint32(b)
    for word in range(words):
        forth = bits[one, word, _FOR_SOURCE] & bits[other, word, _FOR_TARGET]
        serving = among[word] & (forth | bits[one, word, _FOR_TARGET] & bits[other, word, _FOR_SOURCE])
        if serving:
            return int(64 * word + trailing_zeros(serving))
    return -1


@routine
def holds(cover: Cover, ring: int) -> bool:
    return bool(cover.whole[ring >> 6] >> (ring & 63) & 1)


@routine
def doubt_rings(cover: Cover, a: int, b: int) -> None:
    """Those through both sites hold no longer."""
    for word in range(cover.status.words):
        cover.whole[word] &= ~(cover.bits[a, word, _ON] & cover.bits[b, word, _ON])


@routine
def links_of(cover: Cover, ring: int) -> Ints:
    return cover.rings[ring, : cover.about[ring, _LINKS]]


@routine
def add_ring(cover: Cover, lengths: Lengths, paths: Paths, source: int, pair: int) -> bool:
    """Of two paths that keep within reach. It fails if there is no room, or if one is over the limit on routes."""
    leeway = _leeway(lengths, paths) if lengths.most_span < np.inf else np.inf
    if cover.status.count == len(cover.about) or leeway < 0:
        return False
    word = 0
    while cover.taken[word] == -1:
        word += 1
    ring = 64 * word + trailing_zeros(~cover.taken[word])
    bit, first, count = 1 << (ring & 63), int(paths.hops[0]), paths.hops[0] + paths.hops[1]
    cover.taken[word] |= bit
    cover.whole[word] |= bit
    cover.status.words, cover.status.count = max(cover.status.words, word + 1), cover.status.count + 1
    cover.about[ring, _LINKS], cover.about[ring, _FIRST_PATH] = count, first
    cover.about[ring, _SOURCE], cover.about[ring, PAIR] = source, pair
    site, is_tangled = np.uint32(source), False
    for at in range(count):
        link = paths.links[0, at] if at < first else paths.links[1, np.uint32(count - 1 - at)]
        cover.rings[ring, at], paths.trail[at] = link, site
        cover.is_crossing[site] = cover.bits[site, word, _ON] & bit != 0
        # To cut a loop out at a site with no relay may join two stretches that are too long together.
        is_tangled |= cover.is_crossing[site] > lengths.has_relay[site]
        cover.bits[site, word, _ON] |= bit
        site = np.uint32(site ^ lengths.across[np.uint32(link)])
    is_cut_short = False
    for end in range(2):
        sites, links = paths.trail[:count], cover.rings[ring]
        ahead, behind, has_both = _stretch(lengths, sites, links, end * first, (1 - end) * first)
        is_short = ahead + behind <= lengths.limit or is_cut_short
        is_cut_short = has_both and max(ahead, behind) <= lengths.limit
        arms = (0.0, 0.0) if is_short else (ahead, behind)
        _mark_stand_ins(cover, lengths, sites, ring, end, arms, is_tangled and lengths.limit < np.inf, leeway)
    return True


@routine
def _leeway(lengths: Lengths, paths: Paths) -> float:
    """How far each end may move round the ring, with both paths within the limit on routes."""
    longer = total = 0.0
    for path in range(2):
        span = 0.0
        for link in paths.links[path, : paths.hops[path]]:
            span += lengths.span[np.uint32(link)]
        longer, total = max(longer, span), total + span
    return np.inf if total <= lengths.most_span else (lengths.most_span - longer) / 2


@routine
def _stretch(lengths: Lengths, sites: Ints, links: Ints, start: int, other: int) -> tuple[float, float, bool]:
    """From a place on a ring: how far it is to a relay, ahead and behind, and whether another place lies between."""
    ahead, behind, has_other = 0.0, 0.0, False
    for way in range(2 * (lengths.limit < np.inf)):
        at, steps, run = start, 0, 0.0
        while steps < len(sites) and not lengths.has_relay[np.uint32(sites[np.uint32(at)])]:
            has_other |= at == other
            link, at = _step(at, way, len(sites))
            run, steps = run + lengths.length[np.uint32(links[np.uint32(link)])], steps + 1
        ahead, behind = (ahead, run * (steps < len(sites))) if way else (run, behind)
    return ahead, behind, has_other


@routine
def _mark_stand_ins(
    cover: Cover,
    lengths: Lengths,
    sites: Ints,
    ring: int,
    end: int,
    arms: tuple[float, float],
    is_tangled: bool,
    leeway: float,
) -> None:
    """If the stretch through an end is too long, these are its two arms, and a stand-in must cut it short enough."""
    links, count, start = cover.rings[ring], len(sites), end * cover.about[ring, _FIRST_PATH]
    word, bit, meaning, (ahead, behind) = ring >> 6, 1 << (ring & 63), _FOR_SOURCE + end, arms
    is_short = ahead + behind == 0
    if is_short and not is_tangled and leeway == np.inf:
        for site in sites:
            cover.bits[np.uint32(site), word, meaning] |= bit
        return
    cover.bits[sites[start], word, meaning] |= bit
    for way in range(2 * (max(ahead, behind) <= lengths.limit)):
        at, spare, left = start, np.inf if is_short else lengths.limit - (ahead if way else behind), leeway
        for _ in range(count):
            link, at = _step(at, way, count)
            spare -= lengths.length[links[link]]
            left -= lengths.span[links[link]]
            if min(spare, left) < 0 or (is_tangled and cover.is_crossing[sites[at]]):
                break
            cover.bits[sites[at], word, meaning] |= bit


@routine
def _step(at: int, backwards: int, count: int) -> tuple[int, int]:
    """Round a ring: the place of the next link, and of the site beyond."""
    if backwards:
        before = (at if at else count) - 1
        return before, before
    return at, at + 1 if at + 1 < count else 0


@routine
def cut_ring(cover: Cover, lengths: Lengths, ring: int, source: int, target: int, paths: Paths) -> None:
    """Into the paths between two sites that it serves."""
    cut_trail(links_of(cover, ring), cover.about[ring, _SOURCE], lengths, source, target, paths)


@routine
def cut_trail(links: Ints, site: int, lengths: Lengths, source: int, target: int, paths: Paths) -> None:
    """Likewise for a ring's links, which begin at this site."""
    first = last = 0
    for at in range(len(links)):
        first, last = at if site == source else first, at if site == target else last
        site ^= lengths.across[np.uint32(links[at])]
    for way in range(2):
        at, hops = first, 0
        while at != last:
            link, at = _step(at, way, len(links))
            paths.links[way, np.uint32(hops)], hops = links[np.uint32(link)], hops + 1
        paths.hops[way] = hops
        cut_loops(lengths, paths, way, source)


@routine
def cut_loops(lengths: Lengths, paths: Paths, path: int, source: int) -> None:
    links, site, kept = paths.links[path], np.uint32(source), 0
    paths.trail[0], paths.depth[site] = site, 0
    for link in links[: paths.hops[path]]:
        site = np.uint32(site ^ lengths.across[np.uint32(link)])
        depth = paths.depth[site]
        if (depth <= kept) & (paths.trail[np.uint32(depth)] == site):
            kept = depth
        else:
            links[np.uint32(kept)], kept = link, kept + 1
            paths.trail[np.uint32(kept)], paths.depth[site] = site, kept
    paths.hops[path] = kept


@routine
def is_within_reach(lengths: Lengths, links: Ints, site: int) -> bool:
    run = 0.0
    for link in links:
        run = (0.0 if lengths.has_relay[np.uint32(site)] else run) + lengths.length[np.uint32(link)]
        if run > lengths.limit:
            return False
        site ^= lengths.across[np.uint32(link)]
    return True


@routine
def write_paths(paths: Paths, numbers: Ints, at: int) -> int:
    """As a genome holds them. Returns the place after."""
    for path in range(2):
        numbers[at] = paths.hops[path]
        for hop in range(paths.hops[path]):
            numbers[np.uint64(at + 1 + hop)] = paths.links[path, hop]
        at += 1 + paths.hops[path]
    return at


@routine
def own_paths(cover: Cover, ring: int, paths: Paths) -> int:
    """The two that a ring was made of. Returns their source."""
    links, first = links_of(cover, ring), cover.about[ring, _FIRST_PATH]
    paths.hops[0], paths.hops[1] = first, len(links) - first
    copy(links, paths.links[0], first)
    copy(links[::-1], paths.links[1], len(links) - first)
    return int(cover.about[ring, _SOURCE])


@routine
def settle_rings(cover: Cover, lengths: Lengths, undo: bool) -> None:
    for word in range(cover.status.words):
        staying = cover.before[word] if undo else cover.whole[word]
        going = cover.taken[word] & ~staying
        cover.whole[word] = cover.before[word] = cover.taken[word] = staying
        while going:
            ring, going = 64 * word + trailing_zeros(going), going & going - 1
            site = np.uint32(cover.about[ring, _SOURCE])
            for link in links_of(cover, ring):
                for meaning in range(3):
                    cover.bits[site, word, meaning] &= staying
                site = np.uint32(site ^ lengths.across[np.uint32(link)])
            cover.status.count -= 1
