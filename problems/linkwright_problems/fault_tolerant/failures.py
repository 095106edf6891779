"""What the worst single failure does to a valid design. Traffic takes any way that is left."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import pairwise

import networkx as nx

from linkwright import Design
from linkwright.errors import some

from .rules import Pair, pair


def worst_failures(design: Design, called: Callable[[str], str]) -> dict[str, str]:
    built = nx.Graph([(called(link["source"]), called(link["target"])) for link in design.links])
    paths = [list(map(called, route["paths"][0])) for route in design.routes or []]
    by_link = Counter(f"{a} - {b}" for path in paths for a, b in (pair(*hop) for hop in pairwise(path)))
    by_site = Counter(site for path in paths for site in path[1:-1])
    bridges = ((f"{a} - {b}", _pieces(built, [a, b], [], [(a, b)])) for a, b in (pair(*e) for e in nx.bridges(built)))
    hinges = ((site, _pieces(built, built[site], [site], [])) for site in nx.articulation_points(built))
    return {"worst link failure": _worst(bridges, by_link, paths), "worst site failure": _worst(hinges, by_site, paths)}


def _pieces(built: "nx.Graph[str]", around: Iterable[str], sites: list[str], links: list[Pair]) -> list[set[str]]:
    """What a part of the network falls into, the largest piece last."""
    left = built.copy()
    left.remove_nodes_from(sites)
    left.remove_edges_from(links)
    return sorted((piece for piece in nx.connected_components(left) if not piece.isdisjoint(around)), key=len)


def _worst(cuts: Iterable[tuple[str, list[set[str]]]], carried: Counter[str], paths: list[list[str]]) -> str:
    """A failed site's own flows go with it, uncounted."""
    if worst := max(cuts, key=lambda cut: (sum(map(len, cut[1][:-1])), carried[cut[0]]), default=None):
        culprit, pieces = worst
        lost = sorted(site for piece in pieces[:-1] for site in piece)
        side = {site: number for number, piece in enumerate(pieces) for site in piece}
        flows = sum(path[0] in side and path[-1] in side and side[path[0]] != side[path[-1]] for path in paths)
        also = f", and {flows} of {len(paths)} flows" if paths else ""
        return f"{culprit} cuts off {len(lost)} site{'s' * (len(lost) > 1)} ({some(lost, 10)}){also}"
    if not carried:
        return "cuts off no site"
    culprit, flows = carried.most_common(1)[0]
    return f"cuts off no site; at {culprit}, {flows} of {len(paths)} flows must take another way"
