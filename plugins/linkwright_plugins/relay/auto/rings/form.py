"""The design as links and relays with a few rings, which serves two paths a demand at the least cost."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Part, Search, State, part, typical_cost
from linkwright.graph import Bools, Floats, Ints, ints
from linkwright_plugins.engines.acceptance import descent
from linkwright_problems.relay.network import Network

from ...paths.compact import cut_from_rings, is_compact
from ...paths.genome import cost_and_violation, items_of
from .. import route_moves
from ..distances import distances_from
from ..form import OWN_WORK, Form, Settings, is_on_links
from ..numbering import numbering_of
from ..routes import NEARLY_FREE
from . import moves
from .completing import completed
from .groups import connected, sample_of_pairs
from .limits import Limits, can_keep_to
from .loading import Terms, build, complete, exchange, load
from .state import BATCH, ring_state

_MOVES = {
    route_moves.patch.function: moves.patch,
    route_moves.demand.function: moves.demand,
    route_moves.hub.function: moves.hub,
}
_RECORD = ints(0)
"""For `load`."""
_FEW = 8
"""With fewer pairs, it pays to route afresh all that a move touches."""
_MANY, _MANY_PER_END = 1000, 4
"""In a large network with more pairs than both, the moves serve only a sample, and those that turn out to bind."""
_STAGES = 16
"""Of a chain on a sample. Before each, a batch of other pairs is served."""
_FIRST_WORK = 5e5
"""The first stage is short, since it is not yet known how long a move takes."""
_LARGE = 120
"""Demands' ends, from which on a chain keeps to a region."""
_REGION = 50
"""Demands' ends."""
_PACE = 4
_DESCENT = 10
"""Moves for each demand's end."""


def suits_rings(search: Search) -> bool:
    network, risks = search.problem.layout.network, search.problem.layout.risks
    is_simple = network.paths == 2 and len(network.pairs) >= _FEW and not (network.revisits or risks.total)
    return bool(is_simple and can_keep_to(search.goal, may_bind=not _is_sampled(network)))


def _is_sampled(network: Network) -> bool:
    ends = len(np.unique(network.pairs))
    return ends >= _LARGE and len(network.pairs) > max(_MANY, _MANY_PER_END * ends)


@part("regions", problems="survivable-relay")
def by_ends(search: Search) -> int:
    """Where 120 sites or more have a demand, one region for every 50 of them."""
    ends = len(np.unique(search.problem.layout.network.pairs))
    return ends // _REGION if ends >= _LARGE and suits_rings(search) else 1


