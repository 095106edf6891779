"""Annealers are used again. Making one takes as long as a thousand moves, in Python, where threads wait in turn."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Problem, State

Made = TypeVar("Made")

_SPARES: WeakKeyDictionary[Any, dict[Hashable, list[Any]]] = WeakKeyDictionary()
"""They hold addresses, so they are kept beside their owner, which may be copied."""


@contextmanager
def spare(owner: Any, kind: Hashable, make: Callable[[], Made]) -> Iterator[Made]:
    """One of a kind, which no other thread is using. It lives as long as the owner, so it must not refer to that."""
    spares = _SPARES.setdefault(owner, {}).setdefault(kind, [])
    try:
        made = spares.pop()
    except IndexError:
        made = make()
    yield made
    spares.append(made)


@contextmanager
def spare_annealer(
    owner: Any, kind: Hashable, new_state: Callable[[], State], problem: Problem, rng: Generator
) -> Iterator[tuple[Annealer, Any]]:
    """Restarted, and with its state's data, which still holds what the last user left."""

    def make() -> tuple[Annealer, Any]:
        state = new_state()
        return Annealer(state, problem, np.random.default_rng(0)), state.data

    with spare(owner, kind, make) as (annealer, data):
        annealer.restart(rng)
        yield annealer, data
