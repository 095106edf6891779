"""What a move sells, and the sites at which its repair may buy."""

from typing import Any, NamedTuple

from linkwright import routine
from linkwright.graph import Flags, Floats, Graph, Ints, Rng, below, fields, flags, ints, uniform
from linkwright_problems.relay.network import Network

from ...paths.cover import Cover, doubt_rings
from .built import Built, toggle

_DRAWS = 20


class Ruin(NamedTuple):
    sold: Ints
    sites: Ints
    """The open ones: first those that lost something, and then those drawn near them."""
    is_open: Flags
    is_end: Flags
    """Of any demand."""
    status: Any
    """How many items are `listed` for sale, how many of them are `sold`, and how many sites are `open`."""


def new_ruin(network: Network, is_open: Flags) -> Ruin:
    sites = len(is_open)
    is_end = flags(sites)
    is_end[network.pairs] = 1
    return Ruin(ints(len(network.cost)), ints(sites), is_open, is_end, fields(listed=0, sold=0, open=0))


@routine
def open_site(ruin: Ruin, site: int) -> None:
    if not ruin.is_open[site]:
        ruin.is_open[site], ruin.sites[ruin.status.open] = 1, site
        ruin.status.open += 1


@routine
def put_on_sale(ruin: Ruin, item: int) -> None:
    """It may be listed twice, or not be in the design."""
    if ruin.status.listed < len(ruin.sold):
        ruin.sold[ruin.status.listed] = item
        ruin.status.listed += 1


@routine
def sell_listed(ruin: Ruin, built: Built, cover: Cover) -> None:
    """With a link go those beyond it that lead to no demand's end."""
    graph, status, at = built.graph, ruin.status, ruin.status.sold
    while at < status.listed:
        item, at = ruin.sold[at], at + 1
        if not built.has[item]:
            continue
        toggle(built, item)
        ruin.sold[status.sold] = item
        status.sold += 1
        relay = item - len(graph.ends)
        a, b = (relay, relay) if relay >= 0 else (int(graph.ends[item, 0]), int(graph.ends[item, 1]))
        doubt_rings(cover, a, b)
        for site in (a, b):
            open_site(ruin, site)
            if graph.degree[site] == 1 and not ruin.is_end[site]:
                put_on_sale(ruin, graph.link[graph.start[site]])
                put_on_sale(ruin, len(graph.ends) + site)
    status.listed = status.sold


@routine
def open_vicinity(ruin: Ruin, candidates: Graph, cost: Floats, rng: Rng) -> None:
    ruined = ruin.status.open
    for _ in range(_DRAWS + ruined if ruined else 0):
        near = ruin.sites[below(rng, ruined if uniform(rng) < 0.5 else ruin.status.open)]
        open_site(ruin, site_near(candidates, cost, near, rng))


@routine
def site_near(graph: Graph, cost: Floats, site: int, rng: Rng) -> int:
    """The cheapest for a relay among a few of its neighbours, of which one is likely to be close."""
    best = graph.neighbour[graph.start[site] + int(graph.degree[site] * uniform(rng) ** 2)]
    for _ in range(below(rng, 4)):
        other = graph.neighbour[graph.start[site] + below(rng, graph.degree[site])]
        best = other if cost[len(graph.ends) + other] < cost[len(graph.ends) + best] else best
    return int(best)
