"""Where relays go on paths that are already chosen."""

from typing import Annotated, Literal

from numpy.random import Generator

import linkwright
from linkwright import Genomes, kernel, routine
from linkwright_problems.graph.arrays import Flags, Ints, Words, ints
from linkwright_problems.graph.dice import new_dice, uniform
from linkwright_problems.graph.structure import other_end
from linkwright_problems.relay.network import Network

from .genome import find_starts


@linkwright.part("relay-placement", problems=("relay", "survivable-relay"))
def last_moment(
    genomes: Genomes,
    order: Ints,
    allowed: Flags,
    network: Network,
    rng: Generator,
    *,
    start: Annotated[Literal["source", "random"], "the end from which each path is walked"] = "source",
    reuse: Annotated[bool, "count the relays that earlier paths placed"] = True,
) -> Genomes:
    """Walk each path, and put a relay at the last site before the reach runs out."""
    starts = ints(len(network.pairs) * network.paths)
    _place(network, genomes, order, allowed, 0.5 * (start == "random"), reuse, new_dice(rng), starts)
    return genomes


@kernel
def _place(
    network: Network,
    genomes: Genomes,
    order: Ints,
    allowed: Flags,
    backward: float,
    reuse: bool,
    dice: Words,
    starts: Ints,
) -> None:
    for row in range(len(genomes)):
        find_starts(network, genomes[row], starts)
        for pair in order[row]:
            for at in starts[pair * network.paths : (pair + 1) * network.paths]:
                side = int(uniform(dice) < backward)
                path = genomes[row, at + 1 : at + 1 + genomes[row, at]]
                _walk(network, path[:: 1 - 2 * side], network.pairs[pair, side], genomes[row], allowed[row], reuse)


@routine
def _walk(network: Network, path: Ints, start: int, has_relay: Ints, allowed: Flags, reuse: bool) -> None:
    node, run = int(start), 0.0
    for link in path:
        length = network.length[link]
        renewed = (reuse & has_relay[node]) | ((run + length > network.limit) & allowed[node])
        has_relay[node] |= renewed
        run = run * (1 - renewed) + length
        node = other_end(network.graph, link, node)
