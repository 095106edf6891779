"""Kernels that read a `paths` genome.

It begins with a 0 or 1 for the relay at each node. Then, for each pair and each of its paths, come the number of links
and the links from the source on. The rest is -1.
"""

import numpy as np

from linkwright import Genomes, kernel, routine
from linkwright_problems.graph.arrays import Floats, Ints, Longs, Words
from linkwright_problems.graph.dice import scrambled
from linkwright_problems.graph.structure import other_end
from linkwright_problems.relay.network import Network


@routine
def find_starts(network: Network, genome: Ints, starts: Ints) -> None:
    """Where each path's number of links stands."""
    at = len(network.graph.degree)
    for path in range(len(starts)):
        starts[path] = at
        at += 1 + genome[at]


@routine
def list_links(network: Network, genome: Ints, seen: Longs, stamp: int, links: Ints, count: int) -> int:
    """Append the genome's links that do not bear the stamp yet, given room for one more. Returns the new count."""
    at = len(network.graph.degree)
    for _ in range(len(network.pairs) * network.paths):
        for link in genome[at + 1 : at + 1 + genome[at]]:
            links[count] = link  # always written, as a branch here would be a coin toss
            count += seen[link] != stamp
            seen[link] = stamp
        at += 1 + genome[at]
    return count


@kernel
def stamp_links(network: Network, genome: Ints, seen: Longs, links: Ints) -> None:
    list_links(network, genome, seen, 1, links, 0)


@kernel
def all_well_formed(network: Network, genomes: Genomes) -> bool:
    for row in range(len(genomes)):  # noqa: SIM110 (numba compiles no generator expression)
        if not _well_formed(network, genomes[row]):
            return False
    return True


@routine
def _well_formed(network: Network, genome: Ints) -> bool:
    graph, at = network.graph, len(network.graph.degree)
    for relay in genome[:at]:
        if not 0 <= relay <= 1:
            return False
    for path in range(len(network.pairs) * network.paths):
        if at >= len(genome) or not 0 < genome[at] < len(genome) - at or genome[at] > 2 * len(graph.degree):
            return False
        node = network.pairs[path // network.paths, 0]
        for link in genome[at + 1 : at + 1 + genome[at]]:
            if not 0 <= link < len(graph.ends) or (graph.ends[link, 0] != node and graph.ends[link, 1] != node):
                return False
            node = other_end(graph, link, node)
        if node != network.pairs[path // network.paths, 1]:
            return False
        at += 1 + genome[at]
    return True


@kernel
def score(network: Network, genomes: Genomes, seen: Longs, links: Ints, costs: Floats, violations: Floats) -> None:
    stamp = 0
    for row in range(len(genomes)):
        genome, cost = genomes[row], 0.0
        stamp += 1
        for link in links[: list_links(network, genome, seen, stamp, links, 0)]:
            cost += network.cost[link]
        for node in range(len(network.graph.degree)):
            if genome[node]:
                cost += network.cost[len(network.length) + node]
        costs[row], violations[row] = cost, _broken_rules(network, genome, seen, stamp)
        stamp += len(network.pairs) * network.paths


@routine
def _broken_rules(network: Network, genome: Ints, seen: Longs, stamp: int) -> int:
    """Each path stamps its links and nodes with its own number, so it can tell its own from its partner's."""
    broken, at, links = 0, len(network.graph.degree), len(network.length)
    for path in range(len(network.pairs) * network.paths):
        stamp += 1
        partner = stamp - 1 if path % network.paths else -1
        source, target = network.pairs[path // network.paths, 0], network.pairs[path // network.paths, 1]
        node, run = int(source), 0.0
        seen[links + node] = stamp
        for link in genome[at + 1 : at + 1 + genome[at]]:
            run = (0.0 if genome[node] else run) + network.length[link]
            node = other_end(network.graph, link, node)
            broken += run > network.limit or seen[link] == partner
            broken += seen[links + node] == stamp and not network.revisits
            broken += seen[links + node] == partner and network.node_disjoint and node != target
            seen[link] = seen[links + node] = stamp
        at += 1 + genome[at]
    return broken


@kernel
def fingerprint(network: Network, genomes: Genomes, seen: Longs, links: Ints, prints: Words) -> None:
    """Equal for genomes that buy the same links and relays, however they route."""
    for row in range(len(genomes)):
        for link in links[: list_links(network, genomes[row], seen, row + 1, links, 0)]:
            prints[row] += scrambled(np.uint64(link + 1))
        for node in range(len(network.graph.degree)):
            if genomes[row, node]:
                prints[row] += scrambled(np.uint64(len(network.length) + node + 1))
