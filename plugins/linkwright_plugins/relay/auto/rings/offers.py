"""The links and relays that a search for a way could buy next, by price."""

from typing import Any, NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import (
    Flags,
    Floats,
    Graph,
    Heap,
    Ints,
    fields,
    flags,
    new_heap,
    push,
    scrambled,
    slots,
)

from ...paths.cover import Lengths
from ..steering import Steering, no_steering
from .built import Built
from .labels import Labels, add_label, has_passed, is_idle, is_outdated, span_beyond
from .partner import Partner, must_turn


class Offers(NamedTuple):
    candidates: Graph
    is_open: Flags
    """The sites at which this move may buy. A link's other end must be open too, or in the design."""
    heap: Heap
    label: Ints
    item: Ints
    site: Ints
    left: Floats
    """Of the budget, at true costs, once an offer is taken."""
    least_price: Floats
    its_run: Floats
    its_span: Floats
    """By site, of its cheapest offer."""
    steering: Steering
    terms: Any
    """Whether one may buy `anywhere`; the `strength` and `seed` of the noise on prices; and the `work` done."""


def new_offers(graph: Graph, steering: Steering) -> Offers:
    sites = len(graph.degree)
    most = 4 * int(graph.degree.sum()) + 32 * sites
    terms, least_price = fields(anywhere=0, strength=0.0, seed=0, work=0), np.full(sites, np.inf)
    label, item, site = np.empty((3, most), np.int32)
    steering = steering._replace(now=no_steering().now)  # the rest is shared between threads
    queue = new_heap(most), label, item, site, np.empty(most)
    return Offers(graph, flags(sites), *queue, least_price, np.zeros(sites), np.zeros(sites), steering, terms)


@routine
def make_offers(
    built: Built,
    lengths: Lengths,
    labels: Labels,
    partner: Partner,
    offers: Offers,
    first: int,
    end: int,
    paid: float,
    budget: float,
    made: int,
    waiting: int,
) -> tuple[int, int]:
    """Queue what these labels could buy. Returns how many offers have been made, and how many wait."""
    graph, anywhere, strength = offers.candidates, offers.terms.anywhere, offers.steering.now.strength
    for label in range(first, end):
        state, run = labels.state[label], labels.run[label]
        site = state >> 1
        if is_outdated(lengths, labels, label) or made + graph.degree[site] >= len(offers.item):
            continue
        relay, is_open = len(lengths.length) + site, anywhere or offers.is_open[np.uint32(site)] > 0
        if run > 0 and (is_open or built.cost[relay] <= built.trifle) and built.cost[relay] < budget:
            price = paid + built.price[relay] * _noise(offers.terms, relay)
            price += strength * offers.steering.bought[relay] if strength else 0.0
            if price < np.inf:
                offers.label[made], offers.item[made], offers.site[made] = label, relay, site
                offers.left[made] = budget - built.cost[relay]
                made, waiting = made + 1, push(offers.heap, waiting, price, made)
        if not is_open or must_turn(partner, state):
            continue
        for slot in slots(graph, site):
            link, onward = np.uint32(graph.link[np.uint32(slot)]), np.uint32(graph.neighbour[np.uint32(slot)])
            farther = run + lengths.length[link]
            if farther > lengths.limit:
                break
            farther = 0.0 if lengths.has_relay[onward] else farther
            is_closed = (anywhere | offers.is_open[onward] | built.graph.degree[onward]) == 0
            is_no_offer = (built.has[link] > 0) | (built.cost[link] >= budget)
            span = span_beyond(lengths, labels, label, int(link))
            if is_closed | is_no_offer or is_idle(lengths, labels, 2 * int(onward), farther, span):
                continue
            price = paid + built.price[link] * _noise(offers.terms, int(link))
            if strength:
                price += strength * _surcharge(offers.steering, built, labels, label, int(link), int(onward))
            is_no_nearer = (farther >= offers.its_run[onward]) & (span >= offers.its_span[onward])
            if (price == np.inf) | (price >= offers.least_price[onward]) & is_no_nearer:
                continue
            if has_passed(labels, label, int(onward)):
                continue
            if price < offers.least_price[onward]:
                offers.least_price[onward], offers.its_run[onward], offers.its_span[onward] = price, farther, span
            offers.label[made], offers.item[made], offers.site[made] = label, link, onward
            offers.left[made] = budget - built.cost[link]
            made, waiting = made + 1, push(offers.heap, waiting, price, made)
    return made, waiting


@routine
def _surcharge(steering: Steering, built: Built, labels: Labels, label: int, link: int, onward: int) -> float:
    """In typical steps over the limits. The way may have bought the link by which it came, which takes a port too."""
    if not steering.ports:
        return float(steering.bought[link])
    came_by = labels.item[label] if labels.item[label] < len(built.graph.ends) else labels.item[labels.parent[label]]
    taken = built.graph.degree[labels.state[label] >> 1] + (came_by >= 0 and not built.has[came_by])
    full_ends = int(taken >= steering.ports) + int(built.graph.degree[onward] >= steering.ports)
    return float(steering.bought[link] + 4 * full_ends)


@routine
def _noise(terms: Any, item: int) -> float:
    return float(1 - terms.strength * 2.0**-53 * np.int64(scrambled(np.uint64(terms.seed + item)) >> np.uint64(11)))


@routine
def take_offer(lengths: Lengths, labels: Labels, count: int, label: int, item: int, site: int) -> int:
    state, run, span = labels.state[label], 0.0, labels.span[label]
    if item < len(lengths.length):
        state, run = 2 * site, 0.0 if lengths.has_relay[site] else labels.run[label] + lengths.length[item]
        span = span_beyond(lengths, labels, label, item)
    if is_idle(lengths, labels, state, run, span):
        return count
    return add_label(lengths, labels, count, label, item, state, run, span)
