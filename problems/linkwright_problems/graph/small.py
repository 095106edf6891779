"""What `shortest` does, for a subgraph of up to 63 nodes, with a set of nodes as the bits of one word.

It is made for routing demands in turn where each makes its links free: a search floods free links without a queue.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from linkwright import routine

from .arrays import Floats, Ints, Longs, ints
from .structure import Graph, fill

_MOST = 63


class Small(NamedTuple):
    number: Ints
    """Of each node of the whole graph, or -1."""
    link: Ints
    """Between nodes `a` and `b`, at `64 * a + b`."""
    price: Floats
    """Likewise."""
    sets: Longs
    """A row for each of the names below, with an entry per node or per step of a search."""
    distances: Floats
    """A row of zeros, and a row for each of a pair's two searches."""


_NEAR, _FREE, _ONWARD, _BACK, _VIA, _FROM, _REACHED, _WAY = range(8)


def new_small(whole: Graph) -> Small:
    return Small(
        ints(len(whole.degree)), ints(64 * 64), np.zeros(64 * 64), np.zeros((8, 128), np.int64), np.zeros((3, 64))
    )


@routine
def load(small: Small, whole: Graph, links: Ints, prices: Floats) -> bool:
    """Take in these links, unless they have too many nodes. A repeated link has its last price."""
    fill(small.number, -1)
    fill(small.sets[_NEAR, :64], 0)
    fill(small.sets[_FREE, :64], 0)
    count = 0
    for at in range(len(links)):
        link = links[at]
        for node in (whole.ends[link, 0], whole.ends[link, 1]):
            is_new = small.number[node] < 0
            small.number[node] = count if is_new else small.number[node]
            count += is_new
        if count > _MOST:
            return False
        a, b = small.number[whole.ends[link, 0]] & 63, small.number[whole.ends[link, 1]] & 63
        small.link[64 * a + b] = small.link[64 * b + a] = link
        small.price[64 * a + b] = small.price[64 * b + a] = prices[at]
        small.sets[_NEAR, a] |= 1 << b
        small.sets[_NEAR, b] |= 1 << a
    return True


@routine
def buy_paths(small: Small, source: int, target: int, paths: Ints, hops: Ints) -> bool:
    """Write the cheapest one or two link-disjoint paths to the rows of `paths`, and make their links free."""
    source, target, sets = int(small.number[source]), int(small.number[target]), small.sets
    if source < 0 or target < 0:
        return False
    fill(sets[_ONWARD, :64], 0)
    fill(sets[_BACK, :64], 0)
    cap = 0.0
    for search in range(len(hops)):
        steps, cap = _search(small, source, target, small.distances[search], cap, small.distances[search + 1])
        if steps < 0:
            return False
        _overlay(sets, steps, target)
    for path in range(len(hops)):
        hops[path] = _peel(small, source, target, paths[path])
    return True


@routine
def _search(
    small: Small, source: int, target: int, potential: Floats, cap: float, distance: Floats
) -> tuple[int, float]:
    """Dijkstra at reduced prices, where the way so far can only be walked backwards, for free.

    Each step notes a node and those that it reached. Returns the number of steps, or -1, and the target's distance.
    """
    sets, seen, waiting, steps, level = small.sets, 1 << source, 0, 0, 0.0
    layer = seen
    fill(distance, np.inf)
    while True:
        flooded = following = 0
        while layer and not seen >> target & 1:
            node = trailing_zeros(layer) & 63
            reached = (sets[_FREE, node] & ~sets[_ONWARD, node] | sets[_BACK, node]) & ~seen
            sets[_FROM, steps], sets[_REACHED, steps], distance[node] = node, reached, level
            flooded |= int(sets[_NEAR, node] & ~seen & ~reached != 0) << node
            seen, following, layer, steps = seen | reached, following | reached, layer & layer - 1, steps + 1
            layer, following = (layer, following) if layer else (following, 0)  # breadth first: few links among ties
        if seen >> target & 1:
            return steps, level
        while flooded:
            node, flooded = trailing_zeros(flooded) & 63, flooded & flooded - 1
            around, here = sets[_NEAR, node] & ~sets[_ONWARD, node] & ~seen, min(potential[node], cap)
            waiting |= around
            while around:
                onward, around = trailing_zeros(around) & 63, around & around - 1
                total = level + max(0.0, small.price[64 * node + onward] + here - min(potential[onward], cap))
                sets[_VIA, onward] = node if total < distance[onward] else sets[_VIA, onward]
                distance[onward] = min(total, distance[onward])
        waiting &= ~seen
        if not waiting:
            return -1, level
        node, level = _nearest(waiting, distance)
        layer = 1 << node
        sets[_FROM, steps], sets[_REACHED, steps] = sets[_VIA, node], layer
        seen, steps = seen | layer, steps + 1


@routine
def _nearest(nodes: int, distance: Floats) -> tuple[int, float]:
    best, least = 0, np.inf
    while nodes:
        node, nodes = trailing_zeros(nodes) & 63, nodes & nodes - 1
        best, least = node if distance[node] <= least else best, min(distance[node], least)
    return best, least


@routine
def _overlay(sets: Longs, steps: int, target: int) -> None:
    """Add the way that a search found. Where it runs against the one before, they cancel."""
    node, count = target, 0
    sets[_WAY, 0] = target
    for step in range(steps - 1, -1, -1):
        hit = sets[_REACHED, step] >> node & 1
        node, count = sets[_FROM, step] if hit else node, count + hit
        sets[_WAY, count] = node
    for at in range(count):
        head, tail = sets[_WAY, at] & 63, sets[_WAY, at + 1] & 63
        against = sets[_ONWARD, head] >> tail & 1
        sets[_ONWARD, head] ^= against << tail
        sets[_ONWARD, tail] |= (1 - against) << head
        sets[_BACK, head] |= 1 << tail


@routine
def _peel(small: Small, source: int, target: int, path: Ints) -> int:
    """Take one path out of the ways, without the loops that free links allow."""
    sets, hops, node, passed = small.sets, 0, source, 0
    while node != target:
        sets[_WAY, hops], passed, hops = node, passed | 1 << node, hops + 1
        ways = sets[_ONWARD, node]
        sets[_ONWARD, node], node = ways & ways - 1, trailing_zeros(ways) & 63
        while passed >> node & 1:
            hops -= 1
            passed ^= 1 << sets[_WAY, hops]
    sets[_WAY, hops] = target
    for at in range(hops):
        a, b = sets[_WAY, at] & 63, sets[_WAY, at + 1] & 63
        path[at] = small.link[64 * a + b]
        sets[_FREE, a] |= 1 << b
        sets[_FREE, b] |= 1 << a
    return hops
