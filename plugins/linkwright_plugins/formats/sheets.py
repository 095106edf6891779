"""A header and rows of text into sites, links or demands."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from linkwright import InputError, Row, Tables, warn
from linkwright.errors import nearest, shown

_SYNONYMS = {
    "id": "id node site node_id site_id name node_name site_name city label",
    "source": "source from src origin a a_end from_node from_site node_a site_a",
    "target": "target to dst dest destination z b z_end b_end to_node to_site node_z site_z node_b site_b",
    "x": "x",
    "y": "y",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "length": "length distance dist km length_km distance_km",
    "cost": "cost price",
    "traffic": "traffic demand volume",
}
_TEXT = ("id", "source", "target")
_NAMES = {"links": "link|edge|fib(er|re)|cable|span|candidate|topolog", "demands": "demand|traffic|flow|commodit|pair"}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+([eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Line(NamedTuple):
    place: str
    cells: list[str]


def header_of(cells: Sequence[str]) -> list[str] | None:
    """The keys that the cells stand for, if they are a header."""
    keys = [re.sub(r"\W+", "_", re.sub(r"\(.*?\)|\[.*?\]", "", cell).strip().lower()).strip("_") for cell in cells]
    for key, synonyms in _SYNONYMS.items():
        if found := next((word for word in synonyms.split() if word in keys), None):
            keys = [key if each == found else each for each in keys]
    return keys if "id" in keys or {"source", "target"} <= set(keys) else None


def read_sheet(lines: Sequence[Line], name: str, may_have_decimal_commas: bool) -> Tables:
    header, *body = lines
    keys = header_of(header.cells) or []
    kind = _kind(keys, name, header.place)
    if kind != "nodes":
        keys = ["name" if key == "id" and "name" not in keys else key for key in keys]
    _check_header(keys, kind, header.place)
    if body and re.fullmatch(r"(grand )?(total|sum)s?:?", body[-1].cells[0], re.IGNORECASE) and kind == "nodes":
        warn(f"{body.pop().place}: taken for a row of totals and left out. If it is a site, move it up.")
    if not body:
        raise InputError(f"{header.place}: the header has no rows under it")
    for line in body:
        _check_width(line, keys)
    numbers = [
        (line.place, cell) for line in body for key, cell in zip(keys, line.cells, strict=False) if key not in _TEXT
    ]
    commas = may_have_decimal_commas and _has_decimal_commas(numbers)
    rows = [
        Row(line.place, {key: _value(key, cell, commas) for key, cell in zip(keys, line.cells, strict=False) if cell})
        for line in body
    ]
    return Tables(links=rows) if kind == "links" else Tables(nodes=rows) if kind == "nodes" else Tables(demands=rows)


def _kind(keys: Sequence[str], name: str, place: str) -> str:
    ends = [key for key in ("source", "target") if key in keys]
    if len(ends) < 2:
        return "nodes"
    by_header = ["links"] * ("length" in keys or "cost" in keys) + ["demands"] * ("traffic" in keys)
    by_name = [kind for kind, pattern in _NAMES.items() if re.search(pattern, name.lower())]
    for kinds in by_header, by_name:
        if len(kinds) == 1:
            return kinds[0]
    raise InputError(
        f"{place}: cannot tell whether these are links or demands. Put 'links' or 'demands' in the file's name, or "
        "give links a length or cost column and demands a traffic column."
    )


def _check_header(keys: Sequence[str], kind: str, place: str) -> None:
    for key in filter(None, keys):
        if keys.count(key) > 1:
            raise InputError(f"{place}: two columns are called '{key}'")
    wanted = {"nodes": ["lon", "lat"], "links": ["length", "cost"], "demands": ["traffic"]}[kind]
    for key in (key for key in wanted if key not in keys):
        for word in _SYNONYMS[key].split():
            if typo := nearest(word, (each for each in keys if each not in _SYNONYMS), likeness=0.8):
                warn(f"{place}: the column '{typo}' is not used. Did you mean '{key}'?")
                break


def _check_width(line: Line, keys: Sequence[str]) -> None:
    named = max(at for at, key in enumerate(keys) if key) + 1
    if len(line.cells) < named:
        raise InputError(
            f"{line.place}: {len(line.cells)} of the header's {named} fields; is the file cut off? "
            "An empty field still needs its delimiter."
        )
    if any(line.cells[named:]):
        raise InputError(f"{line.place}: more fields than the header's {named}; put quotes round a value with a comma")


def _has_decimal_commas(cells: Sequence[tuple[str, str]]) -> bool:
    """Whether the table writes 1,5 for one and a half. Where 1,500 could be either, nothing is guessed."""
    commas = [(place, cell) for place, cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    points = [(place, cell) for place, cell in cells if "." in cell and _PLAIN.fullmatch(cell)]
    if commas and (points or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)):
        place, cell = commas[0]
        raise InputError(
            f"{place}: cannot tell whether the comma in {shown(cell)} marks decimals or thousands. "
            "Write all numbers with one decimal mark and no thousands separator."
        )
    return bool(commas)


def _value(key: str, cell: str, decimal_commas: bool) -> Any:
    if key in _TEXT:
        return cell
    if re.fullmatch(r"[-+]?(0|[1-9]\d{0,17})", cell):
        return int(cell)
    text = cell.replace(",", ".") if decimal_commas else cell
    is_code = key not in _SYNONYMS and re.fullmatch(r"0\d+", cell)  # such as the postcode 01234
    return float(text) if _PLAIN.fullmatch(text) and not is_code else cell
