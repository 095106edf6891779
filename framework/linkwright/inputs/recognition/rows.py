"""A reader's rows, under the file's own keys: those of a graph, a map, an instance file or any other format."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from ..columns import NAMES, ROLES, heading
from ..tables import Recognised, Row, Tables, tidy
from ..units import KILOMETRE
from .context import Context
from .graphs import demands_of, in_order
from .naming import refuse_missing
from .placing import sites_at_ends
from .roles import recognise
from .table import Table, number_if_it_is
from .unused import point_out_misplaced, point_out_nested

_BOOKKEEPING = {"sites": ("pos", "graphics"), "links": ("id", "key"), "demands": ()}
_OF_LINES = ("courses", "ends")
"""What a map's reader leaves for the joining of lines."""


def row_tables(tables: Tables, place: str, context: Context, literal: bool = False) -> Recognised:
    form = "literal" if literal else "map" if tables.map else "rows" if tables.graph is None else "graph"
    if tables.map and tables.links and context.settings.get("coordinates") != "planar":
        context.units.state(KILOMETRE, f"{place}, a map")
    graph = tables.graph or {}
    given = {"sites": tables.nodes, "links": tables.links, "demands": [*tables.demands, *demands_of(graph, place)]}
    read, ends, said = dict[str, list[Row]](), list[Row](), list[str]()
    for kind, rows in given.items():
        if rows:
            table, keys = _table(rows, _said_of_all(graph), place, context)
            ends += _recognise(table, kind, form)
            read[kind] = _rows(table, rows, keys, kind, form)
            told = [each for each in table.said if each not in ("id", "source", "target")]
            junctions = sum(row.values.get("junction") is True for row in rows) if kind == "sites" else 0
            said.append(counted(len(rows) - junctions, "lines" if form == "map" and kind == "links" else kind, told))
            said += [counted(junctions, "junctions", ())] if junctions else []
    nodes, links = read.get("sites", []), None if tables.links is None else read.get("links", [])
    if form == "graph":  # with no edges, every pair is a candidate
        links = in_order(links, nodes) if links else None
    if tables.parameters:
        said.append(f"parameters ({', '.join(tables.parameters)})")
    context.readings.append(f"{place}: {'; '.join(said) or 'nothing'}")
    rest: dict[str, Any] = vars(tables) | {"nodes": nodes, "links": links, "demands": read.get("demands", [])}
    return Recognised(**rest, form=form, ends=ends)


def _recognise(table: Table, kind: str, form: str) -> list[Row]:
    """Returns the sites that a table of links places."""
    recognise(table, kind, literal=form == "literal")
    if form != "map":
        refuse_missing(table, kind)
    if form in ("graph", "map"):
        point_out_misplaced(table, kind)
    if form in ("graph", "map") and kind == "links":
        point_out_nested(table, skipped=_OF_LINES)
    if form == "graph" and table.read.keys() & {"lon", "lat"}:  # then x and y are only where a drawing put the node
        table.read = {key: values for key, values in table.read.items() if key not in ("x", "y")}
        table.said = [each for each in table.said if not re.match(r"[xyXY]\b", each)]
    if form == "map" and "ends" in table.headers:  # the reader has named the ends, if only one
        table.read |= {key: table.names(at) for at, key in enumerate(table.headers) if key in ("source", "target")}
    return sites_at_ends(table) if kind == "links" and form in ("rows", "graph") else []


def counted(count: int, kind: str, how: Sequence[str]) -> str:
    return f"{count:,} {kind if count != 1 else kind.removesuffix('s')}" + (f" ({', '.join(how)})" if how else "")


def _said_of_all(graph: Mapping[str, Any]) -> dict[str, Any]:
    """A graph's own attributes that hold for each row, as a column of one value would."""
    words = ("crs", "srid", "epsg", "unit", "units", "currency")
    said = {key: x for key, x in graph.items() if isinstance(key, str) and set(heading(key).words[-1:]) & set(words)}
    return said | ({"length_unit": "m"} if "osmnx" in str(graph.get("created_with")).lower() else {})


def _table(rows: Sequence[Row], of_all: Mapping[str, Any], place: str, context: Context) -> tuple[Table, list[Any]]:
    entries = [row.values for row in rows]
    keys = list(dict.fromkeys(chain(chain.from_iterable(entries), of_all)))

    @cache
    def column(at: int) -> list[Any]:
        key, default = keys[at], of_all.get(keys[at])
        cells = [entry.get(key, default) for entry in entries]
        if any(issubclass(kind, np.generic) for kind in set(map(type, cells))):
            return [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
        return cells

    places = [row.place for row in rows]
    return Table(context=context, place=place, places=places, headers=list(map(str, keys)), column=column), keys


def _rows(table: Table, rows: list[Row], keys: Sequence[Any], kind: str, form: str) -> list[Row]:
    free = form in ("graph", "map")
    # A plugin's problem may read its reader's keys, so there a plain key stays even though we took it for one of ours.
    gone = {key for key in keys if key in table.read or key in ROLES[kind]}
    gone |= {keys[at] for at in table.taken if free or heading(table.headers[at]).notes}
    if form == "graph":
        gone |= {key for key in keys if key in _BOOKKEEPING[kind]}
    only_ours = gone == table.read.keys() and len(table.taken) == len(gone) and (not free or len(gone) == len(keys))
    if only_ours and _is_unchanged(table):
        return rows  # the usual case of a format with fixed keys, and far quicker
    names = list(table.read)
    cells = zip(*table.read.values(), strict=True) if names else [()] * len(rows)
    made = [dict(zip(names, values, strict=True)) for values in cells]
    unlabelled = "label" not in keys and "label" not in names
    for values, row in zip(made, rows, strict=True) if len(gone) < len(keys) else ():
        others = ((key, value) for key, value in row.values.items() if key not in gone)
        values.update(_plain(others, form, unlabelled) if free else others)
    return [Row(row.place, values) for row, values in zip(rows, made, strict=True)]


def _is_unchanged(table: Table) -> bool:
    pairs = ((values, table.column(table.headers.index(key))) for key, values in table.read.items())
    return all(all(map(operator.is_, values, cells)) for values, cells in pairs)


def _plain(items: Iterator[tuple[Any, Any]], form: str, unlabelled: bool) -> Iterator[tuple[str, Any]]:
    """Free attributes, less those that are not plain values. In them NaN is a gap."""
    for key, value in items:
        key = "label" if unlabelled and key in ("Label", "LABEL") else str(key)
        if key == "label" and value is not None:
            value = tidy(str(value[-1] if isinstance(value, list) and value else value)) or None
        elif isinstance(value, str):
            gap = not value.strip() or (value in ("NaN", "NAN") and key not in NAMES)
            value = None if gap else value if key in NAMES else number_if_it_is(value.strip())
        elif isinstance(value, np.generic):
            value = value.item()
        if (key and isinstance(value, str | int | float) and value == value) or (form == "map" and key in _OF_LINES):
            yield key, value
