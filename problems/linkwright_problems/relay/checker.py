"""The judge of relay designs. It is plain Python on networkx, and shares nothing with the search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

import networkx as nx

from linkwright import Demand, Design, Report

from ..checks import between, bought, by_ends, worst_cut
from .rules import Rules


def check(rules: Rules, design: Design) -> Report:
    faults: list[str] = []
    built = _built_links(rules, design, faults)
    relays = _relays(rules, design, faults)
    demands, routes = rules.instance.demands, design.routes or []
    if len(routes) != len(demands):
        faults.append(f"there are {len(routes)} routes for {len(demands)} demands")
    for number, (demand, route) in enumerate(zip(demands, routes, strict=False), 1):
        name = f"demand {number}, {between(rules.instance, demand.source, demand.target)}"
        faults += [f"{name}: {fault}" for fault in _route_faults(rules, built, relays, demand, route)]
    link_cost, relay_cost = float(built.size("cost")), sum(relays.values())
    facts = {"links": f"{built.size():,}, costing {link_cost:,.2f}"}
    if relays or rules.reach is not None:
        sites = f", at {', '.join(map(rules.instance.called, relays))}" if 0 < len(relays) <= 12 else ""
        facts["relays"] = f"{len(relays):,}, costing {relay_cost:,.2f}{sites}"
    return Report(faults=faults, objectives={"cost": link_cost + relay_cost}, facts=facts)


def _built_links(rules: Rules, design: Design, faults: list[str]) -> "nx.Graph[str]":
    built: nx.Graph[str] = nx.Graph()
    for _, link in bought(by_ends(rules.instance), design, faults):
        built.add_edge(link.source, link.target, length=link.length, cost=link.cost)
    return built


def _relays(rules: Rules, design: Design, faults: list[str]) -> dict[str, float]:
    relays = {}
    for entry in design.nodes:
        site, relay = entry["id"], entry.get("relay", False)
        if site not in rules.relay_costs:
            faults.append(f"'{site}' is not a site")
        elif not isinstance(relay, bool):
            faults.append(f"relay at '{site}' must be true or false")
        elif relay and site in relays:
            faults.append(f"the relay at '{site}' is listed twice")
        elif relay:
            relays[site] = rules.relay_costs[site]
    return relays


def _route_faults(
    rules: Rules, built: "nx.Graph[str]", relays: dict[str, float], demand: Demand, route: dict[str, Any]
) -> Iterator[str]:
    ends, paths = (demand.source, demand.target), route["paths"]
    if (route["source"], route["target"]) != ends:
        yield f"its route is that of {route['source']} - {route['target']}; routes follow the order of the demands"
        return
    if len(paths) != rules.paths:
        yield f"it has {len(paths)} path(s), and needs {rules.paths}"
    for path in paths:
        if len(path) < 2 or (path[0], path[-1]) != ends:
            yield f"a path does not run from {ends[0]} to {ends[1]}"
        elif missing := [(a, b) for a, b in pairwise(path) if not built.has_edge(a, b)]:
            yield f"a path uses the link {missing[0][0]} - {missing[0][1]}, which is not built"
        elif not rules.revisits and len(set(path)) < len(path):
            yield f"a path passes {max(path, key=path.count)} twice, which needs revisits = true"
        else:
            yield from _long_stretches(rules, built, relays, path)
    for one, other in combinations(paths, 2):
        if shared := sorted(_links_of(one) & _links_of(other)):
            yield f"its paths share the link {shared[0][0]} - {shared[0][1]}"
        elif rules.node_disjoint and (crossings := sorted(set(one) & set(other) - set(ends))):
            yield f"its paths share the site {crossings[0]}"


def _long_stretches(rules: Rules, built: "nx.Graph[str]", relays: dict[str, float], path: list[str]) -> Iterator[str]:
    stops = [0, *(at for at in range(1, len(path) - 1) if path[at] in relays), len(path) - 1]
    for start, end in pairwise(stops):
        length = sum(built[a][b]["length"] for a, b in pairwise(path[start : end + 1]))
        if length > rules.limit:
            stretch = f"the stretch {path[start]} - {path[end]}"
            yield f"{stretch} is {length:.10g} long, beyond the reach of {rules.reach:.10g}"


def _links_of(path: list[str]) -> set[tuple[str, str]]:
    return {(min(a, b), max(a, b)) for a, b in pairwise(path)}


def worst_failures(rules: Rules, design: Design) -> dict[str, str]:
    """A failure cuts a demand if it lies on all of the demand's paths. A site's own demands go with it, uncounted."""
    by_link: dict[str, list[str]] = defaultdict(list)
    by_site: dict[str, list[str]] = defaultdict(list)
    routes = design.routes or []
    for route in routes:
        name, ends = between(rules.instance, route["source"], route["target"]), {route["source"], route["target"]}
        for a, b in sorted(set.intersection(*map(_links_of, route["paths"]))):
            by_link[between(rules.instance, a, b)].append(name)
        for site in sorted(set.intersection(*map(set, route["paths"])) - ends):
            by_site[rules.instance.called(site)].append(name)
    return {
        "worst link failure": worst_cut(by_link, len(routes)),
        "worst site failure": worst_cut(by_site, len(routes)),
    }
