"""The cheapest way between two sites, where what is built is free.

Most of a way is free, so the search floods the built links with no queue, and turns to prices only when it is stuck.
Beside a first path it may walk that path backwards, as Suurballe's second search does, so a first path blocks nothing.
"""

import numpy as np

from linkwright import routine
from linkwright.graph import (
    Graph,
    pop,
)

from ...paths.cover import Lengths
from .built import Built
from .labels import NEVER, Labels, add_label, has_passed, is_idle, is_outdated, span_beyond
from .offers import Offers, make_offers, take_offer
from .partner import Partner, must_turn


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
    count = add_label(lengths, labels, 0, 0, -1, 2 * source, 0.0, 0.0)
    flooded = turned = offered = made = waiting = 0
    price = 0.0
    while labels.least_run[2 * target] == np.inf and count + 2 * len(partner.place) < len(labels.state):
        if flooded < count:
            flooded = count = _flood(built.graph, lengths, labels, partner, flooded, count, target, barred)
        elif turned < count:
            turned, count = count, _turn_back(lengths, labels, partner, turned, count)
        elif offered < count and budget > 0:
            made, waiting = make_offers(
                built, lengths, labels, partner, offers, offered, count, price, budget, made, waiting
            )
            offered = count
        elif waiting:
            price, offer, waiting = pop(offers.heap, waiting)
            budget = offers.left[offer]
            count = take_offer(lengths, labels, count, offers.label[offer], offers.item[offer], offers.site[offer])
        else:
            break
    found = count - 1 if labels.least_run[2 * target] < np.inf else -1
    for state in labels.state[:count]:
        labels.least_run[np.uint32(state)], labels.least_depth[np.uint32(state >> 1)] = np.inf, NEVER
    for site in offers.site[:made]:
        offers.least_price[np.uint32(site)] = np.inf
    offers.terms.work += count + 2 * made
    return found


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
        if is_outdated(lengths, labels, label) or must_turn(partner, state):
            continue
        place = partner.place[site]
        before, after = (partner.links[place], partner.links[place + 1]) if place >= 0 else (barred, barred)
        for slot in range(graph.start[site], graph.start[site] + graph.degree[site]):
            link, onward = graph.link[np.uint32(slot)], graph.neighbour[np.uint32(slot)]
            farther = run + lengths.length[np.uint32(link)]
            is_barred = (farther > lengths.limit) | (link == before) | (link == after)
            farther = 0.0 if lengths.has_relay[np.uint32(onward)] else farther
            span = span_beyond(lengths, labels, label, link)
            is_needless = is_idle(lengths, labels, 2 * onward, farther, span) | (link == labels.item[np.uint32(label)])
            if is_barred | is_needless or has_passed(labels, label, onward):
                continue
            count = add_label(lengths, labels, count, label, link, 2 * onward, farther, span)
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
                count = add_label(lengths, labels, count, label, link, back, run, span)
    return count
