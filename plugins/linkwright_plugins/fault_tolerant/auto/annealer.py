"""The annealer on a topology, with the steps that the operators, the encodings and the exact solver share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Part, State
from linkwright.graph import Bools, Flags, Floats, Ints, ints
from linkwright_plugins.engines.acceptance import metropolis
from linkwright_plugins.engines.spares import spare
from linkwright_problems.fault_tolerant.network import Flows
from linkwright_problems.fault_tolerant.problem import FaultTolerant
from linkwright_problems.fault_tolerant.traffic import put_routes

from . import state
from .genome import Arcs, as_genomes, unpack
from .limits import set_limits
from .moves import exchange, patch
from .steering import set_targets

_STALL = 100
"""Moves with no gain, after which a late design is left to the annealing."""


class Schedule(NamedTuple):
    """The arguments of `Annealer.anneal`."""

    moves: Sequence[Part]
    acceptance: Part
    steps: int
    work: float
    unit: float
    temperature: float
    cooling: float


class TopologyAnnealer(Annealer):
    def __init__(self, problem: FaultTolerant, rng: Generator, routed: bool, patience: int, purchases: int) -> None:
        layout = problem.layout
        flows = layout.routed_demands if routed else layout.flows
        data = state.new_state(layout, flows, patience, purchases)
        described = State(
            data=data,
            mend=state.mend,
            keep=state.keep,
            undo=state.undo,
            save=state.save,
            room=1 + len(layout.cost) + len(flows.ends) * len(layout.sites),
            genomes=as_genomes,
            show=state.show,
            relink=state.relink,
            show_routes=state.show_routes if len(flows.ends) == len(layout.demands) else None,
            routes=partial(_routes, flows),
            take_targets=partial(set_targets, data.router.steering, flows),
        )
        super().__init__(described, problem, rng)
        self._layout, self._data, self._seed = layout, data, 0

    def restart(self, rng: Generator) -> None:
        super().restart(rng)
        self._seed = int(rng.integers(2**62))

    @property
    def links(self) -> Ints:
        """Of the design in hand."""
        return np.flatnonzero(self._data.topology.bought).astype(np.int32)

    @property
    def short_link(self) -> float:
        """The cost of a link from a site to one of its nearest few."""
        return self._data.router.steering.unit

    def load(self, links: Arcs = (), routes: Sequence[Arcs] = (), dropped: Arcs = ()) -> bool:
        """Take over a design, and buy what it lacks. What comes of it does not depend on earlier ones.

        False if even all candidates would not give the paths.
        """
        traffic = self._data.router.traffic
        traffic.routes.hops[:] = 0
        put_routes(routes[: len(traffic.routes.hops)], traffic)
        held = self._layout.with_existing(links)
        return self.attempt(state.load, held, np.array(dropped, np.int32), self._seed)

    def heed(self, limits: Mapping[str, float]) -> None:
        """Give up early on the moves that the annealing would turn down for these limits, as it lowers the cost."""
        set_limits(self._data.limits, limits)

    def flip(self, links: Ints) -> None:
        """Buy or sell each of the links, and keep that if the design can be mended at no more than its cost."""
        self.attempt(state.flip, links, False, slack=0.0)

    def relieve(self) -> None:
        """Buy and change links until no flow is late, or it seems hopeless."""
        least, schedule = math.inf, Schedule([exchange, patch], metropolis, _STALL, math.inf, self.short_link, 1.0, 1.0)
        while 0 < self.violation < 0.99 * least:
            least = self.violation
            self.anneal(None, until_valid=True, **schedule._asdict())

    def trimmed(self) -> Ints:
        """The best design so far, without the links that it can simply do without. Limits are not heeded."""
        self.load(*unpack(self.best))
        self.trim(self._data.topology.existing)
        return self.best

    def trim(self, held: Flags | Bools) -> None:
        """Try to do without each link that is not held, the dearest first."""
        topology, least_degree = self._data.topology, self._data.network.least_degree
        links = np.flatnonzero(topology.bought > held)
        links = links[np.argsort(-topology.price[links], kind="stable")]
        has_spare = topology.built.degree > least_degree
        sold = ints(1)
        for link in links[has_spare[topology.built.ends[links]].all(axis=1)].tolist():
            if topology.bought[link]:  # it may have gone as a dead end
                sold[0] = link
                self.attempt(state.flip, sold, True, slack=0.0)


@contextmanager
def annealer_for(
    owner: Any, rng: Generator, *, routed: bool = False, patience: int = 8, purchases: int = 1
) -> Iterator[TopologyAnnealer]:
    """One for `owner.problem` that no other thread is using. It is used again while the owner lives.

    `routed` gives demands routes of their own, even where they load no link.
    """
    settings = routed, patience, purchases
    with spare(
        owner, settings, lambda: TopologyAnnealer(owner.problem, np.random.default_rng(0), *settings)
    ) as annealer:
        annealer.restart(rng)
        yield annealer


def _routes(flows: Flows) -> tuple[Ints, Floats]:
    weights = flows.traffic if flows.traffic.any() else np.ones(len(flows.traffic))
    return np.ones(len(weights), np.int32), weights / weights.sum()
