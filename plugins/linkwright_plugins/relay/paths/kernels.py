"""Kernels that read a `paths` genome.

It begins with a 0 or 1 for the relay at each node. Then, for each pair and each of its paths, come the number of links
and the links from the source on. The rest is -1. Those that list its links also take the `compact` layout.

These loops index by unsigned numbers, which spares numba's test for a negative index: a third of their time.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from linkwright import Genomes, kernel, routine
from linkwright.graph import Flags, Floats, Ints, Longs, Words, fill, scrambled
from linkwright_problems.relay.network import Network
from linkwright_problems.relay.risks import RiskSearch, share_a_risk


@routine
def find_starts(network: Network, genome: Ints, starts: Ints) -> None:
    """Where each path's number of links stands."""
    at = len(network.graph.degree)
    for path in range(len(starts)):
        starts[path] = at
        at += 1 + genome[at]


@routine
def link_at(genome: Ints, place: int) -> np.uint32:
    return np.uint32(genome[np.uint64(place)])


@routine
def across(network: Network, link: np.uint32, node: np.uint32) -> np.uint32:
    ends, row = network.graph.ends, np.uint32(link)
    return np.uint32(ends[row, 0] ^ ends[row, 1] ^ node)


@routine
def _end(genome: Ints, at: int) -> int:
    """Of a compact genome's list of links."""
    while at < len(genome) and genome[at] >= 0:
        at += 1
    return at


@routine
def mark_links(network: Network, genome: Ints, marks: Longs) -> None:
    """Set a bit for each of the genome's links."""
    at = len(network.graph.degree)
    for _ in range(len(network.pairs) * network.paths if genome[at] else 1):
        end = at + 1 + genome[at] if genome[at] else _end(genome, at)
        for place in range(at + 1, end):
            link = link_at(genome, place)
            marks[np.uint32(link >> 6)] |= 1 << (link & 63)
        at = end


@routine
def count_marked(marks: Longs) -> int:
    count = 0
    for word in marks:
        while word:
            word, count = word & word - 1, count + 1
    return count


@routine
def list_marked(marks: Longs, links: Ints) -> int:
    """Returns the number of links written."""
    count = 0
    for at in range(len(marks)):
        word = marks[at]
        while word:
            links[count], word, count = 64 * at + trailing_zeros(word), word & word - 1, count + 1
    return count


@kernel
def flag_links(network: Network, genome: Ints, has: Flags) -> None:
    at = len(network.graph.degree)
    for _ in range(len(network.pairs) * network.paths if genome[at] else 1):
        for link in genome[at + 1 : at + 1 + genome[at] if genome[at] else _end(genome, at)]:
            has[link] = 1
        at += 1 + genome[at]


@kernel
def all_well_formed(network: Network, genomes: Genomes) -> bool:
    for row in range(len(genomes)):  # noqa: SIM110 (numba compiles no generator expression)
        if not _well_formed(network, genomes[row]):
            return False
    return True


@routine
def _well_formed(network: Network, genome: Ints) -> bool:
    ends, at, bits = network.graph.ends, len(network.graph.degree), 0
    if len(genome) < at:
        return False
    for site in range(at):
        bits |= genome[site]
    for pair in range(len(network.pairs)):
        for _ in range(network.paths):
            if at >= len(genome) or not 0 < genome[at] < len(genome) - at or genome[at] > 2 * len(network.graph.degree):
                return False
            node, end = np.uint32(network.pairs[pair, 0]), at + 1 + genome[at]
            for place in range(at + 1, end):
                link = link_at(genome, place)
                if link >= len(ends) or min(ends[link, 0] ^ node, ends[link, 1] ^ node):
                    return False
                node = across(network, link, node)
            if node != network.pairs[pair, 1]:
                return False
            at = end
    return 0 <= bits <= 1


@kernel
def score(network: Network, genomes: Genomes, seen: Longs, costs: Floats, violations: Floats) -> None:
    for row in range(len(genomes)):
        cost, violations[row] = _follow(network, genomes[row], seen, 1 + row * (len(network.pairs) * network.paths + 1))
        for node in range(len(network.graph.degree)):
            cost += network.cost[len(network.length) + node] if genomes[row, node] else 0.0
        costs[row] = cost


@routine
def _follow(network: Network, genome: Ints, seen: Longs, first: int) -> tuple[float, int]:
    """The cost of the links, and the number of broken rules.

    Each path stamps its links and nodes with its own number, above `first`, so it can tell its own from its partner's.
    """
    cost, broken, stamp, at, passed = 0.0, 0, first, len(network.graph.degree), seen[len(network.length) :]
    for pair in range(len(network.pairs)):
        partner, target = -1, network.pairs[pair, 1]
        for _ in range(network.paths):
            node, run, end, stamp = np.uint32(network.pairs[pair, 0]), 0.0, at + 1 + genome[at], stamp + 1
            passed[node] = stamp
            for place in range(at + 1, end):
                link = link_at(genome, place)
                run = run * (1 - genome[node]) + network.length[link]
                node = across(network, link, node)
                cost += network.cost[link] * (seen[link] < first)
                broken += (run > network.limit) | (seen[link] == partner)
                broken += (passed[node] == stamp) & (not network.revisits)
                if network.node_disjoint:
                    broken += (passed[node] == partner) & (node != target)
                seen[link] = passed[node] = stamp
            at, partner = end, stamp
    return cost, broken


@kernel
def count_shared_risks(network: Network, search: RiskSearch, genomes: Genomes, violations: Floats) -> None:
    """Add 1 for each pair whose two paths share any."""
    for row in range(len(genomes)):
        genome, one = genomes[row], len(network.graph.degree)
        for _ in range(len(network.pairs)):
            other = one + 1 + genome[one]
            end = other + 1 + genome[other]
            violations[row] += share_a_risk(search, genome[one + 1 : other], genome[other + 1 : end])
            one = end


@kernel
def fingerprint(network: Network, genomes: Genomes, marks: Longs, prints: Words) -> None:
    """Equal for genomes that buy the same links and relays, however they route."""
    for row in range(len(genomes)):
        fill(marks, 0)
        mark_links(network, genomes[row], marks)
        digest, nodes = np.uint64(0), len(network.graph.degree)
        for at in range(len(marks)):
            digest += scrambled(np.uint64(marks[at]) + scrambled(np.uint64(nodes + at + 1)))
        for node in range(nodes):
            digest += scrambled(np.uint64(node + 1)) * np.uint64(genomes[row, node])
        prints[row] = digest
