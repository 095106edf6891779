"""Warnings about columns that look like a length, a price or traffic, and are not used."""

import re
import shlex
from collections.abc import Collection, Mapping
from typing import Any

from ...errors import warn
from .. import columns
from ..columns import LOOKALIKE, PLAIN, VAGUE, heading
from ..units import quantity_of
from .numerals import unit_of
from .table import Table, is_filled

_OTHER_WAY = frozenset({"reverse", "return", "back", "backward", "upstream", "downstream"})
_HINTS = {
    "length": re.compile("footage|meterage|metrage|kilometrage"),
    "cost": re.compile("(fee|tariff|budget|quote|rent|rental|charge|expense)s?|opex|nrc|mrc"),
}
"""Words that are worth a warning only where no other column plays the role."""
_MISPLACED = {
    ("links", "traffic"): "read as links, so its traffic makes no demands. Give '{0}' in a table of demands",
    ("sites", "traffic"): "'{0}' is not used, since traffic is between two sites. Give it in a table of demands",
    ("sites", "cost"): "'{0}' is not used. If it is the price of a relay, use {1}",
}


def advice(role: str, header: str) -> str:
    return f"--set columns.{role}={shlex.quote(header)}"


def point_out_unused(table: Table, key: str) -> None:
    alike = {at: likeness for likeness, at in columns.amounts(table.headers, key)}
    if key not in table.read:
        alike = dict.fromkeys(_by_content(table, key), VAGUE) | alike
    for at, likeness in alike.items():
        if at not in table.taken and _matters(table, key, at, likeness):
            warn(f"{table.place}: '{table.headers[at]}' is not used{_remedy(table, key, at, likeness)}.")


def _by_content(table: Table, key: str) -> list[int]:
    """A label such as `12 km`, a header such as `Fee`, or all that a table of demands has beside their ends."""
    if key != "traffic":
        texts = (at for at in table.free() if table.origin or "label" in table.headers[at].lower())
        hinted = [at for at in table.free() if any(map(_HINTS[key].fullmatch, heading(table.headers[at]).words))]
        return [at for at in texts if _measures(table.sample(at), key)] + hinted
    rest = [at for at in table.free() if table.headers[at] and not columns.is_code(table.headers[at])]
    return rest if len(rest) == 1 and not table.context.attribute(table.headers[rest[0]]) else []


def _measures(cell: Any, key: str) -> bool:
    unit = unit_of(cell)
    return bool(unit and unit.quantity == quantity_of(key))


def _matters(table: Table, key: str, at: int, likeness: int) -> bool:
    header = table.headers[at]
    if key in table.read and (likeness == VAGUE or heading(header).per):
        return False
    has_better = table.read.keys() & {"length", "course"} or "courses" in table.headers
    if (has_better and re.match("shape(st)?le", heading(header).stem)) or not table.holds_numbers(at):  # a GIS adds it
        return False
    if (first := table.headers.index(header)) in table.taken:
        return any(is_filled(b) and a != b for a, b in zip(table.column(first), table.column(at), strict=True))
    return not (likeness == VAGUE and key == "length" and table.is_all_ones(at))


def _remedy(table: Table, key: str, at: int, likeness: int) -> str:
    header = table.headers[at]
    found = heading(header)
    if found.per:
        return f", since a link's cost is its whole price. To multiply it by the length, use {advice(key, header)}"
    if key in table.read and _OTHER_WAY & set(found.words):
        return ". Give each direction a row of its own"
    if table.headers.index(header) in table.taken:
        return " a second time: only the first column of that name is"
    is_slip = likeness in (PLAIN, LOOKALIKE) and len(found.words) == 1 and not found.unit and key not in table.read
    guess = f"Did you mean '{key}'? " if is_slip else ""
    return f". {guess}If it is the {key}, use {advice(key, header)}"


def point_out_nested(table: Table, skipped: Collection[str]) -> None:
    """Of the links of a graph or a map, for a length or cost that lies within another attribute."""
    for at in (at for at in table.free() if table.headers[at] not in skipped):
        inner = list(map(str, sample)) if isinstance(sample := table.sample(at), Mapping) else []
        for key in (
            key for key in ("length", "cost") if key in columns.roles(inner, "links") and key not in table.read
        ):
            warn(f"{table.place}: the {key} within '{table.headers[at]}' is not used. Give it as the link's own.")


def point_out_status(table: Table) -> None:
    """Which of a planner's words mean that a link is built is for them to say."""
    for at in [] if "existing" in table.read or table.context.declined("existing") else table.free():
        header = table.headers[at]
        if re.search("status|state|type", header.lower()) and "existing" in (str(x).lower() for x in table.column(at)):
            warn(f"{table.place}: '{header}' is not used. To keep links at no cost, give them 'existing' as yes.")


def point_out_risk(table: Table) -> None:
    """It may name a duct, or only rate a danger."""
    for at in [] if "risks" in table.read or table.context.declined("risks") else table.free():
        if heading(header := table.headers[at]).words == ("risk",):
            warn(f"{table.place}: '{header}' is not used. If it names what links share, use {advice('risks', header)}.")


def point_out_misplaced(table: Table, kind: str) -> None:
    """Warn of traffic in a table of sites or links, and of a price among sites, since no problem of ours reads them."""
    for (where, key), remedy in _MISPLACED.items():
        if where != kind or (key == "cost" and "relay_cost" in table.read):
            continue
        alike = (at for likeness, at in columns.amounts(table.headers, key) if likeness < VAGUE)
        for at in alike:
            header = table.headers[at]
            # Our own outputs count the demands at each site and on each link, beside these other counts.
            is_count = header == "demands" and not {"links", "failure_cuts"}.isdisjoint(table.headers)
            if at not in table.taken and table.holds_numbers(at) and not is_count:
                warn(f"{table.place}: {remedy.format(header, advice('relay_cost', header))}.")
                break
