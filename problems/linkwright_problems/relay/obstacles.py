"""Why an instance has no design.

A relay can stand at any site, so a demand can be served exactly if the links within reach offer it its paths.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from linkwright import Demand, Link, warn
from linkwright.graph import ints, new_path_work
from linkwright_problems.checks import blocks_of, served_pairs
from linkwright_problems.risks import risks_of
from linkwright_problems.wording import between, merged_advice, unserved

from .layout import Layout
from .risks import has_pair, new_risk_search
from .rules import Rules

_MOST_UNDECIDED = 3
"""Demands for which the search for risk-disjoint paths may give up, before the rest are left untried."""


def why_impossible(rules: Rules) -> str | None:
    if not (beyond := _unserved(rules, rules.instance.demands, rules.limit)):
        return None
    if hopeless := _unserved(rules, beyond, math.inf):
        return _reason(rules, hopeless, _obstacle(rules, hopeless[0], math.inf))
    own, common = _least_reach(rules, beyond[:1]), _least_reach(rules, beyond)
    for_all = f", and for all demands {common:.10g}" if common > own else ""
    cause = f"within the reach of {rules.reach:.10g}, {_obstacle(rules, beyond[0], rules.limit)}"
    return _reason(rules, beyond, f"{cause}. The least reach that would do is {own:.10g}{for_all}.")


def _reason(rules: Rules, demands: Sequence[Demand], cause: str) -> str:
    return unserved(between(rules.instance, demands[0].source, demands[0].target), len(demands), cause)


def _graph(rules: Rules, limit: float) -> "nx.Graph[str]":
    return _graph_of(rules, [link for link in rules.instance.links if link.length <= limit])


def _graph_of(rules: Rules, links: Sequence[Link]) -> "nx.Graph[str]":
    graph: nx.Graph[str] = nx.MultiGraph() if any(link.key for link in links) else nx.Graph()
    graph.add_nodes_from(node.id for node in rules.instance.nodes)
    graph.add_edges_from((link.source, link.target) for link in links)
    return graph


def _unserved(rules: Rules, demands: Iterable[Demand], limit: float) -> list[Demand]:
    served = served_pairs(_graph(rules, limit), rules.paths, rules.node_disjoint)
    return [demand for demand in demands if not served(demand.source, demand.target)]


def _least_reach(rules: Rules, demands: Sequence[Demand]) -> float:
    lengths = sorted({link.length for link in rules.instance.links if link.length > rules.limit})
    return lengths[bisect_left(lengths, True, key=lambda reach: not _unserved(rules, demands, reach))]


def _obstacle(rules: Rules, demand: Demand, limit: float) -> str:
    graph = _graph(rules, limit)
    near = nx.node_connected_component(graph, demand.source)
    if demand.target not in near:
        return "no chain of candidate links joins its ends"
    path = nx.shortest_path(graph, demand.source, demand.target)
    blocks = [block for block in blocks_of(graph) if len(block.intersection(path)) > 1]
    for a, b in pairwise(path):
        if {a, b} in blocks and graph.number_of_edges(a, b) == 1:
            merged = any(link.merged and {link.source, link.target} == {a, b} for link in rules.instance.links)
            return f"every path crosses the bridge {between(rules.instance, a, b)}{merged_advice() if merged else ''}"
    cut = next(site for site in path if sum(site in block for block in blocks) > 1)
    return f"every path passes the articulation point {rules.instance.called(cut)}"


def why_risks_are_shared(layout: Layout) -> str | None:
    """For an instance whose demands all have two paths that share no link."""
    if not layout.risks.total:
        return None
    rules, graph, search = layout.rules, layout.network.graph, new_risk_search(layout.risks)
    price, work, paths = np.ones(len(layout.links)), new_path_work(graph), ints(2, len(layout.sites))
    within, undecided = "" if rules.reach is None else f"within the reach of {rules.reach:.10g}, ", []
    for source, target in layout.network.pairs.tolist():
        if has_pair(graph, price, source, target, search, work, paths):
            continue
        ends = {layout.sites[source], layout.sites[target]}
        demand = next(each for each in rules.instance.demands if {each.source, each.target} == ends)
        if risk := _risk_that_cuts(rules, layout.links, demand):
            return _reason(rules, [demand], f"{within}every path has the risk '{risk}'")
        if not search.status.gave_up:
            return _reason(rules, [demand], f"{within}any two paths share a link or a risk, by a complete search")
        undecided.append(between(rules.instance, demand.source, demand.target))
        if len(undecided) == _MOST_UNDECIDED:
            break
    if undecided:
        warn(f"two paths that share no risk were neither found nor ruled out for the demand {undecided[0]}")
    return None


def _risk_that_cuts(rules: Rules, links: Sequence[Link], demand: Demand) -> str | None:
    """Such a risk is on every path, so each way round one suspect clears all others that it avoids."""
    suspects = {risk for link in links for risk in risks_of(link)}
    while suspects:
        risk = min(suspects)
        left = [link for link in links if risk not in risks_of(link)]
        try:
            path = nx.shortest_path(_graph_of(rules, left), demand.source, demand.target)
        except nx.NetworkXNoPath:
            return risk
        hops = {*pairwise(path), *pairwise(reversed(path))}
        suspects &= {each for link in left if (link.source, link.target) in hops for each in risks_of(link)}
    return None
