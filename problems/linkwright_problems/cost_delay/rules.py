"""The rules of the cost-delay problem as plain data, which is all that the checker and the search have in common."""

import heapq
import zlib
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from linkwright import Amount, Instance, Link
from linkwright_problems.needs import Positive

HEADROOM = 1 - 1e-9
"""A flow must stay below this share of the capacity, so that no rounding in a sum lets a full link pass."""

_HAIR, _TIE_BREAKS = 2**14, 2**11
_MOST_HAIR = 1e-4
"""As a share of a usual link's length."""
_MOST_DETOUR = 8
"""A link counts as no longer than so many times the longest path that shorter links could make."""


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    name: Annotated[str, Field(min_length=1)]
    capacity: Positive


class Equipment(_Entry):
    cost: Amount


class LinkType(_Entry):
    cost_per_length: Amount


@dataclass(frozen=True, kw_only=True)
class Rules:
    instance: Instance
    equipment: Sequence[Equipment]
    link_types: Sequence[LinkType]
    amplifier_cost: float
    amplifier_spacing: float
    """Infinite where there are no amplifiers."""

    @cached_property
    def places(self) -> dict[str, int]:
        """Each site's place in the instance."""
        return {node.id: place for place, node in enumerate(self.instance.nodes)}

    @cached_property
    def traffic(self) -> list[list[float]]:
        """All traffic between two sites, by their places, under the earlier one."""
        between = [[0.0] * len(self.places) for _ in self.places]
        for demand in self.instance.demands:
            a, b = self.pair(demand.source, demand.target)
            between[a][b] += demand.traffic or 0.0
        return between

    @cached_property
    def candidates(self) -> dict[tuple[int, int], Link]:
        return {self.pair(link.source, link.target): link for link in self.instance.links}

    @cached_property
    def by_ends(self) -> dict[frozenset[str], Link]:
        return {frozenset((link.source, link.target)): link for link in self.instance.links}

    @cached_property
    def weights(self) -> dict[tuple[int, int], float]:
        """The candidates' lengths as routing counts them.

        They are whole numbers, scaled so that any path's sum is exact in a float, whatever the order of adding. Each
        gets a hair more, so that of two paths of one length the one with fewer links wins, and a link of length 0
        closes no loop. A checksum of the link's ends varies the hair, so that hardly any tie is left.
        """
        return {
            pair: float(round(length / self._longest_path * 2**52) + _HAIR + _checksum(link) % _TIE_BREAKS)
            for (pair, link), length in zip(self.candidates.items(), self._lengths, strict=True)
        }

    @cached_property
    def _lengths(self) -> list[float]:
        return _without_gaps([link.length for link in self.candidates.values()], len(self.places) - 1)

    @cached_property
    def _longest_path(self) -> float:
        return sum(heapq.nlargest(len(self.places) - 1, self._lengths)) or 1.0

    def far_too_long(self) -> Link | None:
        """The longest candidate, if it makes the hair in `weights` matter beside the links that designs mostly use."""
        short = heapq.nsmallest(len(self.places), (link.length for link in self.instance.links if link.length))
        if short and self._longest_path * _HAIR / 2**52 > _MOST_HAIR * short[len(short) // 2]:
            return max(self.instance.links, key=lambda link: link.length)
        return None

    def pair(self, a: str, b: str) -> tuple[int, int]:
        one, other = self.places[a], self.places[b]
        return (one, other) if one < other else (other, one)


def _without_gaps(lengths: list[float], most_hops: int) -> list[float]:
    """Shorten the links that no path of shorter ones can equal, which leaves all paths in their order of length.

    Otherwise one huge link would use up the digits that tell the others apart.
    """
    ordered, spans, end = sorted(lengths), [], len(lengths)

    def longest_path(count: int) -> float:
        return sum(ordered[max(0, count - most_hops) : count])

    while end and 0 < longest_path(start := bisect_left(ordered, ordered[end - 1])) < ordered[start]:
        spans.append((start, end))
        end = start
    shortened = {}
    for start, end in reversed(spans):
        shortened[ordered[start]] = length = min(ordered[start], _MOST_DETOUR * longest_path(start))
        ordered[start:end] = [length] * (end - start)
    return [shortened.get(length, length) for length in lengths]


def _checksum(link: Link) -> int:
    # A CRC is linear, so related names give sums that tie; the square breaks that pattern.
    return zlib.crc32("\n".join(sorted((link.source, link.target))).encode(errors="replace")) ** 2 >> 24
