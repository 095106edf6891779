"""Writing instances and results, in the format that a file's extension names."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..checking import rechecked
from ..collector import collector_paused
from ..errors import InputError, PartError, suggest, warn
from ..files.json_layout import json_bytes
from ..files.source import refuse_unwritable, write_atomically
from ..inputs.loading import as_instance
from ..model.instance import Instance
from ..model.part import Part
from ..model.result import StoredResult
from ..parts.registry import only, registry


def prepare_result(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the search, a file that could not be written after it."""
    _writer(path)
    refuse_unwritable(path, inputs)


def save_result(result: StoredResult, instance: Instance, path: Path) -> None:
    write_atomically(path, rendered(result, instance, path))


def save_each(result: StoredResult, instance: Instance, paths: Iterable[Path]) -> dict[Path, str]:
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


def spared(result: StoredResult, paths: Iterable[Path]) -> list[Path]:
    """A result with no design must not take the place of an earlier one."""
    kept = [path for path in paths if not result.designs and path.exists() and path.stat().st_size]
    for path in kept:
        warn(f"{path} is left as it was, since there is no design to write")
    return kept


def write(result: StoredResult, source: Any, path: Path) -> None:
    """`Result.write`."""
    inputs = source if isinstance(source, list | tuple) else [source]
    prepare_result(path, [Path(each) for each in inputs if isinstance(each, str | os.PathLike)])
    if source is not None:
        instance = as_instance(source, result.problem, result.parameters)
        result, faults = rechecked(result, instance)
        if faults:
            raise InputError(f"{path}: not written: the result is not valid for {instance.place}: {faults[0]}")
        save_result(result, instance, path)
    elif result._solved:
        save_result(result, result._solved, path)
    elif _is_json(path):
        write_atomically(path, json_bytes(result.to_dict()))
    else:
        raise InputError(f"{path}: a result file holds no sites, so give the inputs too: write(path, instance=...)")


@collector_paused()
def rendered(result: StoredResult, instance: Instance, path: Path) -> bytes:
    """What the file would hold. Whatever goes wrong in a writer is named with it."""
    writer = _writer(path)
    try:
        content = writer(result, instance)
    except (InputError, PartError) as error:
        raise type(error)(f"{path}: not written: {error}") from error.__cause__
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
