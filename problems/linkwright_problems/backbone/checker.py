"""The judge of backbone designs. It is plain Python on networkx, and shares nothing with the search."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import networkx as nx

from linkwright import Design, Report

from ..checks import bought, by_ends
from .rules import TOLERANCE, Need, Rules, Switch

Routed = list[tuple[str, Need, list[str]]]
"""The demands whose paths are sound, each with its name for messages."""


def check(rules: Rules, design: Design) -> Report:
    faults: list[str] = []
    built, link_costs = _installed(rules, design, faults)
    switches = _switches(rules, design, faults)
    routed = _routed(rules, design, built, faults)
    faults += _switch_faults(rules, built, switches)
    full = [
        f"the direction {a} to {b} carries {each['flow']:.10g}, which is not below its capacity of {each['capacity']:g}"
        for a, b, each in built.edges(data=True)
        if each["flow"] >= each["capacity"]
    ]
    faults += full
    costs = sum(link_costs), float(built.size("cost")), sum(switch.cost for switch in switches.values())
    where = ": " + ", ".join(f"{switch.name} at {rules.instance.called(site)}" for site, switch in switches.items())
    facts = {
        "links": f"{len(link_costs):,}, costing {costs[0]:,.2f}",
        "capacity": f"{built.size():,} direction{'s' * (built.size() != 1)}, costing {costs[1]:,.2f}",
        "switches": f"{len(switches):,}, costing {costs[2]:,.2f}{where if 0 < len(switches) <= 6 else ''}",
    }
    if routed and not full:
        facts |= _delays(rules, built, routed, faults)
    return Report(faults=faults, objectives={"cost": sum(costs)}, facts=facts)


def _installed(rules: Rules, design: Design, faults: list[str]) -> tuple["nx.DiGraph[str]", list[float]]:
    """The directions that have a capacity, and what each link costs."""
    built: nx.DiGraph[str] = nx.DiGraph()
    links = bought(by_ends(rules.instance), design, faults)
    for entry, _ in links:
        a, b = entry["source"], entry["target"]
        for key, tail, head in ("capacity", a, b), ("reverse_capacity", b, a):
            capacity = entry.get(key, 0)
            if isinstance(capacity, bool) or not isinstance(capacity, int | float):
                faults.append(f"the link {a} - {b}: {key} must be a number")
            elif capacity in rules.capacities:
                built.add_edge(tail, head, capacity=capacity, cost=rules.capacities[capacity], flow=0.0)
            elif capacity:
                faults.append(f"the link {a} - {b}: a {key} of {capacity} is not among the capacities")
    return built, [link.cost for _, link in links]


def _switches(rules: Rules, design: Design, faults: list[str]) -> dict[str, Switch]:
    placed = {}
    for entry in design.nodes:
        site, name = entry["id"], entry.get("switch")
        if site not in rules.switch_sites:
            faults.append(f"'{site}' is not a site with the role switch")
        elif site in placed:
            faults.append(f"the switch at '{site}' is listed twice")
        elif not isinstance(name, str) or name not in rules.switches:
            faults.append(f"'{site}' gets {name!r}, which is not among the switches")
        else:
            placed[site] = rules.switches[name]
    return placed


def _routed(rules: Rules, design: Design, built: "nx.DiGraph[str]", faults: list[str]) -> Routed:
    """Also puts their traffic on the graph."""
    routes, routed = design.routes or [], []
    if len(routes) != len(rules.needs):
        faults.append(f"there are {len(routes)} routes for {len(rules.needs)} demands")
    for number, (need, route) in enumerate(zip(rules.needs, routes, strict=False), 1):
        name, ends, paths = f"demand {number}, {need}", (route["source"], route["target"]), route["paths"]
        if ends != (need.source, need.target):
            fault: str | None = f"its route is that of {ends[0]} - {ends[1]}; routes follow the order of the demands"
        elif len(paths) != 1:
            fault = f"it has {len(paths)} paths, and needs 1"
        elif not (fault := _path_fault(rules, built, need, paths[0], "its path")):
            routed.append((name, need, paths[0]))
            for a, b in pairwise(paths[0]):
                built[a][b]["flow"] += need.traffic
            for site in paths[0]:
                built.nodes[site]["traffic"] = built.nodes[site].get("traffic", 0.0) + need.traffic
            fault = _disjoint_fault(rules, built, need, route.get("disjoint", paths))
        if fault:
            faults.append(f"{name}: {fault}")
    return routed


def _path_fault(rules: Rules, built: "nx.DiGraph[str]", need: Need, path: Any, name: str) -> str | None:
    if not isinstance(path, list) or not all(isinstance(site, str) for site in path):
        return f"{name} is not a list of sites"
    if len(path) < 2 or (path[0], path[-1]) != (need.source, need.target):
        return f"{name} does not run from {need.source} to {need.target}"
    if missing := [(a, b) for a, b in pairwise(path) if not built.has_edge(a, b)]:
        return f"{name} uses the direction {missing[0][0]} to {missing[0][1]}, which has no capacity"
    if len(set(path)) < len(path):
        return f"{name} passes {max(path, key=path.count)} twice"
    if users := [site for site in path[1:-1] if site not in rules.switch_sites]:
        return f"{name} passes through {users[0]}, which is a user"
    return None


def _disjoint_fault(rules: Rules, built: "nx.DiGraph[str]", need: Need, paths: Any) -> str | None:
    if not isinstance(paths, list) or len(paths) < need.disjoint_paths:
        return f"it needs a list of {need.disjoint_paths} paths under 'disjoint'"
    for path in paths:
        if fault := _path_fault(rules, built, need, path, "a disjoint path"):
            return fault
    if shared := [site for site, count in Counter(site for path in paths for site in path[1:-1]).items() if count > 1]:
        return f"its disjoint paths share the site {shared[0]}"
    if sum(len(path) == 2 for path in paths) > 1:
        return f"its disjoint paths share the link {need}"
    return None


def _switch_faults(rules: Rules, built: "nx.DiGraph[str]", switches: dict[str, Switch]) -> Iterator[str]:
    for site in (site for site in built if site in rules.switch_sites):
        if not (switch := switches.get(site)):
            yield f"the site {site} is in use, and has no switch"
            continue
        if (incoming := len(built.pred[site])) > switch.ports:
            yield f"{incoming} directions enter {site}, whose {switch.name} has {switch.ports} ports"
        if (traffic := built.nodes[site].get("traffic", 0.0)) > switch.fabric * (1 + TOLERANCE):
            yield f"a traffic of {traffic:.10g} touches {site}, whose {switch.name} switches {switch.fabric:g}"


def loaded(rules: Rules, design: Design) -> "nx.DiGraph[str]":
    """A valid design's directions with their `capacity`, `cost` and `flow`, and its sites with their `traffic`."""
    built, _ = _installed(rules, design, [])
    _routed(rules, design, built, [])
    return built


