"""The design as a route for each path, which serves every instance and every goal."""

from typing import Any

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Search, State
from linkwright.graph import Bools, Floats, Ints, new_rng
from linkwright_plugins.engines.acceptance import descent
from linkwright_problems.relay.network import Network
from linkwright_problems.relay.risks import NO_RISKS, Risks

from ..paths.genome import cost_and_violation, items_of
from . import route_moves
from .form import Form
from .noise import redraw_noise
from .numbering import NO_NUMBERING, numbering_of
from .rings.form import RingForm, suits_rings
from .rings.limits import limits_of
from .route_state import build, load, route_state
from .routes import NEARLY_FREE
from .steering import no_steering, steering_for


def route_form(search: Search, network: Network) -> Form:
    general = RouteForm(network)
    return RingForm(network, limits_of(search, network), general) if suits_rings(search) else general


def routes_from(network: Network, offers: Floats, noise: float, rng: Generator, risks: Risks = NO_RISKS) -> Ints:
    """A genome, outside any search. It may share risks if no way was found to avoid that."""
    annealer = Annealer(route_state(network, NO_NUMBERING, no_steering(), noise, 0, rng, risks), None, rng)
    if not annealer.attempt(build, offers) and risks.total:
        return routes_from(network, offers, noise, rng)
    return annealer.best


def polished(network: Network, genome: Ints, steps: int, rng: Generator) -> Ints:
    """A short descent on two paths, outside any run."""
    annealer = Annealer(route_state(network, NO_NUMBERING, no_steering(), 0.5, 0, rng), None, rng)
    _take_over(annealer, network, NO_RISKS, genome, items_of(network, genome))
    moves = [route_moves.patch, route_moves.demand]
    annealer.anneal(None, moves, descent, steps=steps, work=2e6, unit=0.0, temperature=0.0, cooling=1.0)
    return annealer.best


class RouteForm(Form):
    def new_state(self, search: Search, noise: float, nearby: float) -> State:
        layout, rng = search.problem.layout, np.random.default_rng(0)
        steering = no_steering() if search.goal.plain else steering_for(search.goal, layout)
        return route_state(self.network, numbering_of(layout), steering, noise, nearby, rng, layout.risks)

    def refresh(self, data: Any, noise: float, rng: Generator) -> None:
        redraw_noise(data.scratch.noise, noise, rng)
        data.scratch.rng.word[:] = new_rng(rng).word

    def built(self, search: Search, offers: Floats, noise: float, rng: Generator) -> Ints:
        with self.borrowed(search, noise, 0.0, rng) as annealer:
            if annealer.attempt(build, offers):
                return annealer.best
        return routes_from(self.network, offers, noise, rng)  # with shared risks, which the evaluator will see

    def take_over(self, annealer: Annealer, search: Search, genome: Ints, has: Bools) -> bool:
        return _take_over(annealer, self.network, search.problem.layout.risks, genome, has)


def _take_over(annealer: Annealer, network: Network, risks: Risks, genome: Ints, has: Bools) -> bool:
    """It fails only where no paths are found that share no risk."""
    if cost_and_violation(network, genome, risks)[1]:
        return annealer.attempt(build, np.where(has, NEARLY_FREE, 1.0))
    return annealer.attempt(load, genome)
