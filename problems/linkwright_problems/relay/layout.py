"""Between an instance's names and a network's numbers."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Design
from linkwright import Network as InstanceArrays
from linkwright.graph import Floats, Ints, build_graph, flags
from linkwright_problems.relay.shortlist import shortlisted

from .network import Network
from .risks import NO_RISKS, risks_among
from .rules import Rules
from .walks import Walks, names_of, packed


class Layout:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.sites = [node.id for node in rules.instance.nodes]
        self.links = [link for link in rules.instance.links if link.length <= rules.limit]
        within_reach = np.array([link.length <= rules.limit for link in rules.instance.links], bool)
        self.candidates = np.flatnonzero(within_reach).astype(np.int32)
        """The place of each link in `instance.links`."""
        self.link_of_candidate = np.where(within_reach, np.cumsum(within_reach) - 1, -1).astype(np.int32)
        self.number = {site: number for number, site in enumerate(self.sites)}
        arrays = InstanceArrays.of(rules.instance)
        self._demands = arrays.demands
        self.risks = risks_among(self.links) if rules.risk_disjoint else NO_RISKS
        """Those that a demand's two paths may not share."""
        pairs, self._pair_of = _distinct_pairs(self._demands, len(self.sites))
        length = np.array([0.0 if rules.reach is None else link.length for link in self.links], np.float64)
        self.network = Network(
            graph=build_graph(len(self.sites), arrays.ends[self.candidates], length),
            length=length,
            cost=np.array([*(link.cost for link in self.links), *rules.relay_costs.values()], np.float64),
            limit=rules.limit,
            pairs=pairs,
            paths=rules.paths,
            node_disjoint=rules.node_disjoint,
            revisits=rules.revisits,
        )
        self._names = names_of(self.sites, self.links, self.network.graph.ends)

    @cached_property
    def shortlist(self) -> Network:
        """The network for searches that need not see every link. Routes head for demands' ends and cheap relays."""
        network = self.network
        if self.risks.total or (self._names.keys is not None and network.node_disjoint):
            return network  # a shortlist would not be sure to keep two such paths
        key = np.zeros(len(self.sites), bool)
        key[network.pairs] = key[np.argsort(network.cost[len(self.links) :], kind="stable")[: len(key) // 20]] = True
        return network._replace(graph=shortlisted(network.graph, network.cost[: len(self.links)], key))

    @cached_property
    def shares(self) -> Floats:
        """Of each pair, in the traffic; in the demands, if none has any."""
        traffic = InstanceArrays.of(self.rules.instance).traffic
        sums = np.bincount(self._pair_of, traffic if traffic.any() else None)
        return np.asarray(sums / sums.sum())

    def design(self, paths: Iterable[Sequence[int]], relays: Iterable[int]) -> Design:
        """The design of these paths, given as links from the source for each pair in turn, and nothing unused."""
        has_relay = flags(len(self.sites))
        has_relay[list(relays)] = 1
        return self.packed_design(packed(paths), has_relay)

    def packed_design(self, paths: Ints, has_relay: NDArray[Any]) -> Design:
        """Likewise, from packed paths and a flag for each site."""
        network, count = self.network, self.rules.paths
        walks = Walks(self._names, np.repeat(network.pairs[:, 0], count), paths)
        links = [self.links[link] for link in np.flatnonzero(walks.links_taken).tolist()]
        # No search has cause to drop a free relay that no route needs.
        useful = walks.sites_passed & (has_relay > 0)
        walks.drop_needless(useful, useful & (network.cost[len(self.links) :] == 0), network.length, network.limit)
        sites = [self.sites[site] for site in np.flatnonzero(useful).tolist()]
        steps = np.where(network.pairs[self._pair_of, 0] == self._demands[:, 0], 1, -1).tolist()
        return Design(
            objectives={"cost": sum(link.cost for link in links) + sum(self.rules.relay_costs[site] for site in sites)},
            links=[{"source": x.source, "target": x.target} | ({"key": x.key} if x.key else {}) for x in links],
            nodes=[{"id": site, "relay": True} for site in sites],
            routes=[
                walks.route(row * count, count, step) for row, step in zip(self._pair_of.tolist(), steps, strict=True)
            ],
        )

    def undo(self, design: Design) -> tuple[list[list[int]], list[int]]:
        """The paths and relays from which `design` would make this valid design."""
        keys = (link.key for link in self.links)
        keyed_ends = zip(self.network.graph.ends.tolist(), keys, strict=True)
        link_at = {(*ends, key): link for link, (ends, key) in enumerate(keyed_ends)}
        link_at |= {(b, a, key): link for (a, b, key), link in link_at.items()}
        by_pair = {}
        for (source, target), route in zip(self._demands.tolist(), design.routes or (), strict=True):
            walks = [[self.number[site] for site in path] for path in route["paths"]]
            keyed = zip(walks, route.get("keys") or [[0] * len(walk) for walk in walks], strict=True)
            paths = [[link_at[hop] for hop in zip(walk, walk[1:], own, strict=False)] for walk, own in keyed]
            by_pair[source, target], by_pair[target, source] = paths, [path[::-1] for path in paths]
        relays = [self.number[node["id"]] for node in design.nodes if node.get("relay")]
        return [path for a, b in self.network.pairs.tolist() for path in by_pair[a, b]], relays


def _distinct_pairs(demands: Ints, sites: int) -> tuple[Ints, NDArray[np.intp]]:
    """The pairs in order, and each demand's place among them.

    One route serves repeated and opposite demands. The busier end is the source, so one search serves many.
    """
    _, first, place = np.unique(np.sort(demands).astype(np.int64) @ [sites, 1], return_index=True, return_inverse=True)
    pairs = demands[first]
    busy = np.bincount(pairs.ravel())[pairs]
    pairs = np.where(busy[:, :1] >= busy[:, 1:], pairs, pairs[:, ::-1])
    order = np.lexsort(pairs.T[::-1])
    return pairs[order], np.argsort(order)[place]
