"""The shortest paths within reach over a design's own links and relays. A path is a list of links from the source."""

from typing import NamedTuple

import numpy as np

from linkwright import kernel, routine
from linkwright.graph import (
    Flags,
    Floats,
    Graph,
    Heap,
    Ints,
    PathWork,
    Words,
    copy,
    fill,
    find_distances,
    flags,
    ints,
    new_heap,
    new_path_work,
    pop,
    push,
    scrambled,
    slots,
)

from .risks import FEW_STEPS, Risks, RiskSearch, disjoint_pair, link_slots, new_risk_search, risk_slots
from .walks import within_reach

_SHORTER = 1 - 1e-12
"""A path must beat another by more than rounding."""
_TURNS = 7
_MOST_LABELS = 50_000_000
"""For the searches among simple paths of all routes together."""


class Built(NamedTuple):
    graph: Graph
    length: Floats
    run: Floats
    """What each link adds to a stretch: its length, or 0 if there is no reach."""
    has_relay: Flags
    limit: float
    revisits: bool
    node_disjoint: bool
    most_hops: float
    most_length: float
    """Of a new path."""


class _Labels(NamedTuple):
    """A label is one way from the target to a node."""

    heap: Heap
    node: Ints
    parent: Ints
    link: Ints
    run: Floats
    length: Floats
    least_run: Floats
    """Per node, of its settled labels."""


class Scratch(NamedTuple):
    labels: _Labels
    from_source: PathWork
    pair_work: PathWork
    risk_search: RiskSearch
    barred: Flags
    """The links, and then the nodes, that a second path may not use."""
    tried: Ints
    """Two rows for the shortest pair regardless of reach, and two for the pair in hand."""
    paths: Ints
    """A row for each path of the route in hand."""
    hops: Ints
    """How many links each has."""
    partnered: Words
    """A digest of each path whose shortest partner has been sought."""
    patience: int
    """The most labels for a search among simple paths."""


def path_room(graph: Graph) -> int:
    return 2 * len(graph.degree)


