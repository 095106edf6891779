"""Surcharges that turn a repair towards the limits and objectives. Left to cost alone, it would seldom meet them."""

from typing import Any, NamedTuple

import numpy as np

import linkwright
from linkwright import Goal, routine
from linkwright.graph import Floats, Graph, Ints, Rng, below, fields, slots, uniform
from linkwright_problems.relay.layout import Layout

_MOST_STEERED = 0.6
"""The share of repairs, while a limit binds."""


class Steering(NamedTuple):
    bought: Floats
    """For each item that a route is the first to use, in typical steps of the measures that it adds to."""
    passed: Floats
    """Likewise for each link that a route passes, in use or not. Empty if no measure reads routes."""
    crowding: float
    """For passing a link, times the number of paths on it."""
    ports: int
    """The links that a site may have; 0 for any number, and -1 for as few as can be."""
    unit: float
    prices: Floats
    now: Any
    """The `strength` of this repair's surcharges, and whether those for `passing` are among them."""


def no_steering() -> Steering:
    return Steering(np.zeros(0), np.zeros(0), 0.0, 0, 1.0, np.zeros(0), fields(strength=0.0, passing=0))


def steering_for(goal: Goal, layout: Layout) -> Steering:
    names, links, items = set(goal.names), len(layout.links), len(layout.network.cost)
    length = linkwright.Network.of(layout.rules.instance).length[layout.candidates]
    length = length / linkwright.typical_cost(length)
    bought = np.full(items, float("relays" in names))
    bought[:links] = ("links" in names) + ("length" in names) * length
    passed = ("hops" in names) + ("route-length" in names) * length
    crowding = 4 / len(layout.network.pairs) * ("exposure" in names)
    ports = -1 if "degree" in goal.objectives else int(min(goal.limits.get("degree", 0), links))
    if not (bought.any() or passed.any() or crowding or ports):
        return no_steering()
    passed = passed if passed.any() or crowding else passed[:0]
    unit = linkwright.typical_cost(layout.network.cost[:links])
    return Steering(bought, passed, crowding, ports, unit, np.zeros(items), fields(strength=0.0, passing=0))


@routine
def draw_strength(steering: Steering, price: float, rng: Rng) -> None:
    """`price` is what the annealer asks now for a typical step over a limit."""
    steering.now.strength, steering.now.passing = 0.0, 0
    if len(steering.bought) and price and uniform(rng) < min(_MOST_STEERED, price / steering.unit):
        steering.now.strength = min(price, 1e3 * steering.unit) * 100 ** (uniform(rng) - 0.8)
        steering.now.passing = len(steering.passed) > 0


@routine
def add_surcharges(steering: Steering, graph: Graph, kept: Graph, price: Floats, users: Ints, rng: Rng) -> None:
    """Fill `steering.prices`."""
    prices, strength = steering.prices, steering.now.strength
    for item in range(len(prices)):
        prices[item] = price[item] + strength * steering.bought[item] * (users[item] == 0)
    for link in range(len(steering.passed)):
        prices[link] += strength * (steering.passed[link] + steering.crowding * users[link])
    if steering.ports:
        ports = steering.ports if steering.ports > 0 else 2 + below(rng, 3)
        ports -= uniform(rng) < 0.3  # a route through a site takes two
        for site in range(len(kept.degree)):
            if kept.degree[site] >= ports and _links_in_use(kept, users, site) >= ports:
                for slot in slots(graph, site):
                    prices[graph.link[slot]] += 4 * strength * (users[graph.link[slot]] == 0)


@routine
def _links_in_use(kept: Graph, users: Ints, site: int) -> int:
    count = 0
    for slot in slots(kept, site):
        count += users[kept.link[slot]] > 0
    return count
