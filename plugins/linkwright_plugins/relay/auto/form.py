"""A form is a way to hold a design while it is searched. `auto`'s operators work through the one that suits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Part, Search, State, typical_cost
from linkwright.graph import Bools, Floats, Ints
from linkwright_plugins.engines.spares import spare_annealer
from linkwright_problems.relay.network import Network

from ..paths.compact import with_paths
from ..paths.genome import items_of
from .routes import NEARLY_FREE

OWN_WORK = 2e6
"""The most work for one design when the user set no budget."""


def is_on_links(move: Part) -> bool:
    return "links" in move.fits or not move.fits


class Settings(NamedTuple):
    """Those of the operator `anneal`."""

    moves: Sequence[Part]
    acceptance: Part
    effort: int
    noise: float
    nearby: float
    temperature: float
    cooling: float


class Form(ABC):
    """All threads of a search share one."""

    holds_paths = True
    """If not, it takes compact genomes as they are, and has no use for the route that `bypass` offers."""
    pace = 1
    """Its moves for each unit of effort."""

    def __init__(self, network: Network) -> None:
        self.network = network

    @abstractmethod
    def new_state(self, search: Search, noise: float, nearby: float) -> State: ...

    @abstractmethod
    def refresh(self, data: Any, noise: float, rng: Generator) -> None:
        """Draw again all that is random in a state, so that nothing depends on who had it before."""

    @abstractmethod
    def built(self, search: Search, offers: Floats, noise: float, rng: Generator) -> Ints:
        """A genome. `offers` is the share of its cost at which each item can be had."""

    @abstractmethod
    def take_over(self, annealer: Annealer, search: Search, genome: Ints, has: Bools) -> bool:
        """Give the annealer the design of a genome, which `has` these items. Returns whether that could be done."""

    def moves(self, parts: Sequence[Part]) -> Sequence[Part]:
        """The moves as they apply to this form's state."""
        return parts

    def costs(self, has: Bools) -> Floats:
        """Of those of a design's items that set a chain's length and temperature."""
        return self.network.cost[has]

    def unit(self, has: Bools) -> float:
        """The cost of which a chain's temperature is a share."""
        return typical_cost(self.costs(has))

    def best_of(self, annealer: Annealer, search: Search) -> Ints:
        """Once a chain has ended."""
        return annealer.best

    def crossed(self, search: Search, mother: Ints, father: Ints, rng: Generator) -> Ints:
        owners = items_of(self.network, mother).astype(int) + items_of(self.network, father)
        return self.built(search, np.choose(owners, [1.0, rng.uniform(0.1, 0.9, len(owners)), NEARLY_FREE]), 0.0, rng)

    def annealed(self, search: Search, genome: Ints, allowance: int, settings: Settings, rng: Generator) -> Ints:
        has = items_of(self.network, genome)
        steps = min(settings.effort * self.pace * max(1, len(self.costs(has))), allowance)
        genome = with_paths(self.network, genome) if self.holds_paths else genome
        with self.borrowed(search, settings.noise, settings.nearby, rng) as annealer:
            if not self.take_over(annealer, search, genome, has):
                search.run.spend(steps)  # or a budget of evaluations would hardly run down
                return genome
            annealer.anneal(
                search,
                self.moves(settings.moves),
                settings.acceptance,
                steps=steps,
                work=math.inf if search.run.limited else OWN_WORK,
                unit=self.unit(has),
                temperature=settings.temperature,
                cooling=settings.cooling,
            )
            return self.best_of(annealer, search)

    @contextmanager
    def borrowed(self, search: Search, noise: float, nearby: float, rng: Generator) -> Iterator[Annealer]:
        make = partial(self.new_state, search, noise, nearby)
        with spare_annealer(self, (noise, nearby), make, search.problem, rng) as (annealer, data):
            self.refresh(data, noise, rng)
            yield annealer
