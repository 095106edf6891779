"""Between an instance's names and a network's numbers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Design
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
        self._demands = [(self.number[each.source], self.number[each.target]) for each in rules.instance.demands]
        self._ends = [(self.number[link.source], self.number[link.target]) for link in self.links]
        self.risks = risks_among(self.links) if rules.risk_disjoint else NO_RISKS
        """Those that a demand's two paths may not share."""
        self.pairs = _distinct_pairs(self._demands)
        length = np.array([0.0 if rules.reach is None else link.length for link in self.links], np.float64)
        self.network = Network(
            graph=build_graph(len(self.sites), np.array(self._ends, np.int32).reshape(-1, 2), length),
            length=length,
            cost=np.array([*(link.cost for link in self.links), *rules.relay_costs.values()], np.float64),
            limit=rules.limit,
            pairs=np.array(self.pairs, np.int32),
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
        traffic = np.array([demand.traffic or 0.0 for demand in self.rules.instance.demands])
        sums = np.bincount(self._served_by[0], traffic if traffic.any() else None)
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
        return Design(
            objectives={"cost": sum(link.cost for link in links) + sum(self.rules.relay_costs[site] for site in sites)},
            links=[{"source": x.source, "target": x.target} | ({"key": x.key} if x.key else {}) for x in links],
            nodes=[{"id": site, "relay": True} for site in sites],
            routes=[walks.route(row * count, count, step) for row, step in zip(*self._served_by.tolist(), strict=True)],
        )

    @cached_property
    def _served_by(self) -> Ints:
        """Two rows: each demand's pair, and -1 where it runs against that, else 1."""
        row_of = {pair: row for row, pair in enumerate(self.pairs)}
        served = [(row_of[ends], 1) if ends in row_of else (row_of[ends[::-1]], -1) for ends in self._demands]
        return np.array(served, np.int32).T

    def undo(self, design: Design) -> tuple[list[list[int]], list[int]]:
        """The paths and relays from which `design` would make this valid design."""
        keys = (link.key for link in self.links)
        link_at = {(*ends, key): link for link, (ends, key) in enumerate(zip(self._ends, keys, strict=True))}
        link_at |= {(b, a, key): link for (a, b, key), link in link_at.items()}
        by_pair = {}
        for (source, target), route in zip(self._demands, design.routes or (), strict=True):
            walks = [[self.number[site] for site in path] for path in route["paths"]]
            keyed = zip(walks, route.get("keys") or [[0] * len(walk) for walk in walks], strict=True)
            paths = [[link_at[hop] for hop in zip(walk, walk[1:], own, strict=False)] for walk, own in keyed]
            by_pair[source, target], by_pair[target, source] = paths, [path[::-1] for path in paths]
        relays = [self.number[node["id"]] for node in design.nodes if node.get("relay")]
        return [path for pair in self.pairs for path in by_pair[pair]], relays


def _distinct_pairs(demands: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """One route serves repeated and opposite demands. The busier end is the source, so one search serves many."""
    distinct = {(a, b) if a < b else (b, a): (a, b) for a, b in reversed(demands)}.values()
    busy = Counter(node for pair in distinct for node in pair)
    return sorted((a, b) if busy[a] >= busy[b] else (b, a) for a, b in distinct)
