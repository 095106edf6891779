"""Annealers are used again. Making one takes as long as a thousand moves, in Python, where threads wait in turn."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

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
