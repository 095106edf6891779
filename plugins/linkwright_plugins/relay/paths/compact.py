"""The compact layout of a `paths` genome, for instances whose paths would fill the memory.

After the relays comes a 0, and then the links. Single paths are those that the router finds over them. It could miss
two disjoint ones, so those are cut from `rings`, which follow after a -1.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import kernel
from linkwright.graph import Ints, ints
from linkwright_problems.relay.network import Network

from . import rings
from .router import new_router, route_from

_LARGE = 10_000, 15_000_000
"""The fewest pairs, and pairs times sites. All pairs of 312 sites are as many."""
_PIECE = 1_000_000
"""The numbers that one call of the router writes."""


def is_large(network: Network) -> bool:
    """Whether a genome may be compact."""
    pairs = len(network.pairs)
    return pairs >= _LARGE[0] and pairs * len(network.graph.degree) >= _LARGE[1]


def is_compact(network: Network, genome: NDArray[Any]) -> bool:
    sites = len(network.graph.degree)
    return is_large(network) and len(genome) > sites and not genome[sites]


def any_compact(network: Network, genomes: NDArray[Any]) -> bool:
    return is_large(network) and any(is_compact(network, genome) for genome in genomes)


def is_well_formed(network: Network, genome: Ints) -> bool:
    relays, links, rest = _sections(network, genome)
    if relays.min() < 0 or relays.max() > 1 or links.max(initial=0) >= len(network.length):
        return False
    if network.paths == 2:
        return rings.are_well_formed(network, relays, links, rest)
    if rest.max(initial=-1) >= 0:
        return False
    parts = np.arange(len(relays), dtype=np.int32)
    _join(network.graph.ends[links], parts)
    return bool((parts[network.pairs[:, 0]] == parts[network.pairs[:, 1]]).all())


@kernel
def _join(ends: Ints, parts: Ints) -> None:
    """Give each site the least number of any that it is joined to."""
    for link in range(len(ends)):
        a, b = ends[link, 0], ends[link, 1]
        while parts[a] != parts[b]:  # Rem's algorithm
            a, b = (a, b) if parts[a] > parts[b] else (b, a)
            above = parts[a]
            parts[a], a = parts[b], above
    for site in range(len(parts)):
        parts[site] = parts[parts[site]]


def serves_all(network: Network, genome: Ints) -> bool:
    relays, links, rest = _sections(network, genome)
    if network.paths == 2:
        return rings.serve_all(network, rings.read(network, relays, rest))
    router = new_router(network, links, np.flatnonzero(relays).astype(np.int32))
    return route_from(router, 0, ints(0))[0] == len(network.pairs)


def in_fitting_layout(network: Network, compact: Ints) -> Ints:
    """For a search that holds only links and relays, whatever the instance's size."""
    return compact if is_large(network) else _routed(network, compact)


def with_paths(network: Network, genome: Ints) -> Ints:
    """A genome of either layout in the usual one."""
    if not is_compact(network, genome):
        return genome
    if network.paths == 1:
        return _routed(network, genome)
    return cut_from_rings(network, genome, np.arange(len(network.pairs), dtype=np.int32))


def cut_from_rings(network: Network, compact: Ints, pairs: Ints) -> Ints:
    """The relays and the two paths of these pairs, in the usual layout."""
    relays, _, rest = _sections(network, compact)
    return rings.paths_of(network, rings.read(network, relays, rest), pairs)


def _routed(network: Network, genome: Ints) -> Ints:
    """A pair that the relays do not serve gets a path all the same, and so the genome a violation."""
    (relays, links, _), sites, pair = _sections(network, genome), len(network.graph.degree), 0
    router = new_router(network, links, np.flatnonzero(relays).astype(np.int32))
    pieces, piece = [relays], np.empty(_PIECE + 2 * sites, np.int32)
    while pair < len(network.pairs):
        pair, taken = route_from(router, pair, piece)
        if not taken:
            router = new_router(network, links, np.arange(sites, dtype=np.int32))
        pieces.append(piece[:taken].copy())
    return np.concatenate(pieces)


def _sections(network: Network, genome: Ints) -> tuple[Ints, Ints, Ints]:
    """The relays' flags, the links, and what follows their end."""
    sites = len(network.graph.degree)
    rest = genome[sites + 1 :]
    end = int(np.append(rest < 0, True).argmax())
    return genome[:sites], np.unique(rest[:end]), rest[end + 1 :]