def delay_along(built: "nx.DiGraph[str]", path: list[str]) -> float:
    return float(sum(1 / (built[a][b]["capacity"] - built[a][b]["flow"]) for a, b in pairwise(path)))


def _delays(rules: Rules, built: "nx.DiGraph[str]", routed: Routed, faults: list[str]) -> dict[str, str]:
    delays = []
    for name, need, path in routed:
        delay = delay_along(built, path)
        delays.append((need, delay))
        if delay > need.max_delay * (1 + TOLERANCE):
            faults.append(f"{name}: its delay is {delay:.10g}, above its max_delay of {need.max_delay:.10g}")
    total = sum(need.traffic for need in rules.needs)
    average = sum(need.traffic * delay for need, delay in delays) / total if total else 0.0
    if average > rules.max_average_delay * (1 + TOLERANCE):
        faults.append(f"the average delay is {average:.10g}, above max_average_delay, {rules.max_average_delay:.10g}")
    need, delay = max(delays, key=lambda each: (each[1] / each[0].max_delay, each[1]))
    label = "nearest its limit" if need.max_delay < math.inf else "slowest demand"
    return {
        "average delay": _against(average, rules.max_average_delay),
        label: f"{need}, with a delay of {_against(delay, need.max_delay)}",
    }


def _against(delay: float, limit: float) -> str:
    return f"{delay:.4g}" + (f", {delay / limit:.0%} of the {limit:.4g} allowed" if limit < math.inf else "")
