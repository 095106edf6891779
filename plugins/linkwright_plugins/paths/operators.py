"""The operators of Konak, Kulturel-Konak and Smith, for one path per demand or two."""

from collections.abc import Sequence
from typing import Annotated

from numpy.random import Generator

from linkwright import Genomes, Part, Search, Slot, kernel, operator
from linkwright_problems.graph.arrays import Ints, Longs, ints
from linkwright_problems.relay.network import Network

from .breeding import random_designs, routed
from .encoding import scratch
from .genome import list_links
from .union import priced

Placement = Annotated[Part, Slot("relay-placement", "last-moment"), "puts relays on the paths"]
UnionMutations = Annotated[Sequence[Part], Slot("union-mutation"), "add to the parents' union before routing"]


@operator("initialisation", fits="paths")
def random_paths(count: int, rng: Generator, search: Search, *, relays: Placement) -> Genomes:
    """Route the demands over all links at random prices."""
    return random_designs(count, relays, rng, search)


@operator("crossover", fits="paths")
def suurballe(
    mothers: Genomes, fathers: Genomes, rng: Generator, search: Search, *, mutation: UnionMutations, relays: Placement
) -> Genomes:
    """Route each demand's disjoint paths over the parents' links at random prices, and place relays anew."""
    network = search.problem.layout.network
    room = min(len(network.length), mothers.shape[1] + fathers.shape[1] - 2 * len(network.graph.degree))
    links, size = ints(len(mothers), room + 1), ints(len(mothers))
    _unite(network, mothers, fathers, scratch(network)[0], links, size)
    return routed(priced(network, links, size, mutation, rng), None, relays, rng, search)


@kernel
def _unite(network: Network, mothers: Genomes, fathers: Genomes, seen: Longs, links: Ints, size: Ints) -> None:
    for row in range(len(mothers)):
        count = list_links(network, mothers[row], seen, row + 1, links[row], 0)
        size[row] = list_links(network, fathers[row], seen, row + 1, links[row], count)
