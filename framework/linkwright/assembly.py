"""The rows of all inputs into one instance, with the oddities of real files settled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from .errors import InputError, nearest, shown, some, warn
from .geometry import distance
from .instance import Demand, Instance, Link, Node
from .limits import refuse_past_limit
from .sites import build_nodes, place_the_rest, positions
from .tables import Row, Tables, amount, other_values, site_name

_LINK_KEYS = frozenset({"source", "target", "length", "cost"})
_DEMAND_KEYS = frozenset({"source", "target", "traffic"})

Ends = list[tuple[str, str, Row]]


def assemble(inputs: Mapping[str, Tables], coordinates: str | None = None) -> Instance:
    """Merge inputs, given by their places. The parameters are left for the problem to check."""
    place, tables = ", ".join(inputs), list(inputs.values())
    nodes, geographic = build_nodes([each.nodes for each in tables], coordinates)
    link_rows = [row for each in tables for row in each.links or ()]
    demand_rows = [row for each in tables for row in each.demands]
    for rows, what in (nodes, "sites"), (link_rows, "links"), (demand_rows, "demands"):
        refuse_past_limit(len(rows), what, place)
    nodes = nodes or _named_by(link_rows)
    if not nodes:
        raise InputError(f"{place}: there are no sites; give a table of sites or of links too")
    if any(each.links is not None for each in tables):
        ends = _known_ends(link_rows, nodes, "link")
        nodes = place_the_rest(nodes, ((a, b) for a, b, _ in ends), geographic)
    else:
        ends = _every_pair(nodes, place)
    demands = [
        Demand(a, b, amount(row, "traffic"), attributes=other_values(row, _DEMAND_KEYS), place=row.place)
        for a, b, row in _known_ends(demand_rows, nodes, "demand")
    ]
    return Instance(
        name=next((each.name for each in tables if each.name), "network"),
        problem=_agreed({at: {"problem": each.problem} for at, each in inputs.items() if each.problem}).get("problem"),
        parameters=_agreed({at: each.parameters for at, each in inputs.items()}),
        nodes=tuple(nodes.values()),
        links=_one_per_pair(_measured(ends, nodes, geographic, place)),
        demands=tuple(demands),
        geographic=geographic,
        place=place,
    )


def _agreed(by_place: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for place, values in by_place.items():
        for key, value in values.items():
            if merged.setdefault(key, value) is not value and merged[key] != value:
                raise InputError(f"{place}: {key} is {shown(value)}, but an earlier input says {shown(merged[key])}")
    return merged


def _named_by(links: Sequence[Row]) -> dict[str, Node]:
    names = ((site_name(row, end), row.place) for row in links for end in ("source", "target"))
    return {name: Node(name, place=place) for name, place in names}


def _known_ends(rows: Sequence[Row], nodes: Mapping[str, Node], what: str) -> Ends:
    ends = [(_known(row, "source", nodes), _known(row, "target", nodes), row) for row in rows]
    if loops := [(a, row) for a, b, row in ends if a == b]:
        warn(f"{loops[0][1].place}: a {what} from a site to itself is left out: {some(name for name, _ in loops)}")
    return [each for each in ends if each[0] != each[1]]


def _known(row: Row, key: str, nodes: Mapping[str, Node]) -> str:
    name = site_name(row, key)
    if name not in nodes:
        guess = nearest(name, nodes, likeness=0)
        raise InputError(f"{row.place}: {key} '{name}' is not a known site. The nearest name is '{guess}'.")
    return name


def _every_pair(nodes: Mapping[str, Node], place: str) -> Ends:
    place = f"{place}, with no links given and so every pair a candidate"
    refuse_past_limit(len(nodes) * (len(nodes) - 1) // 2, "links", place)
    row = Row(place, {})
    return [(a, b, row) for a, b in combinations(nodes, 2)]


def _measured(ends: Ends, nodes: Mapping[str, Node], geographic: bool, place: str) -> list[Link]:
    placed = positions(nodes.values())
    unit = not placed and all(row.values.get("length") is None for _, _, row in ends)
    if unit and ends:
        warn(f"{place}: no coordinates and no lengths, so every link has length 1. Give either to change that.")
    links = []
    for a, b, row in ends:
        length, cost = 1.0 if unit else amount(row, "length"), amount(row, "cost")
        if length is None:
            if unplaced := [name for name in (a, b) if name not in placed]:
                raise InputError(f"{row.place}: the link {a} - {b} has no length, and '{unplaced[0]}' no coordinates")
            length = distance(placed[a], placed[b], geographic)
        others = other_values(row, _LINK_KEYS)
        links.append(Link(a, b, length, length if cost is None else cost, attributes=others, place=row.place))
    return links


def _one_per_pair(links: Sequence[Link]) -> tuple[Link, ...]:
    kept: dict[frozenset[str], Link] = {}
    parallel: dict[frozenset[str], Link] = {}
    for link in links:
        pair = frozenset((link.source, link.target))
        first = kept.setdefault(pair, link)
        listed_both_ways = (first.source, first.length, first.cost) == (link.target, link.length, link.cost)
        if first is not link and not listed_both_ways:
            parallel.setdefault(pair, link)
            kept[pair] = replace(min(first, link, key=lambda each: (each.cost, each.length)), merged=True)
    if parallel:
        names = some(f"{link.source} - {link.target}" for link in parallel.values())
        warn(
            f"{next(iter(parallel.values())).place}: several links join one pair, and the cheapest is kept: {names}. "
            "To keep them apart, put a site on one of them."
        )
    return tuple(kept.values())
