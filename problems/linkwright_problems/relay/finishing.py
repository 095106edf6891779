"""A search cares only for what its routes buy. The routes that a planner gets are the shortest over what was bought."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, zip_longest
from typing import Any

import networkx as nx
import numpy as np

from linkwright import Design, Link, Problem, goal_of, verdict
from linkwright.graph import build_graph, flags
from linkwright_problems.checks import bought, by_ends

from .risks import NO_RISKS, risks_among
from .rules import Rules
from .shortening import Built, new_scratch, shorten_all
from .walks import Walks, names_of, packed

Entry = dict[str, Any]


def finished(problem: Problem, rules: Rules, design: Design) -> Design:
    """With the shortest routes that harm no limit or objective, and each route's shorter path first."""
    instance, goal, routes = rules.instance, goal_of(problem), design.routes or []
    built = [each for each in bought(instance, by_ends(instance, design), design, []) if each[1].length <= rules.limit]
    if rules.paths == 1 and not rules.revisits and _is_forest([link for _, link in built]):
        return design
    most = [min(goal.most(name), design.objectives.get(name, math.inf)) for name in ("hops", "route-length")]
    router = _Router(rules, design, built, *most)
    shortened = _with(design, router.shortened(routes))
    if shortened is design:
        return design
    shortened = router.without_unused(shortened)
    if goal.plain or _is_no_worse(problem, shortened):
        return shortened
    return _with(design, [router.ordered(route) for route in routes])


def _is_forest(links: Sequence[Link]) -> bool:
    graph = nx.Graph((link.source, link.target) for link in links)
    return len(links) == len(graph) - nx.number_connected_components(graph)


def _with(design: Design, routes: list[Entry]) -> Design:
    """The same object if nothing changed, which spares a second check."""
    same = all(new is old for new, old in zip(routes, design.routes or (), strict=True))
    return design if same else replace(design, routes=routes)


def _is_no_worse(problem: Problem, design: Design) -> bool:
    report = verdict(problem, replace(design, objectives={}), every_measure=False)
    before = design.objectives.items()
    return report.valid and all(report.objectives[name] <= value + 1e-12 * abs(value) for name, value in before)


class _Router:
    """Routes over one design, whose links and sites it numbers."""

    def __init__(
        self, rules: Rules, design: Design, built: Sequence[tuple[Entry, Link]], most_hops: float, most_length: float
    ) -> None:
        self._rules, self._entries, links = rules, [entry for entry, _ in built], [link for _, link in built]
        sites = list(dict.fromkeys(site for link in links for site in (link.source, link.target)))
        self._number = {site: number for number, site in enumerate(sites)}
        self._links_along = Design(links=self._entries).hop_numbering()
        ends = np.array([(self._number[link.source], self._number[link.target]) for link in links], np.int32)
        length = np.array([link.length for link in links], np.float64)
        relays = {node["id"] for node in design.nodes if node.get("relay")}
        graph = build_graph(len(sites), ends, length)
        self._built = Built(
            graph=graph,
            length=length,
            run=length * (rules.reach is not None),
            has_relay=np.array([site in relays for site in sites], np.uint8),
            limit=float(rules.limit),
            revisits=rules.revisits,
            node_disjoint=rules.node_disjoint,
            most_hops=float(most_hops),
            most_length=float(most_length),
        )
        risks = risks_among(links) if rules.risk_disjoint else NO_RISKS
        self._scratch = new_scratch(graph, risks, rules.paths, len(design.routes or ()))
        self._names, self._taken, self._passed = names_of(sites, links, ends), flags(len(links)), flags(len(sites))

    def shortened(self, routes: Sequence[Entry]) -> list[Entry]:
        """Each is searched from its busier end, and those of one end share their distances."""
        busy, made = Counter(route[end] for route in routes for end in ("source", "target")), list(routes)
        by_start = defaultdict(list)
        for at, route in enumerate(routes):
            a, b = route["source"], route["target"]
            by_start[a if (busy[a], a) > (busy[b], b) else b].append(at)
        for start, places in by_start.items():
            for at, route in zip(places, self._shorter(start, [routes[at] for at in places]), strict=True):
                made[at] = route
        return made

    def without_unused(self, design: Design) -> Design:
        """The routes that were shortened may leave a link or a relay idle. Existing ones are listed all the same."""
        instance, taken = self._rules.instance, set(map(id, compress(self._entries, self._taken)))
        sites = self._rules.existing_relays.union(compress(self._number, self._passed))
        built = bought(instance, by_ends(instance, design), design, [])
        return replace(
            design,
            links=[entry for entry, link in built if id(entry) in taken or link.attributes.get("existing")],
            nodes=[node for node in design.nodes if node["id"] in sites],
        )

    def ordered(self, route: Entry) -> Entry:
        if len(route["paths"]) == 1:
            return route
        first, second = (sum(self._built.length[path].tolist()) for path in self._paths_of(route))
        if first <= second:
            return route
        return route | {name: route[name][::-1] for name in ("paths", "keys") if name in route}

    def _paths_of(self, route: Entry) -> list[list[int]]:
        return [self._links_along(*each) for each in zip_longest(route["paths"], route.get("keys", ()))]

    def _shorter(self, start: str, routes: Sequence[Entry]) -> list[Entry]:
        """The routes of one end. Those that stay are the same objects."""
        (count, room), number = self._scratch.paths.shape, self._number
        ends = np.array([(number[route["source"]], number[route["target"]]) for route in routes], np.int32)
        given = packed(path for route in routes for path in self._paths_of(route))
        made, is_new = np.empty(len(given) + len(routes) * count * room, np.int32), flags(len(routes))
        shorten_all(self._built, self._scratch, number[start], ends, given, made, is_new)
        walks = Walks(self._names, np.repeat(ends[:, 0], count), made)
        self._taken |= walks.links_taken
        self._passed |= walks.sites_passed
        return [
            {name: value for name, value in route.items() if name != "keys"} | walks.route(at * count, count)
            if is_new[at]
            else route
            for at, route in enumerate(routes)
        ]
