"""Why an instance has no design."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import networkx as nx

from linkwright import kernel
from linkwright.errors import some

from ..checks import between
from ..graph.blocks import new_blocks
from ..graph.disjoint_paths import Paths, count_paths, new_paths, reached
from .layout import Layout
from .network import Network, first_unmet
from .rules import TOLERANCE, Pair, Rules, pair

Delay = Callable[[str, str], float]


def unmet_requirement(layout: Layout) -> str | None:
    """More links never mean fewer paths, so the requirements can be met exactly if all the candidates meet them."""
    network, rules, sites = layout.network, layout.rules, [node.called for node in layout.rules.instance.nodes]
    paths = new_paths(network.graph)
    if (row := first_unmet(network, network.graph, new_blocks(network.graph), paths)) < 0:
        return None
    a, b, needed = network.pairs[row].tolist()
    found = _smallest_cut(network, row, paths)
    near, hinges = reached(paths)
    start = f"the pair {sites[min(a, b)]} - {sites[max(a, b)]} needs {rules.paths_name(needed)}, but"
    if not found:
        return f"{start} no chain of candidate links joins them"
    crossing = [
        link
        for link, ends in zip(layout.links, network.graph.ends.tolist(), strict=True)
        if (ends[0] in near) != (ends[1] in near) and hinges.isdisjoint(ends)
    ]
    cut = [f"the site {sites[node]}" for node in sorted(hinges)]
    cut += [f"the link {between(rules.instance, link.source, link.target)}" for link in crossing]
    merged = any(link.merged for link in crossing)
    advice = " (the input had several links there, which count as one: put a site on one to keep them apart)"
    return (
        f"{start} the candidates offer only {found}. Every path crosses the cut made of {some(cut, 12)}"
        f"{advice if merged else ''}. Add a candidate link across it, or ask for fewer paths."
    )


@kernel
def _smallest_cut(network: Network, row: int, paths: Paths) -> int:
    a, b, needed = network.pairs[row, 0], network.pairs[row, 1], network.pairs[row, 2]
    return count_paths(network.graph, a, b, needed, network.node_disjoint, paths)


def hopeless_flow(rules: Rules, existing: bool) -> str | None:
    """`existing` says that all the links are built. Otherwise any of them may be."""
    if rules.capacity is None or not rules.instance.demands:
        return None
    graph: nx.Graph[str] = nx.empty_graph(rules.paths)
    graph.add_edges_from((link.source, link.target) for link in rules.instance.links)
    # The flows on a bridge have no other way, whatever is built.
    bridges = {pair(*ends) for ends in nx.bridges(graph)} if graph.size() < math.comb(len(graph) - 1, 2) + 2 else set()
    ring = _rings(rules, graph, bridges, existing)
    forced = _forced_loads(rules, graph, bridges)
    reasons = [*_late_anyway(rules, rules.capacity, graph, ring, forced)] or [*_crowded_sites(rules, graph, ring)]
    return reasons[0] + (f" ({len(reasons) - 1} more are as hopeless)" if reasons[1:] else "") if reasons else None


def _rings(rules: Rules, graph: "nx.Graph[str]", bridges: set[Pair], existing: bool) -> dict[str, int]:
    """A number for each site, equal for sites between which no design has a bridge."""
    tied: nx.Graph[str] = nx.empty_graph(rules.paths)
    if existing:
        tied.add_edges_from(ends for ends in graph.edges if pair(*ends) not in bridges)
    else:
        redundant = [site for site, count in rules.paths.items() if count > 1]
        doubtful = {site for ends, count in rules.listed.items() if count < 2 for site in ends}
        hub = next((site for site in redundant if site not in doubtful), None)
        tied.add_edges_from((hub, site) for site in redundant if hub is not None)
        tied.add_edges_from(ends for ends, count in rules.listed.items() if count > 1)
    return {site: number for number, sites in enumerate(nx.connected_components(tied)) for site in sites}


def _forced_loads(rules: Rules, graph: "nx.Graph[str]", bridges: set[Pair]) -> dict[Pair, float]:
    loads: dict[Pair, float] = defaultdict(float)
    for demand in rules.instance.demands if bridges else ():
        if nx.has_path(graph, demand.source, demand.target):
            for hop in pairwise(nx.shortest_path(graph, demand.source, demand.target)):
                if pair(*hop) in bridges:
                    loads[hop] += demand.traffic or 0.0
    return dict(loads)


def _late_anyway(
    rules: Rules, capacity: float, graph: "nx.Graph[str]", ring: dict[str, int], forced: dict[Pair, float]
) -> Iterator[str]:
    for number, demand in enumerate(rules.instance.demands):
        name, limit, ends = rules.flow_name(number), rules.deadlines[number], (demand.source, demand.target)
        if not nx.has_path(graph, *ends):
            yield f"{name}, has no way: no chain of links joins its ends"
            continue
        for loads, company in ({}, "even alone"), (forced, "beside the flows that must share a bridge with it"):
            least = _least_delay(graph, ends, _delay(rules, capacity, number, ring, loads), limit)
            if least == math.inf:
                yield (
                    f"{name}, with a traffic of {demand.traffic:.10g}, does not fit on any path {company}: a link "
                    f"offers {capacity * rules.usable:.10g} and a bridge {capacity:.10g}"
                )
            elif least > limit * (1 + TOLERANCE):
                yield f"{name}, cannot meet its deadline of {limit:.10g} {company}: its delay is at least {least:.6g}"
            else:
                continue
            break


def _delay(rules: Rules, capacity: float, flow: int, ring: dict[str, int], loads: dict[Pair, float]) -> Delay:
    """The least that a link can delay the flow."""
    demand = rules.instance.demands[flow]

    def delay(a: str, b: str) -> float:
        no_bridge = ring[a] == ring[b] or ring[demand.source] == ring[demand.target]
        offered, load = capacity * (rules.usable if no_bridge else 1), loads.get((a, b), demand.traffic or 0.0)
        return (rules.frame_size or load) / (offered - load) if load < offered * (1 - TOLERANCE) else math.inf

    return delay


def _least_delay(graph: "nx.Graph[str]", ends: Pair, delay: Delay, enough: float) -> float:
    quick = sum(delay(a, b) for a, b in pairwise(nx.shortest_path(graph, *ends)))
    if quick <= enough and quick < math.inf:  # on a dense graph this spares a search of all links
        return quick
    return float(nx.dijkstra_path_length(graph, *ends, weight=lambda a, b, _: delay(a, b)))


def _crowded_sites(rules: Rules, graph: "nx.Graph[str]", ring: dict[str, int]) -> Iterator[str]:
    totals: dict[tuple[str, str], float] = defaultdict(float)
    for demand in rules.instance.demands:
        totals[demand.source, "sends"] += demand.traffic or 0.0
        totals[demand.target, "receives"] += demand.traffic or 0.0
    for (site, verb), total in totals.items():
        offered = sum((rules.capacity or 0) * (rules.usable if ring[site] == ring[b] else 1) for b in graph[site])
        if total >= offered:
            name = f"the site {rules.instance.called(site)}"
            yield f"{name} {verb} {total:.10g} in all, and its links together offer only {offered:.10g}"
