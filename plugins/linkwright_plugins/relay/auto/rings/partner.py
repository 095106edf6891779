"""A demand's first path, marked on its sites while the second is sought."""

from typing import NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import (
    Floats,
    Ints,
    ints,
)

from ...paths.cover import Lengths


class Partner(NamedTuple):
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


def new_partner(sites: int, node_disjoint: bool) -> Partner:
    behind, ahead, span = np.zeros((3, sites + 1))
    return Partner(np.full(sites, -1, np.int32), ints(sites + 1), behind, ahead, span, node_disjoint)


@routine
def must_turn(partner: Partner, state: int) -> bool:
    return bool(partner.node_disjoint and partner.place[state >> 1] > 0 and not state & 1)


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
