"""The cheapest way between two sites, where what is built is free.

Most of a way is free, so the search floods the built links with no queue, and turns to prices only when it is stuck.
Beside a first path it may walk that path backwards, as Suurballe's second search does, so a first path blocks nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import (
    Flags,
    Floats,
    Graph,
    Heap,
    Ints,
    Longs,
    fields,
    flags,
    ints,
    new_heap,
    pop,
    push,
    scrambled,
    slots,
)

from ...paths.cover import Lengths
from ..steering import Steering, no_steering
from .built import Built
from .limits import Limits

_NEVER = 2**30


class Labels(NamedTuple):
    """A label is one way to reach a state: twice the site, plus 1 if it came backwards along the first path."""

    state: Ints
    run: Floats
    parent: Ints
    item: Ints
    depth: Ints
    passed: Longs
    """A bit for each site on the way. Sites 64 apart share one."""
    span: Floats
    earlier: Ints
    """The label that reached the same state before, or -1. Both are kept only under a limit on routes."""
    latest: Ints
    least_run: Floats
    """By state."""
    least_depth: Ints
    """By site."""
    least_span: Floats
    row: Ints
    """As in `Limits`."""
    goal: Any
    """The target's `row`."""


class Partner(NamedTuple):
    """The first path, while the second is sought."""

    place: Ints
    """Of each site on it, or -1."""
    links: Ints
    """The link that leads to each place."""
    behind: Floats
    ahead: Floats
    """From each place to the relay or end before it, and to that after it."""
    span: Floats
    """From the source to each place, and then at -1, to the target."""
    node_disjoint: bool


class Offers(NamedTuple):
    """What the labels could buy."""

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


def new_labels(sites: int, limits: Limits) -> Labels:
    most = 32 * sites + 256
    return Labels(
        state=ints(most),
        run=np.zeros(most),
        parent=ints(most),
        item=ints(most),
        depth=ints(most),
        passed=np.zeros(most, np.int64),
        span=np.zeros(most),
        earlier=ints(most),
        latest=ints(2 * sites),
        least_run=np.full(2 * sites, np.inf),
        least_depth=np.full(sites, _NEVER, np.int32),
        least_span=limits.least_span,
        row=limits.row,
        goal=fields(row=0),
    )


def new_partner(sites: int, node_disjoint: bool) -> Partner:
    behind, ahead, span = np.zeros((3, sites + 1))
    return Partner(np.full(sites, -1, np.int32), ints(sites + 1), behind, ahead, span, node_disjoint)


def new_offers(graph: Graph, steering: Steering) -> Offers:
    sites = len(graph.degree)
    most = 4 * int(graph.degree.sum()) + 32 * sites
    terms, least_price = fields(anywhere=0, strength=0.0, seed=0, work=0), np.full(sites, np.inf)
    label, item, site = np.empty((3, most), np.int32)
    steering = steering._replace(now=no_steering().now)  # the rest is shared between threads
    queue = new_heap(most), label, item, site, np.empty(most)
    return Offers(graph, flags(sites), *queue, least_price, np.zeros(sites), np.zeros(sites), steering, terms)


@routine
def find_way(
    built: Built,
    lengths: Lengths,
    labels: Labels,
    partner: Partner,
    offers: Offers,
    source: int,
    target: int,
    barred: int,
    budget: float,
) -> int:
    """Returns the target's label, or -1. `barred` is a built link that it may not use, or -1."""
    labels.depth[0], labels.passed[0], labels.goal.row = -1, 0, labels.row[target]
    count = _add(lengths, labels, 0, 0, -1, 2 * source, 0.0, 0.0)
    flooded = turned = offered = made = waiting = 0
    price = 0.0
    while labels.least_run[2 * target] == np.inf and count + 2 * len(partner.place) < len(labels.state):
        if flooded < count:
            flooded = count = _flood(built.graph, lengths, labels, partner, flooded, count, target, barred)
        elif turned < count:
            turned, count = count, _turn_back(lengths, labels, partner, turned, count)
        elif offered < count and budget > 0:
            made, waiting = _offer(
                built, lengths, labels, partner, offers, offered, count, price, budget, made, waiting
            )
            offered = count
        elif waiting:
            price, offer, waiting = pop(offers.heap, waiting)
            budget = offers.left[offer]
            count = _take(lengths, labels, count, offers.label[offer], offers.item[offer], offers.site[offer])
        else:
            break
    found = count - 1 if labels.least_run[2 * target] < np.inf else -1
    for state in labels.state[:count]:
        labels.least_run[np.uint32(state)], labels.least_depth[np.uint32(state >> 1)] = np.inf, _NEVER
    for site in offers.site[:made]:
        offers.least_price[np.uint32(site)] = np.inf
    offers.terms.work += count + 2 * made
    return found