class RingForm(Form):
    holds_paths = False

    def __init__(self, network: Network, limits: Limits, general: Form) -> None:
        """The `general` form takes on a plugin's moves, which need a route for each path, and what rings fail on."""
        super().__init__(network)
        self._limits, self._general, self._ends = limits, general, np.unique(network.pairs)
        self._sites = np.arange(len(network.graph.degree), dtype=np.int32)
        pairs = len(network.pairs)
        self._pairs = np.arange(pairs, dtype=np.int32)
        self._is_large = len(self._ends) >= _LARGE
        self._is_sampled = _is_sampled(network)
        self._working, self._head = sample_of_pairs(network, len(self._ends) // 4 if self._is_sampled else pairs)
        self._unsearched: set[bytes] = set()
        """The large designs that were built from nothing, and so need work everywhere."""
        self._last: Ints | None = None
        self._seconds_to_complete = 0.0
        """Where demands are sampled: the last design that was completed, and how long that took."""
        self.pace = _PACE if self._is_large or len(network.pairs) > 2 * len(self._ends) else _PACE // 2

    def new_state(self, search: Search, noise: float, nearby: float) -> State:
        return ring_state(self.network, self._working, self._head, numbering_of(search.problem.layout), self._limits)

    def refresh(self, data: Any, noise: float, rng: Generator) -> None:
        """Its noise comes from the annealer's stream."""

    def moves(self, parts: Sequence[Part]) -> Sequence[Part]:
        return [replace(each, function=_MOVES.get(each.function, each.function)) for each in parts]

    def built(self, search: Search, offers: Floats, noise: float, rng: Generator) -> Ints:
        if self._last is not None and self._spare_seconds(search) < self._seconds_to_complete:
            return self._last
        with self.borrowed(search, 0.0, 0.0, rng) as annealer:
            is_built = annealer.attempt(build, offers, float(noise), self._head)
            if is_built and self._is_sampled:
                is_built = self._simplify(annealer, search)
            genome = self._genome(annealer, search) if is_built else None
        if genome is None:
            return self._general.built(search, offers, noise, rng)
        if self._is_large:
            self._unsearched.add(_key(items_of(self.network, genome)))
        return genome

    def take_over(self, annealer: Annealer, search: Search, genome: Ints, has: Bools) -> bool:
        if cost_and_violation(self.network, genome)[1]:
            return annealer.attempt(build, np.where(has, NEARLY_FREE, 1.0), 0.0, len(self._working))
        if not is_compact(self.network, genome):
            return annealer.attempt(load, genome, self._pairs, Terms(self._sites))
        working = np.sort(self._working)
        return annealer.attempt(load, cut_from_rings(self.network, genome, working), working, Terms(self._sites))

    def crossed(self, search: Search, mother: Ints, father: Ints, rng: Generator) -> Ints:
        """In a large network, each connected difference is taken from the parent in which it is cheaper."""
        if not self._is_large:
            return super().crossed(search, mother, father, rng)
        cost, ours, theirs = self.network.cost, items_of(self.network, mother), items_of(self.network, father)
        if cost[theirs].sum() < cost[ours].sum():
            mother, ours, theirs = father, theirs, ours
        changes = [(each[theirs[each]], each[ours[each]]) for each in connected(self.network, ours ^ theirs)]
        changes = [(bought, sold) for bought, sold in changes if cost[bought].sum() < cost[sold].sum()]
        if not changes or self._spare_seconds(search) < 0:
            return mother
        with self.borrowed(search, 0.0, 0.0, rng) as annealer:
            if not self.take_over(annealer, search, mother, ours):
                return mother
            for bought, sold in changes:
                annealer.attempt(exchange, bought, sold, slack=0.0)
            child = self._genome(annealer, search)
        return mother if child is None else child

    def annealed(self, search: Search, genome: Ints, allowance: int, settings: Settings, rng: Generator) -> Ints:
        if not all(map(_applies, settings.moves)):
            return self._general.annealed(search, genome, allowance, settings, rng)
        if self._spare_seconds(search) < 0:
            return genome
        has = items_of(self.network, genome)
        costs, region = self.costs(has), self._sites
        steps = settings.effort * self.pace * len(costs)
        # Serving every demand afterwards would take longer than a region's chain.
        if self._is_large and not self._is_sampled and _key(has) not in self._unsearched:
            region, steps = self._region(rng), steps * _REGION // len(self._ends)
        steps = min(steps, allowance)
        # Where each end of a demand needs several items, so does each step from one good design to the next.
        unit = typical_cost(costs) * min(2.0, max(1.0, 0.7 * len(costs) / len(self._ends)))
        work = math.inf if search.run.limited else OWN_WORK
        terms = Terms(region, float(settings.noise), float(settings.nearby), float(costs.sum() * self._is_sampled))
        with self.borrowed(search, 0.0, 0.0, rng) as annealer:
            if not self.take_over(annealer, search, genome, has):  # it found no routes within the limit
                return self._general.annealed(search, genome, allowance, settings, rng)
            anneal = partial(annealer.anneal, search, self.moves(settings.moves), settings.acceptance, unit=unit)
            if not self._is_sampled:
                annealer.attempt(load, annealer.best, _RECORD, terms)
                anneal(steps=steps, work=work, temperature=settings.temperature, cooling=settings.cooling)
            for stage, count in enumerate(self._stages(search, steps) if self._is_sampled else ()):
                stride = -(-len(self.network.pairs) // BATCH)
                annealer.attempt(complete, self._pairs[rng.integers(stride) :: stride].copy(), False)
                annealer.attempt(load, annealer.best, _RECORD, terms)
                temperature = settings.temperature * settings.cooling ** (stage / (_STAGES - 1))
                anneal(steps=count, work=work if stage else _FIRST_WORK, temperature=temperature, cooling=1.0)
            annealer.attempt(load, annealer.best, _RECORD, terms)
            annealed = self._genome(annealer, search)
        return genome if annealed is None else annealed

    def _spare_seconds(self, search: Search) -> float:
        return search.run.seconds_left - self._seconds_to_complete

    def _stages(self, search: Search, steps: int) -> Iterator[int]:
        """The moves of each, so that time is left to complete the design."""
        run, last, speed = search.run, search.run.evaluations + steps, math.inf
        for left in range(_STAGES, 0, -1):
            made, began, spare = run.evaluations, run.seconds, self._spare_seconds(search)
            if made >= last or spare <= 0:
                return
            yield math.ceil(min(last - made, speed * spare) / left)
            speed = max(1, run.evaluations - made) / max(1e-6, run.seconds - began)

    def _simplify(self, annealer: Annealer, search: Search) -> bool:
        """Without a descent, the design has so many small rings that few serve two demands.

        It begins on the head alone. The rest may take a third of the time, since there may be none for a second design.
        """
        parts = self.moves([route_moves.patch, route_moves.hub])
        descend = partial(annealer.anneal, None, acceptance=descent, unit=0.0, temperature=0.0, cooling=1.0)
        descend(parts[:1], steps=_DESCENT * len(self._ends), work=10 * OWN_WORK)
        is_whole = annealer.attempt(load, annealer.best, _RECORD, Terms(self._sites, noise=0.5, nearby=0.95))
        for _ in range(_DESCENT):
            if is_whole and search.run.seconds_left > 2 * search.run.seconds:
                descend(parts, steps=len(self._ends), work=OWN_WORK)
        return is_whole

    def _genome(self, annealer: Annealer, search: Search) -> Ints | None:
        """Of the design as it stands, completed for all demands."""
        began = search.run.seconds
        genome = completed(annealer, self.network)
        if self._is_sampled and genome is not None:
            self._last, self._seconds_to_complete = genome, search.run.seconds - began
        return genome

    def _region(self, rng: Generator) -> Ints:
        distance = distances_from(self.network.graph, self.network.cost, int(rng.choice(self._ends)))
        return np.flatnonzero(distance <= np.sort(distance[self._ends])[_REGION]).astype(np.int32)


def _applies(move: Part) -> bool:
    return move.function in _MOVES or is_on_links(move)


def _key(has: Bools) -> bytes:
    return np.flatnonzero(has).tobytes()
