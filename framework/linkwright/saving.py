"""Writing instances and results, in the format that a file's extension names."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .errors import InputError, PartError, suggest
from .files import refuse_unwritable, write_atomically
from .instance import Instance
from .json_layout import json_bytes
from .loading import as_instance
from .parts import Part
from .registry import only, registry
from .result import Result


def prepare_result(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    _writer(path)
    refuse_unwritable(path, inputs)


def save_result(result: Result, instance: Instance, path: Path) -> None:
    write_atomically(path, rendered(result, instance, path))


def save_each(result: Result, instance: Instance, paths: Iterable[Path]) -> dict[Path, str]:
    """Write every file that can be written, and say why the others were not.

    The result file comes first, since the rest can be made from it.
    """
    failed = {}
    for path in sorted(paths, key=lambda path: not _is_json(path)):
        try:
            save_result(result, instance, path)
        except (InputError, PartError) as error:
            failed[path] = str(error)
    return failed


def write(result: Result, source: Any, path: Path) -> None:
    """`Result.write`."""
    prepare_result(path, ())
    instance = result._solved if source is None else as_instance(source, result.problem, result.parameters)
    if instance:
        save_result(result, instance, path)
    elif _is_json(path):
        write_atomically(path, json_bytes(result.to_dict()))
    else:
        raise InputError(f"{path}: a result file holds no sites, so give the inputs too: write(path, instance=...)")


def rendered(result: Result, instance: Instance, path: Path) -> bytes:
    """What the file would hold. Whatever goes wrong in a writer is named with it."""
    writer = _writer(path)
    try:
        content = writer(result, instance)
    except InputError as error:
        raise InputError(f"{path}: not written: {error}") from None
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise PartError(f"{path}: not written: the writer '{writer.name}' failed: {cause}") from error
    if not isinstance(content, bytes):
        raise PartError(f"{path}: not written: the writer '{writer.name}' gave {type(content).__name__}, not bytes")
    return content


def save_instance(instance: Instance, path: Path, inputs: Iterable[Path] = ()) -> None:
    if not _is_json(path):
        raise InputError(f"{path}: an instance is written as JSON, so the name must end in .json")
    refuse_unwritable(path, inputs)
    try:
        content = json_bytes(instance.to_dict())
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: a parameter or attribute cannot be stored as JSON: {error}") from None
    write_atomically(path, content)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _writer(path: Path) -> Part:
    writers, suffix = registry().parts("writer"), path.suffix.lower()
    if writer := only([each for each in writers if suffix in each.fits], "writer"):
        return writer
    known = (each for writer in writers for each in writer.fits)
    raise InputError(f"{path}: cannot tell the format from the extension '{suffix}'. {suggest(suffix, known)}")
