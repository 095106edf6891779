"""Linkwright's own JSON."""

from typing import Any

import linkwright
from linkwright import InputError, Instance, Result, Row, Source, Tables
from linkwright.errors import shown, suggest
from linkwright.files import refuse_other_format
from linkwright.instance import FORMAT, VERSION
from linkwright.json_layout import json_bytes

_TYPES = {"name": str, "problem": str, "parameters": dict, "nodes": list, "links": list, "demands": list}
_WORDS = {str: "text", dict: "an object", list: "a list"}


@linkwright.part("reader", "instance-json", fits=".json")
def read_instance(source: Source) -> Tables:
    """Linkwright's instance file."""
    content = source.json()
    refuse_other_format(content, FORMAT, VERSION, str(source))
    for key, value in content.items():
        # A misspelt "links" would silently make every pair a candidate.
        if key not in (known := [*_TYPES, "format", "version", "description"]):
            raise InputError(f"{source}: unknown key {shown(key)}. {suggest(key, known)}")
        if key in _TYPES and value is not None and not isinstance(value, _TYPES[key]):
            raise InputError(f"{source}: {key} must be {_WORDS[_TYPES[key]]}, not {shown(value)}")
    return Tables(
        name=content.get("name"),
        problem=content.get("problem"),
        parameters=content.get("parameters") or {},
        nodes=_rows(source, content, "nodes"),
        links=None if content.get("links") is None else _rows(source, content, "links"),
        demands=_rows(source, content, "demands"),
    )


def _rows(source: Source, content: dict[str, Any], key: str) -> list[Row]:
    place = f"{source}, {key}"
    rows = [Row(f"{place}[{number}]", entry) for number, entry in enumerate(content.get(key) or ())]
    for row in rows:
        if not isinstance(row.values, dict):
            raise InputError(f"{row.place}: must be an object, not {shown(row.values)}")
    return rows


@linkwright.part("writer", "result-json", fits=".json")
def write_result(result: Result, instance: Instance) -> bytes:
    """Linkwright's result file."""
    return json_bytes(result.to_dict())
