"""What the checkers share. Like them it is plain Python on networkx, and no search uses it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, cast

import networkx as nx

from linkwright import Design, Instance, Link
from linkwright.errors import some


def between(instance: Instance, a: str, b: str) -> str:
    """A link or a demand, for a message."""
    return f"{instance.called(a)} - {instance.called(b)}"


def bought(
    candidates: Mapping[frozenset[str], Link], design: Design, faults: list[str]
) -> list[tuple[dict[str, Any], Link]]:
    """Each of the design's entries for a link, with its candidate. Those that are none, or repeat one, are faults."""
    found: dict[frozenset[str], tuple[dict[str, Any], Link]] = {}
    for entry in design.links:
        a, b = entry["source"], entry["target"]
        if (ends := frozenset((a, b))) in found or ends not in candidates:
            faults.append(f"the link {a} - {b} is {'listed twice' if ends in found else 'not a candidate'}")
        else:
            found[ends] = entry, candidates[ends]
    return list(found.values())


def by_ends(instance: Instance) -> dict[frozenset[str], Link]:
    return {frozenset((link.source, link.target)): link for link in instance.links}


def worst_cut(cuts: Mapping[str, Sequence[str]], demands: int) -> str:
    """Of the links or sites and the demands that each one's failure cuts, the worst."""
    if not cuts:
        return "cuts no demand"
    culprit, cut = max(cuts.items(), key=lambda each: len(each[1]))
    return f"{culprit} cuts {len(cut)} of {demands} demands: {some(cut, 15)}"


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
