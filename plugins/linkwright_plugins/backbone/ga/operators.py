"""Operators on `routes` genomes."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from linkwright import Encoding, Genomes, InputError, Search, Share, State, kernel, operator, routine
from linkwright.graph import Flags, Ints, Rng, copy, fill, ints
from linkwright_plugins.engines.acceptance import threshold
from linkwright_problems.backbone.network import Network

from ..auto.annealing import Moves, Noise
from ..auto.change import FREE, begin_change, decide, lift_all, offer
from ..auto.recreate import draw_delay_weight, recreate
from ..auto.state import RouteState, annealer_for, route_state
from ..genome import read, write


@operator("initialisation", fits="routes")
def greedy(count: int, rng: Generator, search: Search, *, noise: Noise = 0.3) -> Genomes:
    """Offer a few random switches free, and route the demands one by one where they add least to the cost."""
    network: Network = search.problem.layout.network
    sites, needed, genomes = network.arcs.switch_sites, _switches_needed(network), list[Genomes]()
    with annealer_for(search.encoding, ("greedy", noise), partial(route_state, noise=noise), rng) as (annealer, _):
        for _ in range(count):
            if genomes and not search.run.seconds_left:
                genomes.append(genomes[-1])
                continue
            free = rng.permutation(sites)[: rng.integers(needed, 2 * needed + 2)]
            annealer.attempt(_build, free)
            genomes.append(annealer.best[None])
    return search.encoding.join(genomes)


def _switches_needed(network: Network) -> int:
    """A rough count of the largest switches that the demands would fill."""
    demands, switches = network.demands, network.switches
    paths = max(1, int(np.diff(demands.spares).max()))
    by_ports = paths * len(np.unique(demands.source)) / switches.ports.max(initial=1)
    by_fabric = demands.traffic.sum() / (switches.fabric.max(initial=0) or math.inf)
    return int(min(len(network.arcs.switch_sites), max(paths, by_ports, by_fabric)))


@routine
def _build(state: RouteState, step: Any, rng: Rng, free: Ints) -> None:
    lift_all(state.network, state.routing, state.change)
    for site in free:
        offer(state.change, site)
        decide(state.change, len(state.network.arcs.link_cost) + site, FREE)
    step.work = 0.0  # with none done, none is spent on looking at all switch sites
    state.repair.now.noise = state.repair.most_noise
    state.repair.now.delay_weight = draw_delay_weight(rng, 1)


@operator("crossover", fits="routes")
def mix_routes(
    mothers: Genomes,
    fathers: Genomes,
    rng: Generator,
    search: Search,
    *,
    rate: Annotated[Share, "the chance that a child is crossed at all"] = 0.5,
) -> Genomes:
    """Take from the father the paths of all demands that he routes through one site, and the rest from the mother."""
    network: Network = search.problem.layout.network
    children = np.full((len(mothers), mothers.shape[1] + fathers.shape[1]), -1, np.int32)
    picks = np.where(rng.random(len(mothers)) < rate, rng.integers(2**30, size=len(mothers)), -1).astype(np.int32)
    paternal = np.zeros(len(network.demands.traffic), np.uint8)
    return children[:, : _mix(network, mothers, fathers, picks, paternal, children)]


@kernel
def _mix(network: Network, mothers: Genomes, fathers: Genomes, picks: Ints, paternal: Flags, children: Genomes) -> int:
    """Returns the length of the longest child."""
    longest = 0
    for row in range(len(mothers)):
        mother, father, child = mothers[row], fathers[row], children[row]
        _mark_through(network, father, picks[row], paternal)
        hers = his = at = 0
        for demand in network.demands.owner:
            path = father[his:] if paternal[demand] else mother[hers:]
            copy(path, child[at:], 1 + path[0])
            hers, his, at = hers + 1 + mother[hers], his + 1 + father[his], at + 1 + path[0]
        longest = max(longest, at)
    return longest


@routine
def _mark_through(network: Network, genome: Ints, pick: int, marks: Flags) -> None:
    """Mark the demands with a path through a site, which the random pick chooses. With a pick of -1, mark none."""
    head, owner, at = network.arcs.head, network.demands.owner, 0
    for _ in range(pick % len(owner)):
        at += 1 + genome[at]
    site = head[genome[at + 1 + pick // len(owner) % genome[at]]] if pick >= 0 else -1
    at = 0
    for path, demand in enumerate(owner):
        through = path != demand and marks[demand] > 0
        for arc in genome[at + 1 : at + 1 + genome[at]]:
            through |= head[arc] == site or head[arc ^ 1] == site
        marks[demand] = through
        at += 1 + genome[at]


@operator("mutation", fits="routes")
def reroute(
    genomes: Genomes,
    rng: Generator,
    search: Search,
    *,
    move: Moves,
    rate: Annotated[Share, "the chance that a genome is changed"] = 1,
    noise: Noise = 0.3,
) -> Genomes:
    """Take out a part of the design, and route the demands that lost their way where they add least to the cost."""
    if on_links := [each.name for each in move if "links" in each.fits]:
        raise InputError(f"'{on_links[0]}' works on links, so make it a mutation beside reroute, and not a move of it")
    chosen = np.flatnonzero(rng.random(len(genomes)) < rate)
    if not move or not len(chosen):
        return genomes
    # Room for the longest possible paths would be many times the genomes' size. A longer mutant is dropped instead.
    room = 3 * genomes.shape[1] + 4 * len(search.problem.layout.network.arcs.switch_sites)
    rows, room = (
        1 << (count - 1).bit_length() for count in (len(chosen), room)
    )  # so that few states serve all batches
    mutants = np.full((len(genomes), room), -1, np.int32)
    mutants[:, : genomes.shape[1]] = genomes
    new_state = partial(_batch_state, noise=noise, rows=rows, room=room)
    with annealer_for(search.encoding, ("reroute", noise, rows, room), new_state, rng) as (annealer, data):
        batch = data.batch[: len(chosen)]
        batch[:] = mutants[chosen]
        # One chain serves the whole batch, a genome at each step. It is so hot that every change is kept.
        annealer.anneal(
            None, move, threshold, steps=len(batch), unit=1.0, temperature=math.inf, cooling=1.0, credit=search.run
        )
        mutants[chosen] = batch
    return mutants[:, : np.count_nonzero(mutants.max(axis=0) >= 0)]


def _batch_state(encoding: Encoding, noise: float, rows: int, room: int) -> State:
    state = route_state(encoding, noise)
    data = state.data._replace(batch=ints(rows, room))  # type: ignore[attr-defined]
    return replace(state, data=data, begin=_read_row, mend=_repair, keep=_write_row, undo=_skip_row, aims_itself=True)


@routine
def _read_row(state: RouteState, step: Any, rng: Rng) -> None:
    read(state.network, state.batch[state.at.row], state.routing)
    begin_change(state.network, state.routing, state.change)
    step.work += 20 + len(state.routing.hops)
    step.cost = state.routing.total.cost  # before delays are seen to, which is near enough for counting improvements
    state.repair.now.noise = state.repair.most_noise
    state.repair.now.delay_weight = draw_delay_weight(rng, 1)


@routine
def _repair(state: RouteState, step: Any, rng: Rng) -> float:
    is_whole = recreate(state.network, state.routing, state.change, state.repair, step, rng, np.inf)
    return float(state.routing.total.cost) if is_whole else np.inf


@routine
def _write_row(state: RouteState) -> None:
    genome, length = state.batch[state.at.row], 0
    for hops in state.routing.hops:
        length += 1 + hops
    if length <= len(genome):
        fill(genome[write(state.routing, genome) :], -1)
    state.at.row += 1


@routine
def _skip_row(state: RouteState) -> None:
    state.at.row += 1
