"""The moves by which Python gives the state a design, changes it, and has it completed."""

from typing import Any, NamedTuple

from linkwright import routine
from linkwright.graph import Floats, Ints, Rng, copy, fill, shuffle

from ...paths.cover import PAIR, add_ring, ring_for
from .built import Built, reprice, toggle
from .ruin import put_on_sale, sell_listed
from .state import RingState, end_move


class Terms(NamedTuple):
    """On which a design is annealed."""

    region: Ints
    noise: float = 0.0
    nearby: float = 0.0
    surcharge: float = 0.0
    """On its cost, so that the annealer does not report as the best what may not serve every demand."""


@routine
def clear(state: RingState, noise: float, nearby: float) -> None:
    """Leave no trace of the last design, not even in the rounding of the cost."""
    built, status = state.router.built, state.status
    for item in range(len(built.has)):
        if built.has[item]:
            toggle(built, item)
    built.status.cost, status.noise, status.nearby = 0.0, noise, nearby
    fill(state.router.cover.whole, 0)
    end_move(state, False)


@routine
def _forget_binding(state: RingState) -> None:
    working = state.working
    for pair in working.pairs[: state.status.working]:
        working.is_working[pair] = 0
    for at, pair in enumerate(working.first):
        working.pairs[at], working.is_working[pair] = pair, 1
    state.status.working = len(working.first)


@routine
def build(state: RingState, step: Any, rng: Rng, offers: Floats, noise: float, count: int) -> None:
    """Have so many working demands served afresh. `offers` is the share of its cost at which each item can be had."""
    clear(state, noise, 0.95)
    _forget_binding(state)
    state.status.working, state.status.region = count, len(state.region)
    shuffle(rng, state.working.pairs, count)
    for site in range(len(state.region)):
        state.region[site] = site
    for item in range(len(offers)):
        if offers[item] < 1:
            reprice(state.router.built, item, offers[item] * state.router.built.cost[item])


@routine
def load(state: RingState, step: Any, rng: Rng, numbers: Ints, pairs: Ints, terms: Terms) -> None:
    """Take over a valid genome with the paths of these pairs; or with none, a record that `save` wrote."""
    router, cover, paths = state.router, state.router.cover, state.router.paths
    built, blamed, region, is_genome = router.built, state.working.blamed, terms.region, len(pairs) > 0
    clear(state, terms.noise, terms.nearby)
    built.status.cost = terms.surcharge
    if is_genome:
        _forget_binding(state)
    state.status.working = max(state.status.working, len(state.working.first))
    copy(region, state.region, len(region))
    state.status.region, at, read = len(region), len(router.built.has_relay), 0
    for site in range(at):
        if numbers[site]:
            _own(built, blamed, len(router.lengths.length) + site, state.working.pairs[0])
    while at < len(numbers) and numbers[at] >= 0 and not (is_genome and read == len(pairs)):
        pair, first = (pairs[read], at) if is_genome else (numbers[at], at + 1)
        read += 1
        second = first + 1 + numbers[first]
        at, source, target = second + 1 + numbers[second], router.pairs[pair, 0], router.pairs[pair, 1]
        if state.working.is_working[pair] and ring_for(cover.bits, cover.whole, cover.status.words, source, target) < 0:
            for path in range(2):
                start = second if path else first
                paths.hops[path] = numbers[start]
                for hop in range(numbers[start]):
                    paths.links[path, hop] = numbers[start + 1 + hop]
                    _own(built, blamed, numbers[start + 1 + hop], pair)
            add_ring(cover, router.lengths, paths, source, pair)


@routine
def _own(built: Built, blamed: Ints, item: int, pair: int) -> None:
    if not built.has[item]:
        toggle(built, item)
        blamed[item, 0] = blamed[item, 1] = pair


@routine
def exchange(state: RingState, step: Any, rng: Rng, bought: Ints, sold: Ints) -> None:
    for item in bought:
        _own(state.router.built, state.working.blamed, item, state.working.pairs[0])
    for item in sold:
        put_on_sale(state.ruin, item)
    sell_listed(state.ruin, state.router.built, state.router.cover)


@routine
def complete(state: RingState, step: Any, rng: Rng, pairs: Ints, writes: bool) -> None:
    """Have these pairs served, working or not. Those that must buy become working ones."""
    cover, status = state.router.cover, state.status
    if cover.status.count + len(pairs) > len(cover.about):
        for ring in range(64 * cover.status.words):
            if not state.working.is_working[cover.about[ring, PAIR]]:
                cover.whole[ring >> 6] &= ~(1 << (ring & 63))
        end_move(state, False)
    copy(pairs, state.batch, len(pairs))
    status.batch, status.writes, status.noise = len(pairs), writes, 0.0
