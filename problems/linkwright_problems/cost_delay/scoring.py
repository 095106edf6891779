"""Cost, delay and violation of whole batches of designs."""

from typing import NamedTuple

import numpy as np

from linkwright import kernel, routine
from linkwright.graph import Flags, Floats, Graph, Ints, Longs, add_link, empty_subgraph, fill, remove_link, slots

from .cohesion import Descent, new_descent, weaknesses
from .network import Network
from .routing import Router, measure, new_router, trace_flows, trace_paths
from .rules import HEADROOM

_NEARLY_FULL = 0.99
_FULL = 0.1
"""The violation of a link that is just full."""


class Topology(NamedTuple):
    """The links of one design, and the room to judge them in."""

    built: Graph
    flow: Floats
    """On each link that is built."""
    router: Router
    descent: Descent


def new_topology(network: Network) -> Topology:
    sites = len(network.between)
    return Topology(empty_subgraph(network.graph), np.zeros(len(network.length)), new_router(sites), new_descent(sites))


@routine
def lay(built: Graph, links: Flags) -> None:
    """Build these links, and no others."""
    fill(built.degree, 0)
    for link in range(len(links)):
        if links[link]:
            add_link(built, link)


@routine
def queue_and_excess(flow: float, capacity: float) -> tuple[float, float]:
    """A link's mean queue, and 0; or if it is full, a long but finite queue and its violation."""
    if flow < capacity * HEADROOM:
        return flow / (capacity - flow), 0.0
    return flow / (capacity * (1 - _NEARLY_FULL)), flow / capacity - 1 + _FULL


@kernel
def score(
    network: Network, grades: Ints, links: Flags, topology: Topology, objectives: Floats, violation: Floats
) -> None:
    """Violations are graded: an articulation point counts 1, and a full link 0.1 and its excess as a share.

    A further component counts as many as there are sites, or a design could gain by leaving its traffic behind.
    """
    catalogue, ends, sites = network.catalogue, network.graph.ends, grades.shape[1]
    for row in range(len(grades)):
        lay(topology.built, links[row])
        measure(network, topology.built, topology.router)
        trace_flows(network, topology.built, topology.router, topology.flow)
        cost = queues = carried = overload = 0.0
        for site in range(sites):
            cost += catalogue.price[grades[row, site]]
        for link in range(len(ends)):
            if links[row, link]:
                grade = min(grades[row, ends[link, 0]], grades[row, ends[link, 1]])
                queue, excess = queue_and_excess(topology.flow[link], catalogue.capacity[grade])
                cost += network.length[link] * catalogue.rate[grade]
                queues, carried, overload = queues + queue, carried + topology.flow[link], overload + excess
        apart, points, _ = weaknesses(topology.built, topology.descent)
        objectives[row, 0], objectives[row, 1] = cost, queues / carried if carried else 1 / catalogue.capacity[0]
        violation[row] = sites * apart + points + overload


@kernel
def equip(network: Network, grades: Ints, links: Flags, topology: Topology) -> None:
    """`equip_for_flows` each design."""
    for row in range(len(grades)):
        lay(topology.built, links[row])
        measure(network, topology.built, topology.router)
        trace_flows(network, topology.built, topology.router, topology.flow)
        equip_for_flows(network.catalogue.capacity, topology.built, grades[row], topology.flow)


@routine
def equip_for_flows(capacity: Floats, built: Graph, grades: Ints, flow: Floats) -> None:
    """Raise the ends of each full link until it carries its flow, as far as the catalogue goes."""
    for site in range(len(grades)):
        for slot in slots(built, site):
            while grades[site] + 1 < len(capacity) and flow[built.link[slot]] >= HEADROOM * capacity[grades[site]]:
                grades[site] += 1


@kernel
def list_paths(network: Network, links: Flags, topology: Topology, pairs: Ints, hops: Ints, path_start: Longs) -> None:
    """`trace_paths` in one design."""
    lay(topology.built, links)
    measure(network, topology.built, topology.router)
    trace_paths(network, topology.built, topology.router, pairs, hops, path_start)


@kernel
def count_apart(links: Flags, topology: Topology, apart: Ints) -> None:
    """Each design's components past the first."""
    for row in range(len(links)):
        lay(topology.built, links[row])
        apart[row] = weaknesses(topology.built, topology.descent)[0]


@kernel
def join_up(links: Flags, avoided: Flags, order: Ints, topology: Topology, biconnect: bool, added: Ints) -> None:
    """`join` each design."""
    for row in range(len(links)):
        lay(topology.built, links[row])
        join(topology, links[row], avoided[row], order, biconnect, added)


@routine
def join(topology: Topology, links: Flags, avoided: Flags, order: Ints, biconnect: bool, added: Ints) -> int:
    """Add in the given order the links that join components, and then those that join blocks; the avoided ones last.

    Returns how many it has listed in `added`.
    """
    count = 0
    for stage in range(1 + biconnect):
        left = _loose_parts(topology, stage)
        for last_resort in range(2):
            for link in order:
                if not left:
                    break
                if links[link] or avoided[link] != last_resort:
                    continue
                add_link(topology.built, link)
                before, left = left, _loose_parts(topology, stage)
                if left < before:
                    links[link], added[count] = 1, link
                    count += 1
                else:
                    remove_link(topology.built, link)
    return count


@routine
def _loose_parts(topology: Topology, stage: int) -> int:
    apart, _, blocks = weaknesses(topology.built, topology.descent)
    return blocks if stage else apart
