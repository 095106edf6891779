"""Compiling hot loops with numba, and caching them safely.

Kernels cannot allocate: their callers pass in the arrays that they need. That spares them numba's reference counting,
which otherwise costs more than the work wherever named tuples of arrays are passed from function to function.
"""

import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event, registry, runtime, types

from . import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_compiled_modules: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and should return within some 50 ms."""
    _compiled_modules.add(function.__module__)
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if (root := _cache_root()) and _source(function.__module__) is not None:
        # numba sees a change only in the kernel's own file, so each state of all its sources gets a folder of its own.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / _fingerprint(function.__module__)[:20])
        try:
            compiled._cache = _Cache(function)
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Let kernels call a function, which is compiled into them. Called from Python, it runs as Python."""
    _compiled_modules.add(function.__module__)
    options = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cast(Function, _Routine(function, targetoptions=options))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first load its whole compiler, a third of a run's start-up. Compiled code needs only this.
        runtime.rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Routine(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # numba would compile the function again for each literal and each width of integer that it is called with.
        plain = [types.unliteral(each) for each in arguments]
        wide = [types.int64 if isinstance(each, types.Integer) and each.bitwidth < 64 else each for each in plain]
        return super().get_call_template(tuple(wide), keywords)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)


@cache
def _source(module: str) -> bytes | None:
    try:
        return Path(sys.modules[module].__file__ or "").read_bytes()
    except (KeyError, AttributeError, OSError):  # a notebook or a prompt
        return None


@cache
def _fingerprint(module: str) -> str:
    """A digest of the module, and of the compiled code, named tuples and constants that it imports, at any depth."""
    digest = hashlib.sha256(_source(__name__) or b"")
    reached = [module]
    for name in reached:
        digest.update(_source(name) or b"")
        for key, value in list(vars(sys.modules[name]).items()):
            if isinstance(value, int | float) and not key.startswith("__"):
                digest.update(f"{key}={value!r}".encode())
            home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
            is_named_tuple = inspect.isclass(value) and issubclass(value, tuple)
            if (home in _compiled_modules or is_named_tuple) and home not in reached and home in sys.modules:
                reached.append(home)
    return digest.hexdigest()


@cache
def _cache_root() -> Path | None:
    chosen = os.environ.get("LINKWRIGHT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen or platformdirs.user_cache_dir("linkwright")) / "kernels"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


@cache
def _announce() -> None:
    later = "later runs reuse them" if _cache_root() else "to keep them, set LINKWRIGHT_CACHE to a writable folder"
    logging.getLogger("linkwright").warning("Compiling kernels for this machine; %s.", later)


class _OnCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__ in _compiled_modules:
            _announce()

    def on_end(self, ended: Any) -> None:
        pass


class _OnCompilerBusy(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        clock.pause()

    def on_end(self, ended: Any) -> None:
        clock.resume()


event.register("numba:compile", _OnCompile())
event.register("numba:compiler_lock", _OnCompilerBusy())
