"""The annealer's state: links and relays, and enough rings to show that they serve the working demands.

A move sells some items, which puts the rings through them in doubt. The demands that needed those items before are
served first. Most moves then cost too much, or have bought the same again, and end without a look at the others.
"""

from typing import Any, NamedTuple

import numpy as np

from linkwright import State, routine
from linkwright.graph import (
    Flags,
    Graph,
    Ints,
    Longs,
    Rng,
    below,
    build_graph,
    fields,
    flags,
    ints,
    shuffle,
    slots,
    uniform,
)
from linkwright_problems.relay.network import Network

from ...paths.cover import PAIR, Cover, cut_ring, holds, links_of, ring_for, settle_rings, write_paths
from ..numbering import Numbering, as_genomes
from ..routes import NEARLY_FREE
from ..steering import draw_strength
from .built import Built, reprice, settle_items, toggle
from .limits import Limits
from .ruin import Ruin, new_ruin, open_site, open_vicinity, put_on_sale, sell_listed
from .serving import Router, new_router, serve

BATCH = 2000
"""The most pairs that one call completes."""
_FREE_TRIES = 3
_MOST_SOLD = 40
"""A move that has sold so many items sells no more for what it bought."""
_DENSE = 12
"""Links to a site, on average. With fewer, a detour needs more new sites than a draw would find."""


class Working(NamedTuple):
    """The demands that every move must serve. Where there are very many, the others are served afterwards."""

    first: Ints
    """Those that every design begins with."""
    pairs: Ints
    """Those, and the ones that turned out to bind. One that binds moves to the front."""
    is_working: Flags
    at_site: Graph
    """Some of the first, as links."""
    blamed: Ints
    """For each item: the pair that last bought it, and that which last had to buy after the others were served."""


class RingState(NamedTuple):
    router: Router
    working: Working
    ruin: Ruin
    numbering: Numbering
    region: Ints
    """The sites at which moves may begin."""
    batch: Ints
    """The pairs that this move completes."""
    rim: Ints
    marks: Flags
    """Scratch space."""
    is_dense: bool
    is_crowded: bool
    """Nearly every link that a move sells leaves a demand's end to be served."""
    status: Any
    """How many are `working` and in the `region`; the `noise` and `nearby` of `anneal`; the size of the `batch`, and
    whether `save` then `writes` its paths."""


def ring_state(network: Network, first_pairs: Ints, head: int, numbering: Numbering, limits: Limits) -> State:
    """The `head` of the first working pairs has one at each demand's end."""
    sites, items, pairs = len(network.graph.degree), len(network.cost), len(network.pairs)
    room = min(pairs, 4 * len(first_pairs))
    at_site = build_graph(sites, network.pairs[first_pairs[:head]], np.zeros(head))
    working = Working(first_pairs, np.resize(first_pairs, room), flags(pairs), at_site, ints(items, 2))
    working.is_working[first_pairs] = 1
    router = new_router(network, 2 * room + max(2 * _MOST_SOLD, min(pairs, BATCH)), limits)
    ruin, is_dense = new_ruin(network, router.offers.is_open), bool(network.graph.degree.mean() >= _DENSE)
    is_crowded = bool(pairs > 2 * ruin.is_end.sum())
    scratch = ints(sites), ints(BATCH), ints(sites), flags(items)
    status = fields(working=len(first_pairs), region=0, noise=0.0, nearby=0.0, batch=0, writes=0)
    return State(
        data=RingState(router, working, ruin, numbering, *scratch, is_dense, is_crowded, status),
        mend=mend,
        keep=keep,
        undo=undo,
        save=save,
        room=sites + len(router.cover.about) * (2 * sites + 3),
        genomes=as_genomes,
        show=show,
        relink=relink,
        show_routes=show_routes,
        routes=lambda: (np.full(pairs, 2, np.int32), numbering.share),
        slice=200_000,
    )


@routine
def mend(state: RingState, step: Any, rng: Rng) -> float:
    built, terms, status = state.router.built, state.router.offers.terms, state.status
    is_forced = step.ceiling == np.inf
    terms.anywhere = is_forced or not state.is_dense or uniform(rng) >= status.nearby
    terms.strength, terms.seed = status.noise * (1.0, 0.4, 0.05)[below(rng, 3)], below(rng, 2**52)
    draw_strength(state.router.offers.steering, step.price, rng)
    is_whole = (is_forced or _serve_likely(state, step.ceiling, rng)) and _serve_rest(state, step.ceiling, rng)
    if is_whole and not status.batch:
        _sell_unused(built, state.router.cover, state.marks)
    step.work += 9 + terms.work // 4
    terms.work = 0
    return float(built.status.cost) if is_whole else np.inf


