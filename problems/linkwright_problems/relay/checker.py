"""The judge of relay designs. It is plain Python on networkx, and shares nothing with the search."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

import networkx as nx

from linkwright import Design, Link, Report
from linkwright_problems.checks import Hop, bought, by_ends, hops_of, keys_of, path_fault, routes_in_order
from linkwright_problems.risks import risk_tables, risks_of
from linkwright_problems.wording import between, demand_name, link_name

from .rules import Rules


def check(rules: Rules, design: Design) -> Report:
    instance, faults = rules.instance, list[str]()
    built = bought(instance, by_ends(instance, design), design, faults)
    links, relays = [link for _, link in built], _relays(rules, design, faults)
    routes = _Routes(rules, Design(links=[entry for entry, _ in built]), links, relays)
    for index, route in routes_in_order(instance, design, rules.paths, faults):
        for fault in routes.faults(route):
            faults.append(f"{demand_name(instance, index)}: {fault}")
    cost = float(sum(link.cost for link in links) + sum(relays.values()))
    tables = {} if faults else risk_tables(instance, design, links)
    return Report(faults=faults, objectives={"cost": cost}, facts=_facts(rules, links, relays), tables=tables)


def _facts(rules: Rules, links: Sequence[Link], relays: dict[str, float]) -> dict[str, str]:
    existing = sum(bool(link.attributes.get("existing")) for link in links)
    facts = {"links": _bought(len(links), existing, sum(link.cost for link in links))}
    if relays or rules.reach is not None:
        sites = f", at {', '.join(map(rules.instance.called, relays))}" if 0 < len(relays) <= 12 else ""
        existing = len(rules.existing_relays.intersection(relays))
        facts["relays"] = _bought(len(relays), existing, sum(relays.values())) + sites
    return facts


def _bought(count: int, existing: int, cost: float) -> str:
    if existing:
        return f"{count - existing:,} new, costing {cost:,.2f}, and {existing:,} existing"
    return f"{count:,}, costing {cost:,.2f}"


def _relays(rules: Rules, design: Design, faults: list[str]) -> dict[str, float]:
    relays = {}
    for entry in design.nodes:
        site, relay = entry["id"], entry.get("relay", False)
        if site not in rules.relay_costs:
            faults.append(f"'{site}' is not a site")
        elif not isinstance(relay, bool):
            faults.append(f"the relay at {rules.instance.called(site)} must be true or false")
        elif relay and site in relays:
            faults.append(f"the relay at {rules.instance.called(site)} is listed twice")
        elif relay:
            relays[site] = rules.relay_costs[site]
    return relays


class _Routes:
    """The rules on routes, over what one design builds. There may be millions of hops, so little is done for each."""

    def __init__(self, rules: Rules, design: Design, links: Sequence[Link], relays: Iterable[str]) -> None:
        self._rules, self._relays, self._along = rules, set(relays), design.hop_numbering()
        self._lengths = [link.length for link in links]
        self._built: nx.MultiGraph[str] = nx.MultiGraph()
        self._by_hop: dict[Hop, Link] = {}
        for link in links:
            self._built.add_edge(link.source, link.target, link.key)
            self._by_hop[link.source, link.target, link.key] = self._by_hop[link.target, link.source, link.key] = link

    def faults(self, route: dict[str, Any]) -> Iterator[str]:
        taken = []
        for number, path in enumerate(route["paths"]):
            taken.append(self._links(route, path, route["keys"][number] if "keys" in route else None))
            if not taken[-1]:
                yield self._why_no_path(route, path, keys_of(route)[number])
            elif self._rules.reach is not None:
                yield from self._long_stretches(path, taken[-1])
        if len(taken) > 1 and self._may_share(route["paths"], *taken):
            yield from self._shared(route)

    def _links(self, route: dict[str, Any], path: list[str], keys: list[int] | None) -> list[int]:
        """Empty, unless the path joins the route's ends over what is built, and is simple if it must be."""
        if not path or (path[0], path[-1]) != (route["source"], route["target"]):
            return []
        try:
            return self._along(path, keys) if self._rules.revisits or len(set(path)) == len(path) else []
        except KeyError:
            return []

    def _why_no_path(self, route: dict[str, Any], path: list[str], keys: list[int]) -> str:
        instance, built = self._rules.instance, self._built
        fault = path_fault(instance, built, route, path, self._rules.revisits, keys)
        advice = "" if path_fault(instance, built, route, path, True, keys) else ", which needs revisits = true"
        return f"{'its' if len(route['paths']) == 1 else 'a'} path {fault}{advice}"

    def _long_stretches(self, path: list[str], links: list[int]) -> Iterator[str]:
        rules, relays, lengths, limit = self._rules, self._relays, self._lengths, self._rules.limit
        start, length = path[0], 0.0
        for site, link in zip(path, links, strict=False):
            if site in relays:
                if length > limit:
                    yield _too_long(rules, start, site, length)
                start, length = site, 0.0
            length += lengths[link]
        if length > limit:
            yield _too_long(rules, start, path[-1], length)

    def _may_share(self, paths: list[list[str]], one: list[int], other: list[int]) -> bool:
        """A quick test, which spares most routes the naming of their hops."""
        if not (one and other and set(one).isdisjoint(other)):
            return True
        if self._rules.node_disjoint:
            return not set(paths[0][1:-1]).isdisjoint(paths[1][1:-1])
        return self._rules.risk_disjoint

    def _shared(self, route: dict[str, Any]) -> Iterator[str]:
        rules, by_hop = self._rules, self._by_hop
        for one, other in combinations(hops_of(route), 2):
            if shared := links_of(one) & links_of(other):
                yield f"its paths share the link {link_name(rules.instance, *min(shared))}"
            elif rules.node_disjoint and (crossings := _inner_sites(route, one) & _inner_sites(route, other)):
                yield f"its paths share the site {rules.instance.called(min(crossings))}"
            elif rules.risk_disjoint and (risks := _risks(by_hop, one) & _risks(by_hop, other)):
                yield f"its paths share the risk '{min(risks)}'"


def _too_long(rules: Rules, start: str, end: str, length: float) -> str:
    stretch = f"the stretch {between(rules.instance, start, end)}"
    return f"{stretch} is {length:.10g} long, beyond the reach of {rules.reach:.10g}"


def links_of(path: list[Hop]) -> set[Hop]:
    return {(a, b, key) if a < b else (b, a, key) for a, b, key in path}


def _inner_sites(route: dict[str, Any], path: list[Hop]) -> set[str]:
    return {site for _, site, _ in path} - {route["source"], route["target"]}


def _risks(by_hop: dict[Hop, Link], path: list[Hop]) -> set[str]:
    return {risk for hop in path if hop in by_hop for risk in risks_of(by_hop[hop])}
