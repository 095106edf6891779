"""From paths as numbers to the routes of a design. There may be a million, so nothing is done in Python for a hop.

Paths are packed in one array: for each, its number of links, and then those from its source on.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkwright import Link, kernel, routine
from linkwright.graph import Flags, Floats, Ints, Longs, flags


class Names(NamedTuple):
    """What the numbers stand for."""

    sites: NDArray[np.object_]
    ends: Ints
    keys: Ints | None
    """Of each link, unless all are 0."""


def names_of(sites: Sequence[str], links: Sequence[Link], ends: Ints) -> Names:
    keys = np.array([link.key for link in links], np.int32)
    return Names(np.array(sites, object), ends, keys if keys.any() else None)


def packed(paths: Iterable[Sequence[int]]) -> Ints:
    values: list[int] = []
    for path in paths:
        values.append(len(path))
        values.extend(path)
    return np.array(values, np.int32)


class Walks:
    """Packed paths, with the sites that they pass."""

    def __init__(self, names: Names, sources: Ints, paths: Ints) -> None:
        self._names, self._paths = names, paths
        self._sites, self._starts = np.empty_like(paths), np.zeros(len(sources) + 1, np.int64)
        self.links_taken, self.sites_passed = flags(len(names.ends)), flags(len(names.sites))
        """A path does not pass its own ends."""
        _walk(names.ends, sources, paths, self._sites, self._starts, self.links_taken, self.sites_passed)
        self._sites = self._sites[: self._starts[-1]]

    def route(self, first: int, count: int, step: int = 1) -> dict[str, Any]:
        """So many paths as a design holds them, backwards if the step is -1. Keys that are all 0 are left out."""
        starts, (names, _, key_of) = self._starts[first : first + count + 1].tolist(), self._names
        spans = list(pairwise(starts))
        paths = [names.take(self._sites[start:end][::step]).tolist() for start, end in spans]
        route = {"source": paths[0][0], "target": paths[0][-1], "paths": paths}
        if key_of is None:
            return route
        keys = [key_of.take(self._paths[start + 1 : end][::step]).tolist() for start, end in spans]
        return route | {"keys": keys} if any(map(any, keys)) else route

    def drop_needless(self, has_relay: Flags, may_go: Flags, length: Floats, limit: float) -> None:
        """In turn, each relay that may go and without which every path keeps within reach."""
        if not may_go.any():
            return
        places = np.flatnonzero(may_go[self._sites])
        places = places[np.argsort(self._sites[places], kind="stable")]
        rows = np.searchsorted(self._starts, places, "right") - 1
        sites, firsts = np.unique(self._sites[places], return_index=True)
        for site, passing in zip(sites, np.split(rows, firsts[1:]), strict=True):
            has_relay[site] = 0
            has_relay[site] = not _all_within_reach(
                self._names.ends, length, limit, has_relay, self._paths, self._sites, self._starts, passing
            )


@kernel
def _walk(ends: Ints, sources: Ints, paths: Ints, sites: Ints, starts: Longs, taken: Flags, passed: Flags) -> None:
    """A path has a site more than links, so its sites take the same places as it does."""
    for row in range(len(sources)):
        start, site = starts[row], np.uint32(sources[row])
        if start >= len(paths) or not 0 <= paths[start] < len(paths) - start:
            raise ValueError("there are too few paths")
        sites[start], starts[row + 1] = site, start + 1 + paths[start]
        for at in range(start + 1, starts[row + 1]):
            link = np.uint32(paths[np.uint64(at)])
            if link >= len(ends) or min(ends[link, 0] ^ site, ends[link, 1] ^ site):
                raise ValueError("a path is no chain of links")
            passed[site] |= at > start + 1
            site = np.uint32(site ^ ends[link, 0] ^ ends[link, 1])
            sites[np.uint64(at)], taken[link] = site, 1


@kernel
def _all_within_reach(
    ends: Ints, length: Floats, limit: float, has_relay: Flags, paths: Ints, sites: Ints, starts: Longs, rows: Longs
) -> bool:
    for row in rows:
        start, end = starts[row], starts[row + 1]
        if not within_reach(ends, length, limit, has_relay, sites[start], paths[start + 1 : end]):
            return False
    return True


@routine
def within_reach(ends: Ints, length: Floats, limit: float, has_relay: Flags, site: int, path: Ints) -> bool:
    """Whether no stretch of a path from this site is too long."""
    run = 0.0
    for link in path:
        run = (0.0 if has_relay[site] else run) + length[link]
        if run > limit:
            return False
        site ^= ends[link, 0] ^ ends[link, 1]
    return True
