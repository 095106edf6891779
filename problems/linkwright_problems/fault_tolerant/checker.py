"""The judge of fault-tolerant designs. It is plain Python on networkx, and shares nothing with the search."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice, pairwise
from typing import Any, NamedTuple

import networkx as nx
from networkx.algorithms import connectivity, flow

from linkwright import Demand, Design, Report

from ..checks import between, bought, by_ends, served_pairs
from .rules import TOLERANCE, Pair, Rules, pair

_MOST_PAIRS = 50
"""A poor design can fail nearly every pair, and each costs a maximum flow."""


class Timing(NamedTuple):
    load: dict[Pair, float]
    """Of each direction in use."""
    capacity: dict[Pair, float]
    """That each direction offers."""
    delay: dict[int, float]
    """Of each demand that has a sound route; infinite if it crosses a full link."""


def check_network(rules: Rules, design: Design) -> Report:
    faults: list[str] = []
    built = _built(rules, design, faults)
    faults += [
        f"{between(rules.instance, a, b)} needs {rules.paths_name(needed)}, and has {found or 'none'}"
        for a, b, needed, found in islice(_shortfalls(rules, built), _MOST_PAIRS)
    ]
    timing = _timing(rules, built, design, faults)
    return _report(rules, built, design, timing, faults, {"cost": float(built.size("cost"))})


def check_routing(rules: Rules, design: Design) -> Report:
    faults: list[str] = []
    built = _built(rules, design, faults)
    missing = (link for link in rules.instance.links if not built.has_edge(link.source, link.target))
    faults += [f"the link {link.source} - {link.target} exists, but is not listed" for link in missing]
    timing = _timing(rules, built, design, faults)
    return _report(rules, built, design, timing, faults, {"delay": math.fsum(timing.delay.values())})


def _built(rules: Rules, design: Design, faults: list[str]) -> "nx.Graph[str]":
    built: nx.Graph[str] = nx.Graph()
    built.add_nodes_from(rules.paths)
    for entry, link in bought(by_ends(rules.instance), design, faults):
        built.add_edge(entry["source"], entry["target"], cost=link.cost)
    faults += [f"'{entry['id']}' is not a site" for entry in design.nodes if entry["id"] not in rules.paths]
    return built


def _shortfalls(rules: Rules, built: "nx.Graph[str]") -> Iterator[tuple[str, str, int, int]]:
    """Each pair with too few paths, the number that it needs, and the number that it has."""
    count, joined = _path_counter(built, rules.node_disjoint), defaultdict[str, set[str]](set)
    by_need = sorted(rules.paths, key=rules.paths.__getitem__, reverse=True)
    for level in sorted({*rules.paths.values(), *rules.listed.values()} - {0}, reverse=True):
        sites = [site for site in by_need if rules.paths[site] >= level]
        # A cut smaller than the level leaves one of this many third sites standing, which both ends still reach.
        witnesses = level if rules.node_disjoint and level > 1 else 1
        hubs = sites[:witnesses]
        settled = all(count(hub, site, level) == level for at, hub in enumerate(hubs) for site in sites[at + 1 :])
        pairs = [each for each, needed in rules.listed.items() if needed == level]
        for a, b in (each for group in (pairs, () if settled else combinations(sites, 2)) for each in group):
            if rules.required(a, b) != level or len(joined[a] & joined[b]) >= witnesses:
                continue
            if (found := count(a, b, level)) < level:
                yield a, b, level, found
            else:
                joined[a].add(b)
                joined[b].add(a)


def _path_counter(built: "nx.Graph[str]", node_disjoint: bool) -> Callable[[str, str, int], int]:
    """Counts a pair's disjoint paths, up to a number that is enough."""
    one, two = (served_pairs(built, paths, node_disjoint) for paths in (1, 2))
    tools: Any = connectivity
    split = tools.build_auxiliary_node_connectivity if node_disjoint else tools.build_auxiliary_edge_connectivity
    local = tools.local_node_connectivity if node_disjoint else tools.local_edge_connectivity
    reused: dict[str, Any] = {}

    def count(a: str, b: str, enough: int) -> int:
        if enough < 3 or not two(a, b):
            return min(enough, one(a, b) + two(a, b))
        if not reused:
            reused["auxiliary"] = split(built)
            reused["residual"] = flow.build_residual_network(reused["auxiliary"], "capacity")
        return min(enough, int(local(built, a, b, cutoff=enough, **reused)))

    return count


def _timing(rules: Rules, built: "nx.Graph[str]", design: Design, faults: list[str]) -> Timing:
    paths = _sound_paths(rules, built, design, faults)
    if rules.capacity is None:
        return Timing({}, {}, {})
    carried = defaultdict(list)
    for number, path in paths.items():
        for hop in pairwise(path):
            carried[hop].append(rules.instance.demands[number].traffic or 0.0)
    load = {hop: math.fsum(traffic) for hop, traffic in carried.items()}
    bridges = {pair(*ends) for ends in nx.bridges(built)}
    capacity = {
        (a, b): rules.capacity * (1 if pair(a, b) in bridges else rules.usable) for a in built for b in built[a]
    }
    full = {hop for hop in load if load[hop] >= capacity[hop] * (1 - TOLERANCE)}
    wait = {
        hop: math.inf if hop in full else (rules.frame_size or load[hop]) / (capacity[hop] - load[hop]) for hop in load
    }
    delay = {number: math.fsum(wait[hop] for hop in pairwise(path)) for number, path in paths.items()}
    for number, took in delay.items():
        if took == math.inf:
            hop = next(hop for hop in pairwise(paths[number]) if hop in full)
            a, b = map(rules.instance.called, hop)
            faults.append(
                f"{rules.flow_name(number)}, crosses a full link: {a} to {b} carries {load[hop]:.10g}, "
                f"and offers {capacity[hop]:.10g}"
            )
        elif took > (limit := rules.deadlines[number]) * (1 + TOLERANCE):
            faults.append(f"{rules.flow_name(number)}, is late: its delay is {took:.6g}, and its limit {limit:.10g}")
    return Timing(load, capacity, delay)


