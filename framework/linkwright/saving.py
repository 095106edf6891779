"""Writing instances and results, in the format that a file's extension names."""

from collections.abc import Iterable
from pathlib import Path

from .errors import InputError, suggest
from .files import refuse_unwritable, write_atomically
from .instance import Instance
from .json_layout import json_bytes
from .parts import Part
from .registry import only, registry
from .result import Result


def prepare_result(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    _writer(path)
    refuse_unwritable(path, inputs)


def save_result(result: Result, instance: Instance, path: Path) -> None:
    write_atomically(path, _writer(path)(result, instance))


def save_instance(instance: Instance, path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() != ".json":
        raise InputError(f"{path}: an instance is written as JSON, so the name must end in .json")
    refuse_unwritable(path, inputs)
    try:
        content = json_bytes(instance.to_dict())
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: a parameter or attribute cannot be stored as JSON: {error}") from None
    write_atomically(path, content)


def _writer(path: Path) -> Part:
    writers, suffix = registry().parts("writer"), path.suffix.lower()
    if writer := only([each for each in writers if suffix in each.fits], "writer"):
        return writer
    known = (each for writer in writers for each in writer.fits)
    raise InputError(f"{path}: cannot tell the format from the extension '{suffix}'. {suggest(suffix, known)}")