@routine
def _serve_likely(state: RingState, most: float, rng: Rng) -> bool:
    """The demands of the sites that lack links, and then those that are blamed for what was sold."""
    router, ruin, working, built, cover = (
        state.router,
        state.ruin,
        state.working,
        state.router.built,
        state.router.cover,
    )
    ruined, dearest, turn, at_site = ruin.status.open, 0.0, 0, working.at_site
    shuffle(rng, ruin.sites, ruined)
    if not router.offers.terms.anywhere:
        open_vicinity(ruin, router.offers.candidates, built.cost, rng)
    for item in ruin.sold[: ruin.status.sold]:
        dearest = max(dearest, built.cost[item] * (item < len(built.graph.ends)))
    while turn < ruined + 2 * ruin.status.sold and built.status.missing:
        if turn < ruined:
            site, turn = ruin.sites[turn], turn + 1
            if built.graph.degree[site] >= 2 or not at_site.degree[site]:
                continue
            pair = working.first[at_site.link[at_site.start[site] + below(rng, at_site.degree[site])]]
        else:
            item, column, turn = ruin.sold[(turn - ruined) // 2], (turn - ruined) % 2, turn + 1
            pair = working.blamed[item, column]
            if built.has[item]:
                continue
        if ring_for(cover.bits, cover.whole, cover.status.words, router.pairs[pair, 0], router.pairs[pair, 1]) >= 0:
            continue
        # A purchase may make a link needless, so it may go a little over the ceiling.
        if not serve(router, pair, most + 0.4 * dearest, 0, rng):
            return False
        bought = router.bought[: router.status.bought]
        _blame(working.blamed, built.had, bought, pair)
        link = _bypassed(built, bought, state.marks, uniform(rng) < 0.5)
        if link >= 0 and ruin.status.sold < _MOST_SOLD:
            put_on_sale(ruin, link)
            sell_listed(ruin, built, cover)
        if built.status.cost > most:
            return False
    return bool(built.status.missing)


@routine
def _blame(blamed: Ints, had: Flags, bought: Ints, pair: int) -> None:
    for item in bought:
        blamed[item, 0] = pair
        if not had[item]:
            blamed[item, 1] = pair


@routine
def _bypassed(built: Built, bought: Ints, marks: Flags, one_will_do: bool) -> int:
    """The dearest link between two junctions that both have a link just bought, or -1."""
    graph, links, chosen, dearest = built.graph, len(built.graph.ends), -1, 0.0
    for item in bought:
        for side in range(2 * (item < links)):
            marks[item] = marks[links + graph.ends[item, side]] = 1
    for item in bought:
        for side in range(2 * (item < links and not built.had[item])):
            site = graph.ends[item, side]
            for slot in slots(graph, site):
                link, other = graph.link[slot], graph.neighbour[slot]
                is_chord = min(graph.degree[site], graph.degree[other]) > 2 and marks[links + other] | one_will_do > 0
                is_needed = marks[link] | built.is_touched[link] & built.had[link]  # it was sold and bought again
                if is_chord and not is_needed and built.cost[link] > dearest:
                    chosen, dearest = link, built.cost[link]
    for item in bought:
        for side in range(2 * (item < links)):
            marks[item] = marks[links + graph.ends[item, side]] = 0
    return chosen


@routine
def _serve_rest(state: RingState, most: float, rng: Rng) -> bool:
    """The working demands, or a batch of any."""
    router, working, status = state.router, state.working, state.status
    cover, count = router.cover, status.batch or status.working
    pairs = state.batch if status.batch else working.pairs
    router.offers.terms.work += count // 4
    for at in range(count):
        pair = int(pairs[np.uint32(at)])
        source, target = router.pairs[np.uint32(pair), 0], router.pairs[np.uint32(pair), 1]
        if ring_for(cover.bits, cover.whole, cover.status.words, source, target) >= 0:
            continue
        if serve(router, pair, most, 2 * _FREE_TRIES if status.batch else _FREE_TRIES, rng):
            if not router.status.bought:
                continue
            _blame(working.blamed, router.built.had, router.bought[: router.status.bought], pair)
            is_hopeful = most == np.inf or (router.built.status.cost <= most and router.built.status.missing > 0)
        else:
            is_hopeful = False
        for item in state.ruin.sold[: state.ruin.status.sold]:
            working.blamed[item, 1] = pair
        if not status.batch:
            for place in range(at, 0, -1):
                working.pairs[place] = working.pairs[place - 1]
            working.pairs[0] = pair
        if not is_hopeful:
            return False
        if not working.is_working[pair] and status.working < len(working.pairs):
            working.is_working[pair], working.pairs[status.working] = 1, pair
            status.working += 1
    return True


@routine
def _sell_unused(built: Built, cover: Cover, is_used: Flags) -> None:
    for ring in range(64 * cover.status.words):
        if holds(cover, ring):
            for link in links_of(cover, ring):
                is_used[np.uint32(link)] = 1
    graph = built.graph
    for site in range(len(graph.degree)):
        for slot in range(graph.start[site] + graph.degree[site] - 1, graph.start[site] - 1, -1):
            link = graph.link[slot]
            if not is_used[link]:
                toggle(built, link)
            elif graph.neighbour[slot] < site:
                is_used[link] = 0
        if built.has_relay[site] and not graph.degree[site]:
            toggle(built, len(graph.ends) + site)


@routine
def end_move(state: RingState, is_undone: bool) -> None:
    settle_items(state.router.built, is_undone)
    settle_rings(state.router.cover, state.router.lengths, is_undone)
    ruin = state.ruin
    for site in ruin.sites[: ruin.status.open]:
        ruin.is_open[site] = 0
    ruin.status.open = ruin.status.sold = ruin.status.listed = state.status.batch = state.status.writes = 0


@routine
def keep(state: RingState) -> None:
    end_move(state, False)


@routine
def undo(state: RingState) -> None:
    end_move(state, True)


@routine
def save(state: RingState, record: Ints) -> int:
    """The relays, and then each ring as its pair and its two paths; or a genome's part for the batch."""
    router, status, cover, paths = state.router, state.status, state.router.cover, state.router.paths
    at = len(router.built.has_relay)
    for site in range(at):
        record[site] = router.built.has_relay[site]
    for each in range(status.batch if status.writes else 64 * cover.status.words):
        pair, ring = state.batch[each] if status.writes else cover.about[each, PAIR], each
        if not status.writes:
            if not (holds(cover, ring) and state.working.is_working[pair]):
                continue
            record[at], at = pair, at + 1
        source, target = router.pairs[pair, 0], router.pairs[pair, 1]
        if status.writes:
            ring = ring_for(cover.bits, cover.whole, cover.status.words, source, target)
        cut_ring(cover, router.lengths, ring, source, target, paths)
        at = write_paths(paths, record, at)
    return at


@routine
def show(state: RingState, links: Ints, relays: Ints) -> tuple[int, int]:
    built, link_count, relay_count = state.router.built, 0, 0
    for site in range(len(built.has_relay)):
        for slot in slots(built.graph, site):
            if site < built.graph.neighbour[slot]:
                links[link_count] = state.numbering.candidate[built.graph.link[slot]]
                link_count += 1
        if built.has_relay[site]:
            relays[relay_count] = site
            relay_count += 1
    return link_count, relay_count


@routine
def show_routes(state: RingState, hops: Ints, path_start: Longs) -> None:
    router, cover, paths, count = state.router, state.router.cover, state.router.paths, 0
    for pair in range(len(router.pairs)):
        source, target = router.pairs[pair, 0], router.pairs[pair, 1]
        ring = ring_for(cover.bits, cover.whole, cover.status.words, source, target)
        if ring >= 0:  # unless a batch is being completed
            cut_ring(cover, router.lengths, ring, source, target, paths)
        for path in range(2):
            for link in paths.links[path, : paths.hops[path] * (ring >= 0)]:
                hops[count], count = state.numbering.candidate[link], count + 1
            path_start[2 * pair + path + 1] = count


@routine
def relink(state: RingState, step: Any, rng: Rng, added: Ints, dropped: Ints) -> None:
    """The added links are on offer. If none is dropped, those at their ends are sold, and may be bought again."""
    built, ruin, number = state.router.built, state.ruin, state.numbering.of_candidate
    for candidate in dropped:
        put_on_sale(ruin, number[candidate])
        reprice(built, number[candidate], np.inf)
    for candidate in added:
        link = number[candidate]
        for side in range(2 * (link >= 0)):
            site = built.graph.ends[link, side]
            reprice(built, link, NEARLY_FREE * built.cost[link])
            open_site(ruin, site)
            for slot in slots(built.graph, site):
                if not len(dropped):
                    put_on_sale(ruin, built.graph.link[slot])
    sell_listed(ruin, built, state.router.cover)
