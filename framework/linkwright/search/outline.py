"""A design as compiled measures see it."""

from typing import NamedTuple

import numpy as np

from ..compiling.packing import Packed, pack
from ..graph import Floats, Ints, Longs, ints
from ..graph.network import Network


class Outline(NamedTuple):
    """A design as arrays of the `Network`'s numbers. Demands between one pair of sites may share a route."""

    links: Ints
    """Those that are built."""
    relays: Ints
    """The sites that have one."""
    hops: Ints
    """The links of each path in turn."""
    path_start: Longs
    """Path `p` is `hops[path_start[p] : path_start[p + 1]]`."""
    route_start: Longs
    """Route `r` has the paths from `route_start[r]` up to `route_start[r + 1]`."""
    share: Floats
    """Of each route, in the traffic; in the demands, if none has any."""
    site_scratch: Floats = np.zeros(0)
    """A zero for each site, for a measure to work with and to leave as it found it."""
    link_scratch: Floats = np.zeros((0, 2))
    """Two zeros for each candidate link, likewise."""


def new_outline(network: Network, paths: Ints | None = None, share: Floats | None = None) -> Outline:
    """With room for any design whose routes have so many paths each."""
    route_start = np.append(0, np.cumsum(ints(0) if paths is None else paths)).astype(np.int64)
    return Outline(
        links=ints(2 * len(network.ends)),  # the existing ones may be listed by a state, and then again
        relays=ints(network.sites),
        hops=np.empty(2 * network.sites * route_start[-1], np.int32),
        path_start=np.zeros(route_start[-1] + 1, np.int64),
        route_start=route_start,
        share=np.zeros(0) if share is None else share,
        site_scratch=np.zeros(network.sites),
        link_scratch=np.zeros((len(network.ends), 2)),
    )


def packed_outline(outline: Outline) -> tuple[Packed, Longs, Longs]:
    """The outline for measures, and the words that tell them how many links and how many relays it lists."""
    packed = pack(outline)
    return packed, packed.words[1:2], packed.words[3:4]
