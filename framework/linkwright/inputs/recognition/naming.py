"""The columns that name sites: their ids and labels, and the ends of links and demands."""

from collections.abc import Mapping, Sequence

from ...errors import InputError, warn
from .. import columns
from ..columns import OTHER_NAMES, heading, plain_word
from .table import Table, is_filled

_DITTO = frozenset({'"', "''", "\u201d", "\u3003", "ditto", "Ditto"})


def name_ends(table: Table, chosen: Mapping[str, int]) -> None:
    headers = table.free_headers(also=[chosen.get("source"), chosen.get("target")])
    ends = columns.ends(headers)
    found = {"source": ends.source, "target": ends.target} if ends else {}
    if not ends and chosen.keys() & {"source", "target"}:  # then one end that looks like one will do
        sides = ((columns.side_of(header), at) for at, header in reversed(list(enumerate(headers))))
        found = {side: at for side, at in sides if side and at not in chosen.values()}
    for key in "source", "target":
        if (at := chosen.get(key, found.get(key))) is not None and not table.context.declined(key):
            _put_names(table, key, at)
            _point_out_ditto(table, key)
            table.ends_by |= {word for word in heading(table.headers[at]).words if word in ("id", "name", "label")}
    if {"source", "target"} <= table.read.keys():
        for source, target in columns.about_ends(table.free_headers()):
            _point_out_namesakes(table, {"source": source, "target": target})


def _point_out_ditto(table: Table, key: str) -> None:
    if table.origin and not _DITTO.isdisjoint(names := table.read[key]):
        row = next(row for row, name in enumerate(names) if name in _DITTO)
        warn(f"{table.places[row]}: {names[row]} is read as a site's name. If it means the site above, write that out.")


def _point_out_namesakes(table: Table, beside: Mapping[str, int]) -> None:
    first: dict[str, str] = {}
    for key, at in beside.items():
        for name, where, place in zip(table.read[key], table.names(at), table.places, strict=True):
            if is_filled(where) and (other := first.setdefault(str(name), str(where))) != str(where):
                warn(
                    f"{place}: '{name}' of {where} and of {other} is taken for one site. If there are two, rename one."
                )
                return


def name_sites(table: Table, chosen: Mapping[str, int]) -> None:
    headers = table.free_headers()
    usual, others = columns.ids(headers)
    at = chosen["id"] if "id" in chosen else _id_column(table, usual, others)
    if at is None and table.origin:
        numbered = "no column names the sites, so they are numbered from 1"
        warn(f"{table.place}: {numbered}. If one does, use --set columns.id=HEADER.")
        table.read["id"] = [str(number + 1) for number in range(len(table.places))]
        table.said.insert(0, "numbered")
    if at is None:
        return
    _put_names(table, "id", at)
    table.said.insert(0, table.said.pop())
    labelled = "label" in chosen or any(plain_word(header) in OTHER_NAMES for header in table.free_headers())
    names = usual + [each for each in others if heading(headers[each]).stem.endswith("name")]
    names = [each for each in names if each not in table.taken and heading(headers[each]).words != ("id",)]
    if table.origin and names and not labelled:  # as in Node ID, Node name
        table.put("label", table.names(names[0]), names[:1])


def _id_column(table: Table, usual: Sequence[int], others: Sequence[int]) -> int | None:
    """Names that repeat yield to a column that tells the sites apart. Ids that repeat are a fault."""
    words = [heading(table.headers[at]).words for at in usual]
    if words[:2] == [("id",), ("id",)] and not _tells_apart(table, usual[0]) and _tells_apart(table, usual[1]):
        return usual[1]  # the first is that of the whole network
    if usual and (words[0][-1].endswith("id") or _tells_apart(table, usual[0])):
        return usual[0]
    candidates = [*usual, *others]
    texts = [] if usual else [at for at in table.free() if table.headers[at] and not table.holds_numbers(at)]
    at = next((at for at in candidates + texts if _tells_apart(table, at)), None)
    if at is None:
        return candidates[0] if candidates else None
    if usual:
        first, second = table.headers[usual[0]], table.headers[at]
        warn(f"{table.place}: '{first}' does not tell the sites apart, so their ids are those under '{second}'")
    return at


def _tells_apart(table: Table, at: int) -> bool:
    names = table.names(at)
    return all(map(is_filled, names)) and len(set(map(str, names))) == len(names)


def _put_names(table: Table, key: str, at: int) -> None:
    table.take_twins(at, key)
    table.put(key, table.names(at), [at])


def refuse_missing(table: Table, kind: str) -> None:
    for key in ["id"] if kind == "sites" else ["source", "target"]:
        if key not in table.read:
            raise InputError(f"{table.places[0]}: '{key}' is missing; name its column by --set columns.{key}=HEADER")
