"""The annealer's state: links and equipment, which are routed again only after a change of links."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from linkwright import Genomes, State, routine
from linkwright.graph import Flags, Floats, Ints, Longs, Rng, copy, fields, flags, ints, scrambled, slots
from linkwright_problems.cost_delay.cohesion import weaknesses
from linkwright_problems.cost_delay.network import Network
from linkwright_problems.cost_delay.routing import hand_on_flows, measure, trace_paths
from linkwright_problems.cost_delay.scoring import Topology, equip_for_flows, join, lay, new_topology

from ..encoding import EquipmentLinks
from .energy import Energy, level, penalty_now, steered
from .solution import (
    Solution,
    Totals,
    cost_of_flips,
    flip,
    keep_change,
    new_solution,
    regraded,
    totals_of,
    undo_change,
)

_MOVE_WORK = 150
"""Of a move that needs no routing, in the router's steps."""
_ROUTING_GAIN = 0.4
"""The most that new routes are expected to save, in sites' shares of the cost. A dearer move is not routed."""
_REFIT_GAIN = 2.0
"""The most that other equipment is expected to save, in the same unit."""
_MOST_KEPT_HOPS = 32
"""To a route, on average."""


class DesignState(NamedTuple):
    network: Network
    topology: Topology
    solution: Solution
    energy: Energy
    kept: Any
    """The `Totals` before the move, and the energy's `level`."""
    tried: Any
    by_length: Ints
    is_dropped: Flags
    pairs: Ints
    """Of sites that have a route."""
    kept_hops: Ints
    kept_start: Longs
    """The routes of a design that was kept, to which the search returns after each change that it undoes."""
    digests: Any
    """Of the links whose routes were last `shown`, and of those whose routes are `kept`."""


def new_state(encoding: EquipmentLinks, energy: Energy) -> DesignState:
    network, totals = encoding.pared_network, dict.fromkeys((*Totals._fields, "level"), 0.0)
    topology, candidates = new_topology(network), len(network.length)
    return DesignState(
        network=network,
        topology=topology,
        solution=new_solution(topology.built, flags(candidates), ints(encoding.sites)),
        energy=energy,
        kept=fields(**totals),
        tried=fields(**totals),
        by_length=encoding.by_length,
        is_dropped=flags(candidates),
        pairs=encoding.routes[0],
        kept_hops=np.empty(len(encoding.routes[0]) * min(encoding.sites, _MOST_KEPT_HOPS), np.int32),
        kept_start=np.zeros(len(encoding.routes[0]) + 1, np.int64),
        digests=fields(shown=-1, kept=-1),
    )


def design_state(encoding: EquipmentLinks, data: DesignState, aims_itself: bool) -> State:
    """Its grades count only the worthwhile equipment."""
    sites, candidates, (pairs, share) = encoding.sites, len(data.is_dropped), encoding.routes

    def genomes(records: Sequence[Ints]) -> Genomes:
        built = flags(len(records), candidates)
        for row, record in zip(built, records, strict=True):
            row[record[sites:]] = 1
        return encoding.spliced(encoding.worthwhile_grades[np.array([each[:sites] for each in records])], built)

    return State(
        data=data,
        begin=begin,
        mend=mend,
        keep=keep,
        undo=undo,
        save=save,
        room=sites + candidates,
        genomes=genomes,
        show=show,
        relink=relink,
        show_routes=show_routes,
        routes=lambda: (np.ones(len(pairs), np.int32), share),
        aims_itself=aims_itself,
        slice=20_000_000,
    )


@routine
def totals_in(record: Any) -> Totals:
    return Totals(record.cost, record.queues, record.carried, record.overload)


@routine
def store(totals: Totals, record: Any) -> None:
    record.cost, record.queues, record.carried, record.overload = totals


@routine
def load(state: DesignState, step: Any, rng: Rng) -> None:
    """Begin again with the links and grades that were put in place."""
    network, solution, router = state.network, state.solution, state.topology.router
    step.progress = 0.0
    lay(solution.built, solution.has)
    measure(network, solution.built, router)
    hand_on_flows(network, router, solution.flow)
    store(totals_of(network, solution, solution.flow), state.tried)


@routine
def begin(state: DesignState, step: Any, rng: Rng) -> None:
    step.work += _MOVE_WORK
    step.scored = 0
    if state.kept.overload:
        step.cost = state.kept.level + penalty_now(state.energy, step) * state.kept.overload
    store(totals_in(state.kept), state.tried)


@routine
def mend(state: DesignState, step: Any, rng: Rng) -> float:
    """A move that changes only equipment has brought `tried` up to date itself."""
    network, topology, solution, energy = state.network, state.topology, state.solution, state.energy
    tried, delay = state.tried, state.kept.queues / state.kept.carried
    if solution.change.flips:
        cost = state.kept.cost + cost_of_flips(network, solution)
        if level(energy, cost, delay) > step.ceiling + _ROUTING_GAIN * energy.scale.share:
            return np.inf
        if solution.change.flips > 1 or not solution.has[solution.flipped[0]]:  # a further link weakens nothing
            apart, points, _ = weaknesses(solution.built, topology.descent)
            if apart or points:
                return np.inf
        step.work += measure(network, solution.built, topology.router)
        hand_on_flows(network, topology.router, topology.flow)
        most_delay = min(delay, energy.most_delay) if energy.holds_delay else energy.most_delay
        store(_refit(network, solution, topology.flow, energy, step, most_delay), tried)
    step.scored, step.violation = 1, tried.overload
    step.objectives[0] = tried.cost
    step.objectives[1] = tried.queues / tried.carried
    tried.level = level(energy, tried.cost, tried.queues / tried.carried)
    return float(tried.level + penalty_now(energy, step) * tried.overload)