def new_scratch(graph: Graph, risks: Risks, paths: int, routes: int) -> Scratch:
    """For so many routes of so many paths each."""
    nodes, most = len(graph.degree), 8 * len(graph.link) + 4096
    patience = min(most, _MOST_LABELS // routes)
    labels = _Labels(
        new_heap(most), ints(most), ints(most), ints(most), np.zeros(most), np.zeros(most), np.zeros(nodes)
    )
    barred, tried = flags(len(graph.ends) + nodes), ints(4, path_room(graph))
    work = new_path_work(graph), new_path_work(graph)
    route, partnered = ints(paths, path_room(graph)), np.zeros(_TURNS, np.uint64)
    return Scratch(labels, *work, new_risk_search(risks), barred, tried, route, ints(paths), partnered, patience)


@kernel
def shorten_all(built: Built, scratch: Scratch, start: int, ends: Ints, given: Ints, made: Ints, is_new: Flags) -> None:
    """Write again the packed paths of routes that have one end in common: the shortest found, and the shorter first."""
    paths, hops, read, written = scratch.paths, scratch.hops, 0, 0
    find_distances(built.graph, built.length, start, scratch.from_source)
    for route in range(len(ends)):
        second = read + 1 + given[read]
        after = second + 1 + given[second] if len(hops) == 2 else second
        old = given[read + 1 : second], given[(second if len(hops) == 2 else read) + 1 : after]
        is_new[route] = _improve(built, scratch, start, ends[route], old)
        own = (paths[0, : hops[0]], paths[-1, : hops[-1]]) if is_new[route] else old
        is_swapped = _length(built, own[1]) < _length(built, own[0])
        is_new[route] |= is_swapped
        for row in range(len(hops)):
            path = own[row ^ is_swapped]
            made[written] = len(path)
            copy(path, made[written + 1 :], len(path))
            written += 1 + len(path)
        read = after


@routine
def _improve(built: Built, scratch: Scratch, start: int, ends: Ints, old: tuple[Ints, Ints]) -> bool:
    """Whether it left a shorter route within the limits in the scratch space."""
    paths, hops, is_turned = scratch.paths, scratch.hops, ends[0] != start
    for row in range(len(hops)):
        if len(old[row]) > paths.shape[1]:  # a walk that no search of ours makes
            return False
        hops[row] = len(old[row])
        copy(old[row], paths[row], hops[row])
        _turn(paths[row, : hops[row] * is_turned])
    is_better = _shorten(built, scratch, start, ends[1 - is_turned], paths, hops)
    for row in range(len(hops)):
        _turn(paths[row, : hops[row] * is_turned])
        is_better &= hops[row] <= built.most_hops and _length(built, paths[row, : hops[row]]) <= built.most_length
    return is_better


@routine
def _turn(path: Ints) -> None:
    for at in range(len(path) // 2):
        path[at], path[-1 - at] = path[-1 - at], path[at]


@routine
def _shorten(built: Built, scratch: Scratch, source: int, target: int, paths: Ints, hops: Ints) -> bool:
    """Replace a route's valid paths, the first `hops` links of each row, by shorter ones. Returns whether it did."""
    before = _total(built, paths, hops)
    if len(hops) == 2:
        _shorten_pair(built, scratch, source, target, paths, hops)
    else:
        count = _shortest(built, scratch, source, target, before * _SHORTER, scratch.tried[0])
        if count:
            copy(scratch.tried[0], paths[0], count)
            hops[0] = count
    return _total(built, paths, hops) < before


@routine
def _shorten_pair(built: Built, scratch: Scratch, source: int, target: int, paths: Ints, hops: Ints) -> None:
    """Find the shortest partner for Suurballe's paths, for the shortest path, and for those of the best pair."""
    search, tried, one = scratch.risk_search, scratch.tried, scratch.tried[2]
    sizes = disjoint_pair(
        built.graph, built.length, source, target, built.node_disjoint, search, FEW_STEPS, scratch.pair_work, tried
    )
    least = 0.0 if search.risks.total else _length(built, tried[0, : sizes[0]]) + _length(built, tried[1, : sizes[1]])
    fill(scratch.partnered, 0)
    for turn in range(_TURNS):
        total = _total(built, paths, hops) * _SHORTER
        if total <= least:
            return
        if turn < 2:
            own = tried[turn, : sizes[turn]]
            count = len(own) * within_reach(built.graph.ends, built.run, built.limit, built.has_relay, source, own)
            copy(tried[turn], one, count)
        elif turn == 2:
            count = _shortest(built, scratch, source, target, total, one)
        else:
            count = int(hops[turn % 2])
            copy(paths[turn % 2], one, count)
        if count and _is_untried(scratch.partnered, turn, one[:count]):
            _bar(built, scratch, source, target, one[:count], 1)
            other = _shortest(built, scratch, source, target, total - _length(built, one[:count]), tried[3])
            _bar(built, scratch, source, target, one[:count], 0)
            if other:  # the new path goes in the row whose turn is next
                copy(one, paths[turn % 2], count)
                copy(tried[3], paths[1 - turn % 2], other)
                hops[turn % 2], hops[1 - turn % 2] = count, other


@routine
def _is_untried(partnered: Words, turn: int, path: Ints) -> bool:
    for link in path:
        partnered[turn] += scrambled(np.uint64(link + 1))
    before = 0
    while partnered[before] != partnered[turn]:
        before += 1
    return before == turn


@routine
def _length(built: Built, path: Ints) -> float:
    length = 0.0
    for link in path:
        length += built.length[link]
    return length


@routine
def _total(built: Built, paths: Ints, hops: Ints) -> float:
    total = 0.0
    for row in range(len(hops)):
        total += _length(built, paths[row, : hops[row]])
    return total


@routine
def _bar(built: Built, scratch: Scratch, source: int, target: int, path: Ints, barred: int) -> None:
    risks, ends = scratch.risk_search.risks, built.graph.ends
    for link in path:
        scratch.barred[link] = barred
        for side in range(2 * built.node_disjoint):
            if ends[link, side] != source and ends[link, side] != target:
                scratch.barred[len(ends) + ends[link, side]] = barred
        if risks.total:
            for slot in risk_slots(risks, link):
                for at in link_slots(risks, risks.risks[slot]):
                    scratch.barred[risks.links[at]] = barred


@routine
def _shortest(built: Built, scratch: Scratch, source: int, target: int, ceiling: float, path: Ints) -> int:
    """Returns the number of links written; 0 if no path is shorter than the ceiling.

    The shortest walk is quick to find, and is nearly always simple.
    """
    labels, hops = scratch.labels, 0
    label = _search(built, scratch, source, target, ceiling, False)
    if label >= 0 and not built.revisits and not _is_simple(labels, label):
        label = _search(built, scratch, source, target, ceiling, True)
    while label > 0 and hops < len(path):
        path[hops], label = labels.link[label], int(labels.parent[label])
        hops += 1
    return hops if label == 0 else 0


@routine
def _search(built: Built, scratch: Scratch, source: int, target: int, ceiling: float, simple: bool) -> int:
    """A* from the target. Returns the source's label, or -1 if there is none or no room for more labels.

    Among walks, a label that is longer and has no less of a run is dropped. Among simple paths none can be.
    """
    graph, labels, ahead = built.graph, scratch.labels, scratch.from_source.first.distance
    fill(labels.least_run, np.inf)
    labels.node[0], labels.parent[0], labels.run[0], labels.length[0] = target, -1, 0.0, 0.0
    count, size = 1, push(labels.heap, 0, ahead[target], 0)
    while size:
        _, label, size = pop(labels.heap, size)
        node = labels.node[label]
        if node == source:
            return label
        if labels.run[label] >= labels.least_run[node]:
            continue
        labels.least_run[node] = np.inf if simple else labels.run[label]
        for slot in slots(graph, node):
            link, onward = graph.link[slot], graph.neighbour[slot]
            run, length = labels.run[label] + built.run[link], labels.length[label] + built.length[link]
            is_barred = scratch.barred[link] | scratch.barred[len(graph.ends) + onward]
            if is_barred or run > built.limit or length + ahead[onward] >= ceiling:
                continue
            run = 0.0 if built.has_relay[onward] else run
            if run >= labels.least_run[onward] or (simple and _passes(labels, label, onward)):
                continue
            if count >= (scratch.patience if simple else len(labels.node)):
                return -1
            labels.node[count], labels.parent[count], labels.link[count] = onward, label, link
            labels.run[count], labels.length[count] = run, length
            size = push(labels.heap, size, length + ahead[onward], count)
            count += 1
    return -1


@routine
def _passes(labels: _Labels, label: int, node: int) -> bool:
    while label >= 0 and labels.node[label] != node:
        label = int(labels.parent[label])
    return label >= 0


@routine
def _is_simple(labels: _Labels, label: int) -> bool:
    while label > 0 and not _passes(labels, labels.parent[label], labels.node[label]):
        label = int(labels.parent[label])
    return label == 0
