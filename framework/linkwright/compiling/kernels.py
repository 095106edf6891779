"""Compiling hot loops with numba.

A kernel is fastest if its caller passes in the arrays that it needs. That spares it numba's reference counting, which
otherwise costs more than the work wherever named tuples of arrays are passed from function to function. So counting is
off, and is switched on only for a function that turns out to make arrays of its own.
"""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba.core import compiler, dispatcher, errors, event, registry, targetconfig, types

from .. import clock
from .cache import KernelCache, cache_root
from .linking import KernelCompiler, RoutineCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "forceinline": False}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ALLOCATES = "NRT required but not enabled"
_RETURNS_ARRAY = "Only accept returning of array passed into the function"
"""numba's words for why a function needs reference counting."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and should return within some 50 ms."""
    return cast(Function, _cached(_Kernel(function, targetoptions=_OPTIONS | {"nogil": True})))


def routine(function: Function) -> Function:
    """Let kernels call a function, which is compiled into them. Called from Python, it runs as Python."""
    return cast(Function, _Routine(function, targetoptions=_OPTIONS | _NO_WRAPPERS))


def allocating(function: Function) -> Function:
    """A kernel that is known to make arrays."""
    return cast(Function, _cached(_Kernel(function, targetoptions=_OPTIONS | {"nogil": True, "_nrt": True})))


def inlined(function: Function) -> Function:
    """A routine that is always written out in its caller, so that a large argument is not copied for the call."""
    return cast(Function, _Routine(function, targetoptions=_OPTIONS | _NO_WRAPPERS | {"forceinline": True}))


def is_compiled(function: Any) -> bool:
    return isinstance(function, dispatcher.Dispatcher)


def _cached(compiled: "_Kernel") -> "_Kernel":
    compiled._cache = KernelCache(compiled.py_func, compiled.targetoptions)
    return compiled


class _Compiler(dispatcher._FunctionCompiler):  # type: ignore[misc]
    def _compile_core(self, arguments: Any, returned: Any) -> Any:
        try:
            return super()._compile_core(arguments, returned)
        except errors.NumbaError as error:
            if _ALLOCATES not in str(error) and _RETURNS_ARRAY not in str(error):
                raise
        self.targetdescr.typing_context.callstack._fail_cache.clear()  # or the same calls would fail again, untried
        options = self.targetoptions | {"_nrt": True}
        counting = dispatcher._FunctionCompiler(self.py_func, self.targetdescr, options, {}, self.pipeline_class)
        return counting._compile_core(arguments, returned)


class _Kernel(registry.CPUDispatcher):  # type: ignore[misc]
    _pipeline: type[compiler.Compiler] = KernelCompiler

    def __init__(self, function: Callable[..., Any], targetoptions: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=targetoptions)
        self._compiler = _Compiler(function, self.targetdescr, targetoptions, {}, self._pipeline)

    def __reduce__(self) -> Any:
        # numba would bring it back as a plain dispatcher, on which a routine cannot be called.
        return _rebuilt, (type(self), self.py_func, self.targetoptions)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        # numba would compile the function again for each literal and each width of integer that it is called with.
        plain = self._compiler.fold_argument_types(arguments, keywords)[1]
        wide = tuple(map(_widened, plain))
        template = super().get_call_template(wide, {})
        if wide in self.overloads:
            self._refuse_miscounted(self.overloads[wide])
        return template

    def _refuse_miscounted(self, callee: Any) -> None:
        """An array that passes between code that counts references and code that does not would leak or dangle."""
        caller = targetconfig.ConfigStack.top_or_none()
        if caller is None or caller.nrt == callee.target_context.enable_nrt:
            return
        if callee.target_context.data_model_manager[callee.signature.return_type].contains_nrt_meminfo():
            advice = f"{self.__name__} returns its argument to code that makes arrays; let it return a copy"
            raise errors.TypingError(advice if caller.nrt else _ALLOCATES)


class _Routine(_Kernel):
    _pipeline = RoutineCompiler

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)


def _rebuilt(kind: type[_Kernel], function: Callable[..., Any], options: dict[str, Any]) -> _Kernel:
    made = kind(function, options)
    return made if kind is _Routine else _cached(made)


def _widened(kind: Any) -> Any:
    plain = types.unliteral(kind)
    return types.int64 if isinstance(plain, types.Integer) and plain.bitwidth < 64 else plain


@cache
def _announce() -> None:
    later = "later runs reuse them" if cache_root() else "to keep them, set LINKWRIGHT_CACHE to a writable folder"
    logging.getLogger("linkwright").warning("Compiling kernels for this machine; %s.", later)


class _OnCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if isinstance(started.data["dispatcher"], _Kernel):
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
