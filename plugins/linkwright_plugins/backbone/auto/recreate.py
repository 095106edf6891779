"""Laying the lifted paths again, one job at a time, each where it adds least to the cost."""

from typing import Any, NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import Floats, Heap, Ints, Rng, below, fields, ints, new_heap, pop, push, uniform
from linkwright_problems.backbone.network import Capacities, Network
from linkwright_problems.backbone.routing import Routing, account, least_level, least_model
from linkwright_problems.backbone.ways import TARGET, Flow, Ways, cheapest_paths, new_ways, survey

from .change import BARRED, FREE, Change, offer, paths_of
from .steering import Steering, add_surcharges, charge_other_links

_WIDE_SHARE = 0.1
"""Of the work, at most this much goes into looking at all switch sites without need."""
_FEW = 10
"""With more switches on offer than this, and most pairs of sites candidates, a job looks only at those nearby."""


class Repair(NamedTuple):
    """How new paths are priced, and the room to find them in."""

    ways: Ways
    flow: Flow
    order: Heap
    nearby: Ints
    entering: Floats
    """What a new path would add to each stop's switch, over an installed arc and over a new one."""
    urgency: Floats
    """A guess at what a unit of each demand's delay is worth."""
    crowding: float
    """The same for the delay of a unit of other traffic."""
    unit: float
    """A typical arc's cost."""
    most_noise: float
    steering: Steering
    now: Any
    """This repair's `noise` and `delay_weight`, and whether it `keeps_to_links`; the `wide_work` of all so far."""


