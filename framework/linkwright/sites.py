"""Rows of sites into nodes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .errors import InputError, shown, some, warn
from .geometry import Point, centre
from .instance import Node
from .tables import Row, number, other_values, site_name

_KEYS = frozenset({"id", "x", "y", "lon", "lat"})


def build_nodes(tables: Sequence[Sequence[Row]], coordinates: str | None) -> tuple[dict[str, Node], bool]:
    """The sites of all inputs by id, and whether their coordinates are geographic."""
    rows = _merged(tables)
    stated = _stated_as_geographic(rows.values())
    keys = ("lon", "lat") if stated else ("x", "y")
    geographic = stated if coordinates is None else coordinates == "geographic"
    return {name: _node(name, row, keys, geographic) for name, row in rows.items()}, geographic


def _merged(tables: Sequence[Sequence[Row]]) -> dict[str, Row]:
    """One input may add to what another says of a site, but not contradict it."""
    rows: dict[str, Row] = {}
    for table in tables:
        seen: set[str] = set()
        for row in table:
            name = site_name(row, "id")
            if name in seen:
                raise InputError(f"{row.place}: the site '{name}' is listed twice, first at {rows[name].place}")
            seen.add(name)
            rows[name] = _joined(name, rows[name], row) if name in rows else row
    return rows


def _joined(name: str, first: Row, second: Row) -> Row:
    added = {key: value for key, value in second.values.items() if key != "id" and value is not None}
    for key, value in added.items():
        if (earlier := first.values.get(key)) not in (None, value):
            raise InputError(
                f"{second.place}: {key} of '{name}' is {shown(value)} here, but {shown(earlier)} at {first.place}"
            )
    return Row(f"{first.place} and {second.place}", {**first.values, **added})


def _stated_as_geographic(rows: Iterable[Row]) -> bool:
    kinds: dict[bool, str] = {}
    for row in rows:
        for key in ("x", "y", "lon", "lat"):
            if row.values.get(key) is not None:
                kinds.setdefault(key in ("lon", "lat"), row.place)
    if len(kinds) == 2:
        raise InputError(f"{kinds[True]}: has lon and lat, but {kinds[False]} has x and y; use one kind for all sites")
    return True in kinds


def _node(name: str, row: Row, keys: tuple[str, str], geographic: bool) -> Node:
    x, y = (number(row, key) for key in keys)
    if (x is None) != (y is None):
        raise InputError(f"{row.place}: '{keys[y is None]}' is missing, though '{keys[x is None]}' is given")
    if geographic and x is not None and y is not None:
        if abs(y) > 90:
            raise InputError(f"{row.place}: latitude {y:g} is past 90; are the longitude and latitude columns swapped?")
        if abs(x) > 360:
            raise InputError(f"{row.place}: longitude {x:g} is past 360; for a flat map, use --set coordinates=planar")
    return Node(name, x, y, attributes=other_values(row, _KEYS), place=row.place)


def positions(nodes: Iterable[Node]) -> dict[str, Point]:
    return {node.id: (node.x, node.y) for node in nodes if node.x is not None and node.y is not None}


def place_the_rest(nodes: dict[str, Node], pairs: Iterable[tuple[str, str]], geographic: bool) -> dict[str, Node]:
    """Put each site that lacks coordinates among its placed neighbours, working outward from those that have them."""
    placed = positions(nodes.values())
    if len(placed) in (0, len(nodes)):
        return nodes
    neighbours = defaultdict(list)
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    guessed: dict[str, Point] = {}
    ring = dict(placed)
    while ring:
        names = dict.fromkeys(other for name in ring for other in neighbours[name] if other not in placed)
        ring = {name: centre([placed[n] for n in neighbours[name] if n in placed], geographic) for name in names}
        placed |= ring
        guessed |= ring
    if guessed:
        first = nodes[next(iter(guessed))].place
        warn(f"{first}: no coordinates for {some(guessed, 20)}; placed among their neighbours. Give some to move them.")
    return nodes | {name: replace(nodes[name], x=x, y=y) for name, (x, y) in guessed.items()}