@routine
def _add(
    lengths: Lengths, labels: Labels, count: int, parent: int, item: int, state: int, run: float, span: float
) -> int:
    at, site, depth = np.uint32(count), np.uint32(state >> 1), labels.depth[np.uint32(parent)] + 1
    labels.state[at], labels.run[at], labels.parent[at], labels.item[at] = state, run, parent, item
    labels.depth[at], labels.least_depth[site] = depth, min(depth, labels.least_depth[site])
    labels.passed[at] = labels.passed[np.uint32(parent)] | 1 << (state >> 1 & 63)
    if lengths.most_span < np.inf:
        labels.earlier[at] = labels.latest[state] if labels.least_run[state] < np.inf else -1
        labels.span[at], labels.latest[state], run = span, count, min(run, labels.least_run[state])
    labels.least_run[np.uint32(state)] = run
    return count + 1


@routine
def _span_beyond(lengths: Lengths, labels: Labels, label: int, link: int) -> float:
    return float(labels.span[np.uint32(label)] + lengths.span[np.uint32(link)]) if lengths.most_span < np.inf else 0.0


@routine
def _is_idle(lengths: Lengths, labels: Labels, state: int, run: float, span: float) -> bool:
    """Whether such a label would be over the limit on routes, or no better than one that there is."""
    is_beaten = run >= labels.least_run[np.uint32(state)]
    if lengths.most_span == np.inf:
        return bool(is_beaten)
    if span + labels.least_span[np.uint32(labels.goal.row), np.uint32(state >> 1)] > lengths.most_span:
        return True
    other = labels.latest[np.uint32(state)] if is_beaten else -1
    while other >= 0 and (labels.run[np.uint32(other)] > run) | (labels.span[np.uint32(other)] > span):
        other = labels.earlier[np.uint32(other)]
    return bool(other >= 0)


@routine
def _is_outdated(lengths: Lengths, labels: Labels, label: int) -> bool:
    run, state = labels.run[np.uint32(label)], np.uint32(labels.state[np.uint32(label)])
    if lengths.most_span == np.inf:
        return bool(run > labels.least_run[state])
    latest = np.uint32(labels.latest[state])
    is_no_worse = (labels.run[latest] <= run) & (labels.span[latest] <= labels.span[np.uint32(label)])
    return bool(is_no_worse & (latest != label))


@routine
def _may_have_passed(labels: Labels, label: int, site: int) -> bool:
    return bool(labels.passed[np.uint32(label)] >> (site & 63) & 1)


@routine
def _has_passed(labels: Labels, label: int, site: int) -> bool:
    if len(labels.least_depth) <= 64 or not _may_have_passed(labels, label, site):
        return _may_have_passed(labels, label, site)
    for _ in range(labels.depth[np.uint32(label)] - labels.least_depth[np.uint32(site)]):
        label = labels.parent[np.uint32(label)]
        if labels.state[np.uint32(label)] >> 1 == site:
            return True
    return False


@routine
def _must_turn(partner: Partner, state: int) -> bool:
    return bool(partner.node_disjoint and partner.place[state >> 1] > 0 and not state & 1)


@routine
def _flood(
    graph: Graph, lengths: Lengths, labels: Labels, partner: Partner, first: int, count: int, target: int, barred: int
) -> int:
    """Breadth first over the built links, from the labels from `first` on. Returns the new count."""
    label, room = first - 1, len(labels.state) - 2 * len(partner.place)
    while label + 1 < count:
        label += 1
        state, run = labels.state[np.uint32(label)], labels.run[np.uint32(label)]
        site = np.uint32(state >> 1)
        if _is_outdated(lengths, labels, label) or _must_turn(partner, state):
            continue
        place = partner.place[site]
        before, after = (partner.links[place], partner.links[place + 1]) if place >= 0 else (barred, barred)
        for slot in range(graph.start[site], graph.start[site] + graph.degree[site]):
            link, onward = graph.link[np.uint32(slot)], graph.neighbour[np.uint32(slot)]
            farther = run + lengths.length[np.uint32(link)]
            is_barred = (farther > lengths.limit) | (link == before) | (link == after)
            farther = 0.0 if lengths.has_relay[np.uint32(onward)] else farther
            span = _span_beyond(lengths, labels, label, link)
            is_idle = _is_idle(lengths, labels, 2 * onward, farther, span) | (link == labels.item[np.uint32(label)])
            if is_barred | is_idle or _has_passed(labels, label, onward):
                continue
            count = _add(lengths, labels, count, label, link, 2 * onward, farther, span)
            if (onward == target) | (count >= room):
                return count
    return count


