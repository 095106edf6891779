"""The one place that turns bytes into text, and the one that replaces a file."""

import codecs
import json
import os
import re
import secrets
import shutil
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from .errors import InputError, shown, warn
from .limits import refuse_past_limit

PathLike = str | os.PathLike[str]

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class Source:
    """An input file. Each method raises `InputError` with the place and the cause."""

    path: Path

    def __str__(self) -> str:
        return str(self.path)

    def data(self) -> bytes:
        try:
            refuse_past_limit(self.path.stat().st_size, "bytes", str(self))
            return self.path.read_bytes()
        except OSError as error:
            raise InputError(f"{self}: cannot be read: {_cause(error)}") from None

    def text(self) -> str:
        """The decoded content, with every kind of line end as a newline."""
        text = self._decode(self.data()).lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise InputError(f"{self}: not a text file")
        if not text.strip():
            raise InputError(f"{self}: the file is empty")
        return re.sub(r"\r+\n?", "\n", text)

    def json(self) -> Any:
        text = self.text()
        try:
            content = json.loads(text, object_pairs_hook=_without_repeats)
            if "\\ud" in text.lower():
                json.dumps(content, ensure_ascii=False).encode()  # half a surrogate pair could never be written
        except json.JSONDecodeError as error:
            at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
            cause = "the file ends too early; is it cut off?" if at_end else error.msg
            raise InputError(f"{self}, line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
        except RecursionError:
            raise InputError(f"{self}: the JSON is nested too deeply") from None
        except ValueError as error:
            raise InputError(f"{self}: not valid JSON: {error}") from None
        return content

    def toml(self) -> dict[str, Any]:
        text = self.text()
        try:
            return tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self}: not valid TOML: {error}") from None

    def _decode(self, data: bytes) -> str:
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
        try:
            return data.decode(marked or "utf-8")
        except UnicodeDecodeError as error:
            if marked or b"\0" in data:
                raise InputError(f"{self}, byte {error.start}: not {marked or 'utf-8'} text") from None
            line = data.count(b"\n", 0, error.start) + 1
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise InputError(f"{self}, line {line}: unknown text encoding; save the file as UTF-8") from None
        warn(f"{self}, line {line}: not UTF-8, so read as Windows-1252. If names look wrong, save the file as UTF-8.")
        return text


def _unmarked_utf16(data: bytes) -> str | None:
    """Our formats begin with ASCII, which in UTF-16 has a zero in every second byte."""
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get("".join("x" if byte else "0" for byte in data[:4]))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        repeated = next(key for key, following in pairwise(keys) if key == following)
        raise ValueError(f"the key {shown(repeated)} stands twice in {shown(content)}")
    return content


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def refuse_other_format(content: Any, name: str, newest: int, place: str) -> None:
    """Check the `format` and `version` with which our JSON files begin."""
    found = content.get("format") if isinstance(content, dict) else None
    if found != name:
        it_has = f"its format is {shown(found)}" if found else f'it lacks "format": "{name}"'
        raise InputError(f"{place}: not a {name} file: {it_has}")
    version = content.get("version")
    if type(version) not in (int, float) or not version >= 1:
        raise InputError(f"{place}: version must be a number from 1, not {shown(version)}")
    if version > newest:
        raise InputError(f"{place}: version {version} needs a newer Linkwright; this one reads up to version {newest}")


def refuse_unwritable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail now, before any work, if `write_atomically` would fail later or would destroy an input."""
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path}: cannot be written: it is not a plain file")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path}: cannot be written: it is read-only")
            if any(each.exists() and path.samefile(each) for each in inputs):
                raise InputError(f"{path}: cannot be written: it is also an input")
        elif not path.resolve().parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
        draft = _draft_beside(path)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    draft = _draft_beside(path)
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None
    finally:
        draft.unlink(missing_ok=True)


def _draft_beside(path: Path) -> Path:
    return path.resolve().with_name(f".linkwright-{secrets.token_hex(6)}.tmp")
