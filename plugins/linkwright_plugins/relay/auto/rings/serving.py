"""Two paths for one demand: what is left of its old ones, what is built, and what must be bought."""

from typing import Any, NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import Flags, Ints, Rng, below, copy, fields, fill, flags, ints
from linkwright_problems.relay.network import Network

from ...paths.cover import (
    Cover,
    Lengths,
    Paths,
    add_ring,
    cut_loops,
    cut_ring,
    is_within_reach,
    new_cover,
    new_lengths,
    new_paths,
    ring_for,
)
from .built import Built, new_built, toggle
from .labels import Labels, new_labels
from .limits import Limits
from .offers import Offers, new_offers
from .partner import Partner, mark_partner, new_partner, unmark_partner
from .ways import find_way


class Way(NamedTuple):
    """What a search found."""

    links: Ints
    is_back: Flags
    """Of each link: it is one of the first path's, walked backwards."""
    resumes: Ints
    """For each link of the first path that was so walked, the way's next step; -1 for the others."""


class Router(NamedTuple):
    pairs: Ints
    built: Built
    cover: Cover
    lengths: Lengths
    paths: Paths
    labels: Labels
    partner: Partner
    offers: Offers
    way: Way
    bought: Ints
    """The items that the last demand had to buy."""
    status: Any
    """How many were `bought`."""


def new_router(network: Network, rings: int, limits: Limits) -> Router:
    sites, built = len(network.graph.degree), new_built(network)
    return Router(
        pairs=network.pairs,
        built=built,
        cover=new_cover(sites, rings),
        lengths=new_lengths(network, built.has_relay, limits.span, limits.most_span),
        paths=new_paths(sites),
        labels=new_labels(sites, limits),
        partner=new_partner(sites, network.node_disjoint),
        offers=new_offers(network.graph, limits.steering),
        way=Way(ints(2 * sites), flags(2 * sites), ints(sites)),
        bought=ints(4 * sites),
        status=fields(bought=0),
    )


@routine
def serve(router: Router, pair: int, most: float, free_tries: int, rng: Rng) -> bool:
    """Give a pair a ring, if the design then costs about `most` or less.

    One try can miss two paths that are there, so where a purchase is unlikely, some tries that may not buy come first.
    """
    built, cover, lengths, paths = router.built, router.cover, router.lengths, router.paths
    side, degree = below(rng, 2), built.graph.degree
    if degree[router.pairs[pair, 1 - side]] < min(2, degree[router.pairs[pair, side]]):
        side = 1 - side  # a search soon finds that it must buy, if it starts where links are lacking
    router.status.bought = 0
    for attempt in range(free_tries + 1):
        is_last = attempt == free_tries
        start = side ^ (attempt & 1 & (not is_last))
        source, target = int(router.pairs[pair, start]), int(router.pairs[pair, 1 - start])
        whole = _recall(built, cover, lengths, paths, source, target) if is_last or not attempt else 0
        barred = paths.links[0, below(rng, paths.hops[0])] if 1 < attempt < free_tries and paths.hops[0] else -1
        paths.hops[0] *= whole > 0
        while whole < 2 and _add_path(router, whole, source, target, barred, most if is_last else -np.inf):
            whole, barred = whole + 1, -1
        if whole == 2:
            router.offers.terms.work += paths.hops[0] + paths.hops[1]
            return add_ring(cover, lengths, paths, source, pair)
    return False


@routine
def _recall(built: Built, cover: Cover, lengths: Lengths, paths: Paths, source: int, target: int) -> int:
    """How many of the paths that the pair last had are still valid. If one is, it comes first."""
    ring = ring_for(cover.bits, cover.taken, cover.status.words, source, target)
    if ring < 0:
        return 0
    cut_ring(cover, lengths, ring, source, target, paths)
    first = _is_valid(built.has, lengths, paths.links[0, : paths.hops[0]], source)
    second = _is_valid(built.has, lengths, paths.links[1, : paths.hops[1]], source)
    if second and not first:
        paths.hops[0] = paths.hops[1]
        copy(paths.links[1], paths.links[0], paths.hops[0])
    return int(first) + int(second)


@routine
def _is_valid(has: Flags, lengths: Lengths, links: Ints, site: int) -> bool:
    for link in links:
        if not has[np.uint32(link)]:
            return False
    return is_within_reach(lengths, links, site)


@routine
def _add_path(router: Router, path: int, source: int, target: int, barred: int, most: float) -> bool:
    built, lengths, paths, labels, way = router.built, router.lengths, router.paths, router.labels, router.way
    first = paths.links[0, : path * paths.hops[0]]
    mark_partner(router.partner, lengths, first, source)
    budget = most - built.status.cost
    label = find_way(built, lengths, labels, router.partner, router.offers, source, target, barred, budget)
    hops, turns, at = 0, 0, label
    while at > 0:  # from the target, so the way is written from the end of its arrays
        item = labels.item[np.uint32(at)]
        if item < len(lengths.length):
            hops += 1
            way.links[-hops], way.is_back[-hops] = item, labels.state[np.uint32(at)] & 1
            turns += way.is_back[-hops]
        if not built.has[np.uint32(item)]:
            _buy(router, item)
        at = labels.parent[np.uint32(at)]
    if turns:
        _untangle(lengths, router.partner, way, hops, paths, source, target)
    else:
        copy(way.links[len(way.links) - hops :], paths.links[path], hops)
        paths.hops[path] = hops
    unmark_partner(router.partner, lengths, len(first), source)
    for each in range(2 if turns else 0):
        cut_loops(lengths, paths, each, source)
        if not _add_relays(router, paths.links[each, : paths.hops[each]], source, budget > 0):
            return False
    return label >= 0


@routine
def _buy(router: Router, item: int) -> None:
    toggle(router.built, item)
    router.bought[router.status.bought] = item
    router.status.bought += 1


@routine
def _untangle(lengths: Lengths, partner: Partner, way: Way, hops: int, paths: Paths, source: int, target: int) -> None:
    """The links that the way walked backwards drop out, and the two paths change over at their ends."""
    fill(way.resumes[: paths.hops[0]], -1)
    site, start = source, len(way.links) - hops
    for at in range(start, len(way.links)):
        site ^= lengths.across[way.links[at]]
        if way.is_back[at]:
            way.resumes[partner.place[site]] = at + 1
    for path in range(2):
        site, count, is_on_way, at = source, 0, path == 1, path * start
        while site != target:
            if is_on_way and way.is_back[at]:
                is_on_way, at = False, partner.place[site]
            elif not is_on_way and way.resumes[at] >= 0:
                is_on_way, at = True, way.resumes[at]
            else:
                link = paths.links[path, count] = way.links[at] if is_on_way else partner.links[at + 1]
                site, count, at = site ^ lengths.across[link], count + 1, at + 1
        paths.hops[path] = count


@routine
def _add_relays(router: Router, links: Ints, site: int, may_buy: bool) -> bool:
    """Paths that changed over more than once, or lost a loop, may go beyond reach."""
    lengths, run = router.lengths, 0.0
    for link in links:
        run = (0.0 if lengths.has_relay[site] else run) + lengths.length[link]
        if run > lengths.limit:
            if not may_buy:
                return False
            _buy(router, len(lengths.length) + site)
            run = lengths.length[link]
        site ^= lengths.across[link]
    return True