@routine
def _turn_back(lengths: Lengths, labels: Labels, partner: Partner, first: int, end: int) -> int:
    """A way that steps back along the first path takes over its rest, and goes on in the place of its beginning."""
    count = end
    for label in range(first, end):
        state = labels.state[label]
        place = partner.place[np.uint32(state >> 1)]
        if place <= 1:
            continue
        run = labels.run[label] + partner.ahead[place]
        span = labels.span[label] + partner.span[-1] - partner.span[place]
        if state & 1 or (run <= lengths.limit and span <= lengths.most_span):
            link = partner.links[place]
            back = 2 * ((state >> 1) ^ lengths.across[link]) + 1
            if labels.least_run[back] == np.inf:
                run, span = partner.behind[place - 1], partner.span[place - 1]
                count = _add(lengths, labels, count, label, link, back, run, span)
    return count


@routine
def _offer(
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
        if _is_outdated(lengths, labels, label) or made + graph.degree[site] >= len(offers.item):
            continue
        relay, is_open = len(lengths.length) + site, anywhere or offers.is_open[np.uint32(site)] > 0
        if run > 0 and (is_open or built.cost[relay] <= built.trifle) and built.cost[relay] < budget:
            price = paid + built.price[relay] * _noise(offers.terms, relay)
            price += strength * offers.steering.bought[relay] if strength else 0.0
            if price < np.inf:
                offers.label[made], offers.item[made], offers.site[made] = label, relay, site
                offers.left[made] = budget - built.cost[relay]
                made, waiting = made + 1, push(offers.heap, waiting, price, made)
        if not is_open or _must_turn(partner, state):
            continue
        for slot in slots(graph, site):
            link, onward = np.uint32(graph.link[np.uint32(slot)]), np.uint32(graph.neighbour[np.uint32(slot)])
            farther = run + lengths.length[link]
            if farther > lengths.limit:
                break
            farther = 0.0 if lengths.has_relay[onward] else farther
            is_closed = (anywhere | offers.is_open[onward] | built.graph.degree[onward]) == 0
            is_no_offer = (built.has[link] > 0) | (built.cost[link] >= budget)
            span = _span_beyond(lengths, labels, label, int(link))
            if is_closed | is_no_offer or _is_idle(lengths, labels, 2 * int(onward), farther, span):
                continue
            price = paid + built.price[link] * _noise(offers.terms, int(link))
            if strength:
                price += strength * _surcharge(offers.steering, built, labels, label, int(link), int(onward))
            is_no_nearer = (farther >= offers.its_run[onward]) & (span >= offers.its_span[onward])
            if (price == np.inf) | (price >= offers.least_price[onward]) & is_no_nearer:
                continue
            if _has_passed(labels, label, int(onward)):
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
def _take(lengths: Lengths, labels: Labels, count: int, label: int, item: int, site: int) -> int:
    state, run, span = labels.state[label], 0.0, labels.span[label]
    if item < len(lengths.length):
        state, run = 2 * site, 0.0 if lengths.has_relay[site] else labels.run[label] + lengths.length[item]
        span = _span_beyond(lengths, labels, label, item)
    if _is_idle(lengths, labels, state, run, span):
        return count
    return _add(lengths, labels, count, label, item, state, run, span)


@routine
def mark_partner(partner: Partner, lengths: Lengths, links: Ints, source: int) -> None:
    site, run = source, 0.0
    partner.links[0] = -1
    for place in range(len(links)):
        partner.place[np.uint32(site)], partner.behind[place], partner.links[place + 1] = place, run, links[place]
        site ^= lengths.across[np.uint32(links[place])]
        run = 0.0 if lengths.has_relay[np.uint32(site)] else run + lengths.length[np.uint32(links[place])]
    run = 0.0
    for place in range(len(links) - 1, 0, -1):
        link = np.uint32(links[np.uint32(place)])
        site ^= lengths.across[link]
        run = 0.0 if lengths.has_relay[np.uint32(site)] else run + lengths.length[link]
        partner.ahead[np.uint32(place)] = run
    for place in range(len(links) if lengths.most_span < np.inf else 0):
        partner.span[place + 1] = partner.span[-1] = partner.span[place] + lengths.span[links[place]]


@routine
def unmark_partner(partner: Partner, lengths: Lengths, hops: int, source: int) -> None:
    for link in partner.links[1 : hops + 1]:
        partner.place[np.uint32(source)] = -1
        source ^= lengths.across[np.uint32(link)]
