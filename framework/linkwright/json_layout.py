"""How our JSON files are laid out."""

import json
from typing import Any


def json_bytes(content: Any) -> bytes:
    """JSON with a line for each site, link or route, which reads and compares well."""
    return (_laid_out(content, "") + "\n").encode()


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and (not indent or any(map(_is_table, value.values()))):
        lines = (f"{inner}{_compact(key)}: {_laid_out(each, inner)}" for key, each in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_table(value):
        return "[\n" + ",\n".join(inner + _laid_out(each, inner) for each in value) + f"\n{indent}]"
    return _compact(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
