"""The annealer's state: a routing, whose lifted paths are laid again and whose capacities are sized to price it."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from weakref import proxy

import numpy as np
from numpy.random import Generator

from linkwright import Annealer, Encoding, State, routine
from linkwright.graph import Flags, Ints, Longs, Rng, fields, flags, ints, uniform
from linkwright_plugins.engines.spares import spare_annealer
from linkwright_problems.backbone.network import Network
from linkwright_problems.backbone.routing import Routing, new_routing, recount
from linkwright_problems.backbone.sizing import Sizes, new_sizes, size_up

from ..genome import read, write
from .change import CUT, DROPPED, FREE, WANTED, Change, begin_change, decide, lift_cut, new_change, put_back
from .recreate import Repair, draw_delay_weight, new_repair, recreate
from .steering import Steering, draw_strength, no_steering


class RouteState(NamedTuple):
    network: Network
    routing: Routing
    change: Change
    repair: Repair
    sizes: Sizes
    is_listed: Flags
    """Scratch space, for each link."""
    batch: Ints
    """The genomes that the mutation `reroute` works through."""
    at: Any
    """The `row` of the batch."""


def route_state(encoding: Encoding, noise: float, steering: Steering | None = None) -> State:
    network: Network = encoding.problem.layout.network
    routing, traffic = new_routing(network), network.demands.traffic
    data = RouteState(
        network=network,
        routing=routing,
        change=new_change(network, routing),
        repair=new_repair(network, noise, steering or no_steering()),
        sizes=new_sizes(network),
        is_listed=flags(len(network.arcs.link_cost)),
        batch=ints(0, 0),
        at=fields(row=0),
    )
    weights = traffic if traffic.any() else np.ones(len(traffic))
    return State(
        data=data,
        begin=begin,
        mend=mend,
        keep=keep,
        undo=undo,
        save=save,
        room=routing.paths.size + len(routing.hops),
        genomes=lambda records: encoding.join([record[None] for record in records]),
        show=show,
        relink=relink,
        show_routes=show_routes,
        routes=lambda: (np.ones(len(traffic), np.int32), weights / weights.sum()),
        slice=1_000_000,
    )


@contextmanager
def annealer_for(
    encoding: Encoding, kind: Hashable, make: Callable[[Encoding], State], rng: Generator
) -> Iterator[tuple[Annealer, Any]]:
    """With its state's data. `kind` tells apart all that `make` depends on, beside the encoding."""
    with spare_annealer(encoding, kind, lambda: make(proxy(encoding)), encoding.problem, rng) as (annealer, data):
        data.repair.now.wide_work, data.at.row = 0.0, 0
        yield annealer, data


@routine
def begin(state: RouteState, step: Any, rng: Rng) -> None:
    repair = state.repair
    begin_change(state.network, state.routing, state.change)
    step.work += 20 + len(state.routing.hops)
    repair.now.noise = repair.most_noise * uniform(rng)
    repair.now.delay_weight, repair.now.keeps_to_links = 0.0, 0
    if step.cost > state.routing.total.cost and uniform(rng) < 0.8:  # a delay limit binds
        repair.now.delay_weight = draw_delay_weight(rng, step.was_valid)
    draw_strength(repair.steering, step.price, repair.unit, rng)


@routine
def mend(state: RouteState, step: Any, rng: Rng) -> float:
    network, routing, most = state.network, state.routing, step.ceiling
    if step.was_valid and most < np.inf:
        most = min(most, 0.9 * network.ceiling)
    if not recreate(network, routing, state.change, state.repair, step, rng, most):
        return np.inf
    if not step.was_valid:
        recount(network, routing)
    cost, busy = size_up(network, routing, state.sizes)
    step.work += 4 * busy
    if cost >= network.ceiling:
        step.violation = cost / network.ceiling
    return cost


@routine
def keep(state: RouteState) -> None:
    """The next move begins a new journal."""


@routine
def undo(state: RouteState) -> None:
    put_back(state.network, state.routing, state.change)


@routine
def save(state: RouteState, genome: Ints) -> int:
    return write(state.routing, genome)


@routine
def load(state: RouteState, step: Any, rng: Rng, genome: Ints) -> None:
    read(state.network, genome, state.routing)


@routine
def show(state: RouteState, links: Ints, relays: Ints) -> tuple[int, int]:
    routing, count = state.routing, 0
    for path in range(len(routing.hops)):
        for arc in routing.paths[path, : routing.hops[path]]:
            if not state.is_listed[arc >> 1]:
                state.is_listed[arc >> 1] = 1
                links[count] = arc >> 1
                count += 1
    for link in links[:count]:
        state.is_listed[link] = 0
    return count, 0


@routine
def show_routes(state: RouteState, hops: Ints, path_start: Longs) -> None:
    """Spare paths carry nothing, and are no part of a route's measures."""
    routing, count = state.routing, 0
    for demand in range(len(state.network.demands.traffic)):
        for arc in routing.paths[demand, : routing.hops[demand]]:
            hops[count] = arc >> 1
            count += 1
        path_start[demand + 1] = count


@routine
def relink(state: RouteState, step: Any, rng: Rng, added: Ints, dropped: Ints) -> None:
    """The paths over a dropped link are routed again. If none is dropped, those at the ends of the added ones are."""
    arcs, routing, change = state.network.arcs, state.routing, state.change
    state.repair.now.keeps_to_links = 1
    for path in range(len(routing.hops)):
        for arc in routing.paths[path, : routing.hops[path]]:
            decide(change, arc >> 1, FREE)
    for link in dropped:
        decide(change, link, DROPPED)
    # A few new links are meant to be used. Among very many, their costs must choose.
    fate = FREE if len(added) <= 2 * len(arcs.is_switch) else WANTED
    for link in added:
        decide(change, link, fate)
        for side in range(0 if len(dropped) else 2):
            site, other = arcs.head[2 * link + side], arcs.head[2 * link + 1 - side]
            if arcs.is_switch[site] <= arcs.is_switch[other]:  # a link to a user serves that user's paths only
                decide(change, len(arcs.link_cost) + site, CUT)
    lift_cut(state.network, routing, change)
