"""Compiled kernels on disk: a file for each, named by a digest of all that went into it, and checked when read.

They are looked for in the user's cache, and then among those that were compiled when the package was built.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from llvmlite import binding
from numba.core import caching, compiler, runtime, serialize, sigutils

from .fingerprints import fingerprint

_FORMAT = 2
"""Raise it when a file's content changes, or the way in which kernels are compiled."""
_DIGEST_BYTES = 32
SHIPPED = Path(__file__).with_name("shipped")
_LEVEL_2 = ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")
"""What x86-64-v2 adds to the generic processor. It is about as fast as native. Level 3 serves fewer machines."""


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Stands in for numba's cache of one function."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, sorted(options.items())

    def load_overload(self, signature: Any, context: Any) -> Any:
        content = next(filter(None, map(_read, self._paths(signature, context.codegen()))), None)
        if content is None:
            return None
        # numba would first load its whole compiler, a third of a run's start-up. Compiled code needs only this.
        runtime.rtsys.initialize(context)
        try:
            counts_references, payload = pickle.loads(content)
        except (AttributeError, ImportError):  # it names a class that has since moved
            return None
        return compiler.CompileResult._rebuild(context.subtarget(enable_nrt=counts_references), *payload)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        holds_addresses = compiled.lifted or compiled.library.has_dynamic_globals  # of this process
        if holds_addresses or not (root := cache_root()):
            return
        path = root / self._name(signature, compiled.codegen.magic_tuple())
        with suppress(OSError, pickle.PicklingError):
            content = serialize.dumps((compiled.target_context.enable_nrt, compiled._reduce()))
            partial = path.with_suffix(f".{os.getpid()}")
            partial.write_bytes(hashlib.sha256(content).digest() + content)
            partial.replace(path)

    @cached_property
    def _fingerprint(self) -> str:
        # Taken at the first call and not at import, when names further down the module are still missing.
        # A package is built with the newest NumPy, which a user need not have. Its interface holds for a major version.
        numpy = np.__version__.partition(".")[0]
        versions = _FORMAT, sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, numpy
        settings = numba.config.BOUNDSCHECK, int(numba.config.OPT), self._options
        return fingerprint(self._function, versions, settings)

    def _paths(self, signature: Any, codegen: Any) -> Iterator[Path]:
        target = codegen.magic_tuple()
        if root := cache_root():
            yield root / self._name(signature, target)
        for processor in portable_processors():
            yield SHIPPED / self._name(signature, (target[0], processor, ""))

    def _name(self, signature: Any, target: tuple[str, str, str]) -> str:
        """The target is the system, the processor and its further features."""
        arguments, returned = sigutils.normalize_signature(signature)
        key = fingerprint(self._fingerprint, arguments, returned, target)
        return f"{self._function.__name__.strip('<>')}-{key[:32]}.kernel"


def _read(path: Path) -> bytes | None:
    """Damaged machine code would crash, so it counts as missing."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


@cache
def portable_processors() -> tuple[str, ...]:
    """LLVM's names for the families of processors that this one belongs to, the fastest first."""
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every system
        return ("generic",)
    return ("x86-64-v2", "generic") if all(map(features.get, _LEVEL_2)) else ("generic",)


@cache
def cache_root() -> Path | None:
    """The folder of compiled kernels, or None if it cannot be written."""
    chosen = os.environ.get("LINKWRIGHT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("linkwright")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root