def _sound_paths(rules: Rules, built: "nx.Graph[str]", design: Design, faults: list[str]) -> dict[int, list[str]]:
    demands, routes, paths = rules.instance.demands, design.routes or [], {}
    if len(routes) != len(demands):
        faults.append(f"there are {len(routes)} routes for {len(demands)} demands")
    for number, (demand, route) in enumerate(zip(demands, routes, strict=False)):
        if fault := _route_fault(built, demand, route):
            faults.append(f"{rules.flow_name(number)}: {fault}")
        else:
            paths[number] = route["paths"][0]
    return paths


def _route_fault(built: "nx.Graph[str]", demand: Demand, route: dict[str, Any]) -> str | None:
    ends, paths = (demand.source, demand.target), route["paths"]
    if (route["source"], route["target"]) != ends:
        return f"its route is that of {route['source']} to {route['target']}; routes follow the order of the demands"
    if len(paths) != 1:
        return f"it has {len(paths)} paths, and needs 1"
    if len(path := paths[0]) < 2 or (path[0], path[-1]) != ends:
        return f"its path does not run from {ends[0]} to {ends[1]}"
    if missing := [(a, b) for a, b in pairwise(path) if not built.has_edge(a, b)]:
        return f"its path uses the link {missing[0][0]} - {missing[0][1]}, which is not built"
    return f"its path passes {max(path, key=path.count)} twice" if len(set(path)) < len(path) else None


def _report(
    rules: Rules,
    built: "nx.Graph[str]",
    design: Design,
    timing: Timing,
    faults: list[str],
    objectives: dict[str, float],
) -> Report:
    bridges = sum(1 for _ in nx.bridges(built))
    facts = {"links": f"{built.size():,}, with {bridges or 'no'} bridge{'s' * (bridges > 1)}"}
    if not timing.delay:
        return Report(faults=faults, objectives=objectives, facts=facts)
    busiest = max(timing.load, key=lambda hop: timing.load[hop] / timing.capacity[hop])
    a, b = map(rules.instance.called, busiest)
    facts["busiest link"] = f"{a} to {b} carries {timing.load[busiest]:.6g} of a usable {timing.capacity[busiest]:.6g}"
    if timed := [number for number in timing.delay if 0 < rules.deadlines[number] < math.inf]:
        last = max(timed, key=lambda number: timing.delay[number] / rules.deadlines[number])
        facts["tightest flow"] = (
            f"{rules.flow_name(last)}, takes {timing.delay[last]:.4g} of {rules.deadlines[last]:.4g}"
        )
    routes = design.routes or []
    flows = [_flow_row(rules, number, routes[number]["paths"][0], took) for number, took in timing.delay.items()]
    tables = {"flows": flows, "links": [_link_row(a, b, timing) for a, b in built.edges]}
    return Report(faults=faults, objectives=objectives, facts=facts, tables=tables)


def _flow_row(rules: Rules, number: int, path: list[str], delay: float) -> dict[str, Any]:
    demand, limit = rules.instance.demands[number], rules.deadlines[number]
    row = {"flow": number + 1, "source": demand.source, "target": demand.target, "traffic": demand.traffic}
    limits = {"max_delay": limit, "slack": limit - delay} if limit < math.inf else {"max_delay": None, "slack": None}
    return row | {"delay": delay, **limits, "path": " > ".join(path)}


def _link_row(a: str, b: str, timing: Timing) -> dict[str, Any]:
    loads = {"load": timing.load.get((a, b), 0.0), "reverse_load": timing.load.get((b, a), 0.0)}
    return {"source": a, "target": b, **loads, "usable_capacity": timing.capacity[a, b]}


def explained(rules: Rules, design: Design) -> Design:
    """A valid design with its loads, delays and each site's number of paths, for pages and pictures."""
    timing = _timing(rules, _built(rules, design, []), design, [])
    nodes = [{"id": site, "role": f"{count} path{'s' * (count != 1)}"} for site, count in rules.paths.items()]
    if not timing.delay:
        return replace(design, nodes=nodes)
    links = [
        {"source": a, "target": b, "capacity": timing.capacity[a, b]}
        | {"flow": timing.load.get((a, b), 0.0), "reverse_flow": timing.load.get((b, a), 0.0)}
        for a, b in ((link["source"], link["target"]) for link in design.links)
    ]
    routes = [
        route | {"delay": timing.delay[number]} | ({"max_delay": limit} if limit < math.inf else {})
        for number, (route, limit) in enumerate(zip(design.routes or [], rules.deadlines, strict=True))
    ]
    return replace(design, links=links, nodes=nodes, routes=routes)
