"""Which column of a table plays which role, by its header and its content."""

from collections.abc import Collection, Mapping

from ...errors import warn
from .. import columns
from ..columns import AMOUNTS, LOOKALIKE, NAMES, PLAIN, ROLES, VAGUE, heading
from ..tables import RATE
from ..units import quantity_of
from .coordinates import wkt_of
from .naming import name_ends, name_sites
from .numerals import whole_if_it_is
from .placing import POSITION_ROLES, coordinate_columns, place_sites
from .table import Table, is_gap
from .unused import advice, point_out_risk, point_out_status, point_out_unused

_OURS = {key for keys in ROLES.values() for key in keys} | set(POSITION_ROLES)
"""Any other role is that of an attribute, which a table of any kind may have."""


def recognise(table: Table, kind: str, *, literal: bool = False) -> None:
    """Fill `table.read`. A `literal` table is an instance file's, in which another key may be a problem's own."""
    chosen = _chosen(table, kind)
    own = _own_columns(table, chosen, literal)
    amounts = [(at, key) for key in AMOUNTS[kind] for at in _amount_columns(table, key, chosen, own.values(), literal)]
    if kind == "sites":
        table.learn_decimal_marks(coordinate_columns(table))
        place_sites(table, chosen, literal)
        name_sites(table, chosen)
    else:
        table.learn_decimal_marks(amounts)
        name_ends(table, chosen)
    amounts += [(at, key) for key, at in own.items() if quantity_of(key)]
    for at, key in sorted(amounts):  # from left to right, since the first unit stated counts
        if literal and key not in chosen:
            table.put(key, list(table.column(at)), [at])
        else:
            _put_amount(table, key, at)
    for key, at in own.items():
        if key not in table.read:
            _put_attribute(table, key, at)
    if kind == "links" and "course" not in table.read and not literal:
        _find_course(table)
    if kind == "links" and not literal:
        point_out_status(table)
        point_out_risk(table)
    for key in AMOUNTS[kind]:
        settled = key in chosen or table.context.declined(key) or (literal and key in table.read)
        if not settled:
            point_out_unused(table, key)


def _chosen(table: Table, kind: str) -> dict[str, int]:
    """The columns that the user has given a role in this kind of table."""
    possible = {*ROLES[kind], *(POSITION_ROLES if kind == "sites" else ())}
    named = table.context.chosen(table.headers)
    chosen = {role: at for role, at in named.items() if role in possible or role not in _OURS}
    table.context.note(table.headers, list(chosen))
    table.taken.update(chosen.values())
    return chosen


def _own_columns(table: Table, chosen: Mapping[str, int], literal: bool) -> dict[str, int]:
    """Those that a problem reads. Of several for one attribute, that which is spelt our way comes first."""
    own = {role: at for role, at in chosen.items() if role not in _OURS}
    attribute = table.context.attribute
    for at, header in sorted(enumerate(table.headers), key=lambda each: each[1] != attribute(each[1])):
        key = None if literal or at in table.taken or heading(header).per else attribute(header)
        if not key or key == "label" or key in chosen or table.context.declined(key):
            continue
        first = own.setdefault(key, at)
        if first != at and not table.fill(first, at) and table.column(first) != table.column(at):
            warn(f"{table.place}: '{header}' is not used, since '{table.headers[first]}' is the {key}")
    return own


def _amount_columns(
    table: Table, key: str, chosen: Mapping[str, int], own: Collection[int], literal: bool
) -> list[int]:
    """The likeliest, and any that only fill its gaps: one tool's `length` and another's `weight`."""
    if key in chosen:
        return [chosen[key]]
    if table.context.declined(key):
        return []
    if literal:
        return [at for at, header in enumerate(table.headers) if header == key]
    alike = {at: likeness for likeness, at in columns.amounts(table.headers, key) if likeness < LOOKALIKE}
    free = [at for at in alike if at not in table.taken and at not in own]
    numeric = [at for at in free if table.holds_numbers(at)]
    found: list[int] = []
    for at in free:
        header = table.headers[at]
        if at not in numeric:
            # Text under a plain header is a fault to report, but `Demand` beside `Gbps` heads the demands' names.
            heads_names = key == "traffic" and numeric and header != key
            if alike[at] == PLAIN and not found and not heads_names:
                found.append(at)
        elif alike[at] == VAGUE and key == "length" and table.is_all_ones(at):
            if not found:
                default = f"'{header}' is 1 on every link, so it is taken for a default and not for the length"
                warn(f"{table.place}: {default}. If it is the length, use {advice(key, header)}.")
        elif not any(table.overlap(at, other) for other in found):
            found.append(at)
    return found


def _put_amount(table: Table, key: str, at: int) -> None:
    values, note = table.amounts(at, key)
    if key not in _OURS and table.origin:
        values = list(map(whole_if_it_is, values))
    elif key not in _OURS:
        values = [None if is_gap(value) else value for value in values]
    if key == "cost" and heading(table.headers[at]).per:
        key = RATE
    if key in table.read:
        values = [value if first is None else first for first, value in zip(table.read[key], values, strict=True)]
    table.put(key, values, [at], note)


def _put_attribute(table: Table, key: str, at: int) -> None:
    if key == "course":
        values = [wkt_of(cell, "LINESTRING") or cell for cell in table.names(at)]
    elif key in NAMES:
        values = table.names(at)
        texts = "".join(value for value in values if isinstance(value, str)) if key == "risks" else ""
        if "," in texts and ";" not in texts:
            warn(f"{table.place}: a comma does not separate risks. If it is meant to, write a semicolon.")
    else:
        numbers = table.numbers(at, None)
        if not numbers.has_text:
            table.settled(at, None)
        values = [None if is_gap(value) else whole_if_it_is(value) for value in numbers.read()]
    table.put(key, values, [at])


def _find_course(table: Table) -> None:
    for at in table.free():
        if table.may_hold_shapes(at) and wkt_of(table.sample(at), "LINESTRING"):
            table.put("course", [wkt_of(cell, "LINESTRING") for cell in table.column(at)], [at])
            return