def new_repair(network: Network, noise: float, steering: Steering) -> Repair:
    arcs, demands, sites = network.arcs, network.demands, len(network.arcs.switch_sites)
    cheap_link = np.sort(arcs.link_cost)[len(arcs.link_cost) // 4]
    unit = float(network.capacities.cost.mean() + cheap_link) or 1.0
    # A delay of d takes 1 / d of spare capacity, so at a price of p for capacity a unit less of it costs p / d².
    total = float(demands.traffic.sum()) or 1.0
    limits = np.minimum(demands.max_delay, network.max_queue / total)
    urgency = unit / network.capacities.size[-1] / limits / limits
    return Repair(
        *new_ways(network),
        order=new_heap(2 * len(demands.traffic)),
        nearby=ints(sites),
        entering=np.zeros((sites + 2, 2)),
        urgency=urgency,
        crowding=float(urgency.sum()) / total,
        unit=unit,
        most_noise=float(noise),
        steering=steering,
        now=fields(noise=0.0, delay_weight=0.0, keeps_to_links=0, wide_work=0.0),
    )


@routine
def draw_delay_weight(rng: Rng, is_valid: int) -> float:
    """The urgencies are those of a path of one link, and grow with the square of the number."""
    return float(np.exp((3.5 if is_valid else 8.0) * uniform(rng)))


@routine
def recreate(
    network: Network, routing: Routing, change: Change, repair: Repair, step: Any, rng: Rng, most: float
) -> bool:
    """Returns False as soon as a job finds no way, or the cost passes `most`."""
    demands, size = network.demands, 0
    spares_first, by_traffic = below(rng, 3) - 1, below(rng, 2)
    for job in change.lifted[: change.now.lifted]:
        if not routing.hops[paths_of(demands, job)[0]]:
            key = uniform(rng)
            if job >= len(demands.traffic):
                key -= 2 * spares_first
            elif by_traffic:
                key = 0.2 * key + 0.8 * (1 - demands.traffic[job] / network.capacities.size[-1])
            size = push(repair.order, size, key, job)
    wide = repair.now.keeps_to_links > 0 or repair.now.wide_work < _WIDE_SHARE * step.work
    while size:
        _, job, size = pop(repair.order, size)
        first, last = paths_of(demands, job)
        # With one call in all, `_route` is compiled into this loop, and its many arguments are not copied for each job.
        widened = wide
        while True:
            price = _route(network, routing, change, repair, step, rng, job, widened)
            if widened or price < network.ceiling or most < network.ceiling:
                break
            widened = True
        if widened:
            for path in range(first, last):
                for arc in routing.paths[path, : routing.hops[path]]:
                    if network.arcs.is_switch[network.arcs.head[arc]]:
                        offer(change, network.arcs.head[arc])
        if price == np.inf:
            return False
        for path in range(first, last):
            account(network, routing, path, 1)
        if routing.total.cost > most:
            return False
    return True


@routine
def _route(
    network: Network, routing: Routing, change: Change, repair: Repair, step: Any, rng: Rng, job: int, wide: bool
) -> float:
    """Write a job's cheapest paths into the routing, unaccounted, and return their price."""
    arcs, demands, ways = network.arcs, network.demands, repair.ways
    stamp, noise, delay_weight = change.now.stamp, repair.now.noise, repair.now.delay_weight
    first, last = paths_of(demands, job)
    demand = demands.owner[first]
    traffic, urgency = (demands.traffic[job], delay_weight * repair.urgency[job]) if job == demand else (0.0, 0.0)
    sites = arcs.switch_sites if wide else change.offered[: change.now.offered]
    if not wide and len(sites) > _FEW and 2 * len(arcs.leaving) > len(arcs.switch_sites) * len(arcs.is_switch):
        sites = repair.nearby[: _list_nearby(network, routing, change, rng, job, repair.nearby)]
    stops = survey(arcs, demands, demand, sites, ways)
    for stop in range(TARGET, stops):
        site = ways.site[stop]
        fate = change.fate[len(arcs.link_cost) + site] - stamp
        share = 1 + noise * uniform(rng)
        for new in range(2):
            price = 0.0
            if fate == BARRED and stop != TARGET:
                price = np.inf
            elif arcs.is_switch[site]:
                load, ports = routing.traffic[site] + traffic, routing.ports[site] + new
                cost = least_model(network.switches, load, ports, routing.model[site], network.ceiling)[1]
                if fate != FREE or cost >= network.ceiling:
                    price = share * max(0.0, cost - routing.site_cost[site])
            repair.entering[stop, new] = price
    for at in range(ways.first[stops]):
        arc = ways.arc[at]
        users, fate, flow = routing.users[arc], change.fate[arc >> 1] - stamp, routing.flow[arc]
        level, cost = least_level(network.capacities, flow + traffic, routing.level[arc], network.ceiling)
        price = cost - routing.arc_cost[arc]
        if urgency and cost < network.ceiling:
            weight = delay_weight * repair.crowding * flow
            price += _delay_price(network.capacities, flow + traffic, level, weight + urgency)
            price = max(0.0, price - _delay_price(network.capacities, flow, routing.level[arc], weight))
        if not users and not routing.users[arc ^ 1] and fate != FREE:
            price += np.inf if fate == BARRED else arcs.link_cost[arc >> 1]
        # Among free ways, a short one over arcs that many need is the least likely to keep something in place.
        price = (price + 1e-3 * repair.unit / (1 + users)) * (1 + noise * uniform(rng))
        ways.price[at] = price + repair.entering[ways.head[at], int(users == 0)]
    if repair.now.keeps_to_links:
        charge_other_links(network, routing, change, ways, stops)
    elif repair.steering.now.strength:
        add_surcharges(repair.steering, arcs, routing, ways, stops, job == demand)
    work = 20 + ways.first[stops] + stops * len(arcs.switch_sites) // 16
    step.work += work
    repair.now.wide_work += work * wide
    return cheapest_paths(ways, stops, repair.flow, routing.paths, routing.hops, first, last - first)


@routine
def _list_nearby(network: Network, routing: Routing, change: Change, rng: Rng, job: int, nearby: Ints) -> int:
    """The switches that the job used, those near its ends or linked to them, the last on offer and one at random."""
    arcs, demands, stamp = network.arcs, network.demands, change.now.stamp
    first, last = paths_of(demands, job)
    count = _add(nearby, 0, change.offered[change.now.offered - 1])
    count = _add(nearby, count, change.offered[below(rng, change.now.offered)])
    for path in range(first, last):
        for arc in change.old_paths[path, : max(0, change.old_hops[path] - 1)]:
            count = _add(nearby, count, arcs.head[arc])
    for end in (demands.source[demands.owner[first]], demands.target[demands.owner[first]]):
        nearer = 0
        for slot in range(arcs.start[end], arcs.start[end + 1]):
            site, arc = arcs.neighbour[slot], arcs.leaving[slot]
            if change.is_offered[site] == stamp:
                nearer += 1
                is_linked = routing.users[arc] or routing.users[arc ^ 1] or change.fate[arc >> 1] == stamp + FREE
                if is_linked or nearer <= 2 + last - first:
                    count = _add(nearby, count, site)
    return count


@routine
def _add(sites: Ints, count: int, site: int) -> int:
    for at in range(count):
        if sites[at] == site:
            return count
    sites[count] = site
    return count + 1


@routine
def _delay_price(capacities: Capacities, flow: float, level: int, weight: float) -> float:
    """The least sum of an arc's weighted delay and of what it costs above its least level."""
    least = weight / (capacities.size[level] - flow)
    for higher in range(level + 1, len(capacities.size)):
        extra = capacities.cost[higher] - capacities.cost[level]
        if extra >= least:
            break
        least = min(least, extra + weight / (capacities.size[higher] - flow))
    return float(least)
