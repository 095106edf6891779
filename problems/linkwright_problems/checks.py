"""What the checkers share. Like them it is plain Python on networkx, and no search uses it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, cast

import networkx as nx

from linkwright import Design, Instance, Link

from .wording import between, counted, demand_name, direction


def bought(
    instance: Instance, candidates: Mapping[frozenset[str], Link], design: Design, faults: list[str]
) -> list[tuple[dict[str, Any], Link]]:
    """Each of the design's entries for a link, with its candidate. Those that are none, or repeat one, are faults."""
    found: dict[frozenset[str], tuple[dict[str, Any], Link]] = {}
    for entry in design.links:
        a, b = entry["source"], entry["target"]
        if (ends := frozenset((a, b))) in found or ends not in candidates:
            fault = "listed twice" if ends in found else "not a candidate"
            faults.append(f"the link {between(instance, a, b)} is {fault}")
        else:
            found[ends] = entry, candidates[ends]
    return list(found.values())


def by_ends(instance: Instance, design: Design) -> dict[frozenset[str], Link]:
    """Only the candidates that the design names, since there may be millions."""
    named = {(entry["source"], entry["target"]) for entry in design.links}
    named |= {ends[::-1] for ends in named}
    return {frozenset(ends): link for link in instance.links if (ends := (link.source, link.target)) in named}


def routes_in_order(
    instance: Instance, design: Design, paths: int, faults: list[str]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each demand's index and route, where that has its ends and so many paths. The others are faults."""
    demands, routes = instance.demands, design.routes or []
    if len(routes) != len(demands):
        faults.append(f"the design has {counted(len(routes), 'route')} for {counted(len(demands), 'demand')}")
    for index, (demand, route) in enumerate(zip(demands, routes, strict=False)):
        if (ends := (route["source"], route["target"])) != (demand.source, demand.target):
            fault = f"its route is that of {between(instance, *ends)}; routes follow the order of the demands"
        elif len(route["paths"]) != paths:
            fault = f"it has {counted(len(route['paths']), 'path')}, and needs {paths}"
        else:
            yield index, route
            continue
        faults.append(f"{demand_name(instance, index)}: {fault}")


def path_fault(
    instance: Instance, built: "nx.Graph[str]", route: dict[str, Any], path: list[str], revisits: bool = False
) -> str | None:
    """What keeps a path from joining the route's ends over what is built, as the end of a sentence about it."""
    if len(path) < 2 or (path[0], path[-1]) != (route["source"], route["target"]):
        return f"does not run from {direction(instance, route['source'], route['target'])}"
    if gap := next((hop for hop in pairwise(path) if not built.has_edge(*hop)), None):
        if built.is_directed():
            return f"uses the direction {direction(instance, *gap)}, which has no capacity"
        return f"uses the link {between(instance, *gap)}, which is not built"
    if not revisits and len(set(path)) < len(path):
        return f"passes {instance.called(Counter(path).most_common(1)[0][0])} twice"
    return None


def served_pairs(graph: "nx.Graph[str]", paths: int, node_disjoint: bool) -> Callable[[str, str], bool]:
    """A test of whether the graph joins two sites by that many disjoint paths, one or two."""
    if paths == 1:
        groups = list(nx.connected_components(graph))
    else:
        groups = [block for block in blocks_of(graph) if len(block) > 2]
        if not node_disjoint:  # blocks that touch have no bridge between them
            groups = list(nx.connected_components(nx.Graph(pair for block in groups for pair in pairwise(block))))
    groups_of = defaultdict(set)
    for number, group in enumerate(groups):
        for site in group:
            groups_of[site].add(number)
    return lambda a, b: not groups_of[a].isdisjoint(groups_of[b])


def blocks_of(graph: "nx.Graph[str]") -> Iterable[set[str]]:
    return cast(Iterable[set[str]], nx.biconnected_components(graph))  # the stubs have it wrong