@routine
def _refit(network: Network, solution: Solution, flow: Floats, energy: Energy, step: Any, most_delay: float) -> Totals:
    """Suit the equipment to new flows: enough for them everywhere, and the best at the ends of the flipped links."""
    totals, grades = totals_of(network, solution, flow), solution.grades
    least = steered(energy, step, totals, most_delay)
    if totals.overload and (least > step.ceiling or step.ceiling == np.inf):
        equip_for_flows(network.catalogue.capacity, solution.built, grades, flow)
        totals = totals_of(network, solution, flow)
        least = steered(energy, step, totals, most_delay)
    if least >= step.ceiling + _REFIT_GAIN * (energy.scale.share + 10 * step.price):
        return totals
    for end in range(2 * solution.change.flips):
        site = network.graph.ends[solution.flipped[end // 2], end % 2]
        if _is_an_end(network.graph.ends, solution.flipped[: end // 2], site):
            continue
        for grade in (grades[site] - 1, grades[site] + 1):
            if 0 <= grade < len(network.catalogue.price):
                other = regraded(network, solution, flow, totals, site, grade)
                gains = other.cost < totals.cost or other.queues < totals.queues
                value = steered(energy, step, other, most_delay) if gains else np.inf
                if value < least:
                    totals, least = other, value
                    grades[site] = grade
    return totals


@routine
def _is_an_end(ends: Ints, links: Ints, site: int) -> bool:
    for link in links:  # noqa: SIM110 (numba compiles no generator expression)
        if ends[link, 0] == site or ends[link, 1] == site:
            return True
    return False


@routine
def keep(state: DesignState) -> None:
    keep_change(state.solution, state.topology.flow)
    store(totals_in(state.tried), state.kept)
    state.kept.level = state.tried.level


@routine
def undo(state: DesignState) -> None:
    undo_change(state.solution)


@routine
def save(state: DesignState, record: Ints) -> int:
    """Each site's grade, and then the links, in order so that equal designs have equal records."""
    count, has = len(state.solution.grades), state.solution.has
    copy(state.solution.grades, record, count)
    for link in range(len(has)):
        if has[link]:
            record[count] = link
            count += 1
    return count


@routine
def show(state: DesignState, links: Ints, relays: Ints) -> tuple[int, int]:
    built, count = state.solution.built, 0
    for site in range(len(built.degree)):
        for slot in slots(built, site):
            if built.neighbour[slot] < site:
                links[count] = built.link[slot]
                count += 1
    return count, 0


@routine
def show_routes(state: DesignState, hops: Ints, path_start: Longs) -> None:
    """Most moves that get this far change only equipment, which leaves the routes as they were shown."""
    built, digest = state.solution.built, 0
    for site in range(len(built.degree)):
        for slot in slots(built, site):
            digest += np.int64(scrambled(np.uint64(built.link[slot] + 1)) >> np.uint64(16))  # type: ignore[assignment]
    if digest == state.digests.shown:
        return
    state.digests.shown, routes = digest, len(state.pairs)
    if digest == state.digests.kept:
        copy(state.kept_start, path_start, routes + 1)
        copy(state.kept_hops, hops, path_start[routes])
        return
    if not state.solution.change.flips:  # or `mend` has just done it
        measure(state.network, built, state.topology.router)
    trace_paths(state.network, built, state.topology.router, state.pairs, hops, path_start)
    if not state.solution.change.flips and path_start[routes] <= len(state.kept_hops):
        state.digests.kept = digest
        copy(path_start, state.kept_start, routes + 1)
        copy(hops, state.kept_hops, path_start[routes])


@routine
def relink(state: DesignState, step: Any, rng: Rng, added: Ints, dropped: Ints) -> None:
    """The shortest other links close any weak spot that the change leaves."""
    solution, graph, is_dropped = state.solution, state.network.graph, state.is_dropped
    for link in added:
        flip(solution, link)
    for link in dropped:
        flip(solution, link)
        is_dropped[link] = 1
    for end in range(2 * len(dropped)):  # the usual weak spot, which `join` would take long to find
        site = graph.ends[dropped[end // 2], end % 2]
        for slot in slots(graph, site):
            if solution.built.degree[site] >= 2:
                break
            if not solution.has[graph.link[slot]] and not is_dropped[graph.link[slot]]:
                flip(solution, graph.link[slot])
    listed = solution.flipped[solution.change.flips :]
    solution.change.flips += join(state.topology, solution.has, is_dropped, state.by_length, True, listed)
    for link in dropped:
        is_dropped[link] = 0
