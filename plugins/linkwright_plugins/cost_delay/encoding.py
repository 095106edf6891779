"""The encodings `equipment-links` and `links` of cost against delay."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Design, Encoding, Evaluator, Genomes, Outline, Scores, Search
from linkwright.graph import Bools, Flags, Floats, Ints, flags, ints
from linkwright_plugins.operators.links.encoding import RebuiltLinks
from linkwright_problems.cost_delay.network import graded, worthwhile
from linkwright_problems.cost_delay.problem import CostDelay
from linkwright_problems.cost_delay.scoring import Topology, equip, join_up, list_paths, new_topology, score


class EquipmentLinks(Encoding):
    """Each site's equipment as a binary code, then a bit for each candidate link.

    Codes count through the catalogue in order of capacity, and past its end they wrap round.
    """

    kind = "bits"

    def __init__(self, problem: CostDelay) -> None:
        super().__init__(problem)
        self.rules, self.network = problem.rules, problem.network
        self._names = [each.name for each in graded(self.rules)]
        self.sites, self.code_bits = len(self.rules.places), (len(self._names) - 1).bit_length()
        self.head = self.sites * self.code_bits
        """The bits that equipment takes."""
        self.width = self.head + len(self.network.length)
        self._worth = 1 << np.arange(self.code_bits, dtype=np.int32)[::-1]
        self.by_length = np.argsort(self.network.weight, kind="stable").astype(np.int32)
        self.pared_network, self.worthwhile_grades = worthwhile(self.network)
        self._spare_topologies: list[Topology] = []

    @contextmanager
    def _topology(self) -> Iterator[Topology]:
        """One that no other thread is using. Making it takes longer than scoring a design."""
        try:
            topology = self._spare_topologies.pop()
        except IndexError:
            topology = new_topology(self.network)
        yield topology
        self._spare_topologies.append(topology)

    @cached_property
    def routes(self) -> tuple[Ints, Floats]:
        """The pairs of sites that have a demand, the earlier site first, and each pair's share of the traffic."""
        pairs = np.array(sorted({self.rules.pair(x.source, x.target) for x in self.rules.instance.demands}), np.int32)
        traffic = self.network.traffic[pairs[:, 0], pairs[:, 1]]
        return pairs, traffic / traffic.sum()

    def split(self, genomes: Genomes) -> tuple[Ints, Flags]:
        """Each genome's grades and links, in new arrays."""
        codes = genomes[:, : self.head].reshape(len(genomes), self.sites, self.code_bits) @ self._worth
        return (codes % len(self._names)).astype(np.int32), np.array(genomes[:, self.head :], np.uint8, order="C")

    def spliced(self, grades: NDArray[Any], links: NDArray[Any]) -> Genomes:
        """The genomes for rows of grades and links."""
        codes = (grades[:, :, None] & self._worth).astype(bool).reshape(len(grades), self.head)
        return np.concatenate([codes, links], axis=1, dtype=np.uint8)

    def joined_up(self, links: NDArray[Any], *, biconnect: bool, avoided: Bools | None = None) -> Flags:
        """Rows of links with the shortest added that connect them, and if asked, that leave no articulation point."""
        joined = np.array(links, np.uint8, order="C")
        last = flags(*joined.shape) if avoided is None else np.array(avoided, np.uint8, order="C")
        with self._topology() as topology:
            join_up(joined, last, self.by_length, topology, biconnect, ints(joined.shape[1]))
        return joined

    def links_of(self, genomes: Genomes) -> Bools:
        return genomes[:, self.head :] > 0

    def from_links(self, genomes: Genomes | None, links: Bools, rng: np.random.Generator) -> Genomes:
        """The shortest links that leave no articulation point are added, and equipment is raised to the flows."""
        if genomes is None:
            grades = ints(len(links), self.sites)
            joined = self.joined_up(links, biconnect=True)
            with self._topology() as topology:
                equip(self.pared_network, grades, joined, topology)
            return self.spliced(self.worthwhile_grades[grades], joined)
        grades = self.split(genomes)[0]
        joined = self.joined_up(links, biconnect=True, avoided=self.links_of(genomes))
        with self._topology() as topology:
            equip(self.network, grades, joined, topology)
        return self.spliced(grades, joined)

    def outlines(self, genomes: Genomes) -> Iterator[Outline]:
        """Neighbours on a front often differ only in their equipment."""
        pairs, share = self.routes
        hops, route_start, last = np.empty(len(pairs) * self.sites, np.int32), np.arange(len(pairs) + 1), b""
        with self._topology() as topology:
            for links in self.split(genomes)[1]:
                if links.tobytes() != last:
                    last, built, path_start = links.tobytes(), links.nonzero()[0].astype(np.int32), 0 * route_start
                    list_paths(self.network, links, topology, pairs, hops, path_start)
                    outline = Outline(built, ints(0), hops[: path_start[-1]].copy(), path_start, route_start, share)
                yield outline

    def decode(self, genome: NDArray[Any]) -> Design:
        (grades,), (links,) = self.split(genome[None])
        cost, delay = self.scores(genome[None]).objectives[0].tolist()
        built = (self.rules.instance.links[link] for link in np.flatnonzero(links).tolist())
        return Design(
            objectives={"cost": cost, "delay": delay},
            links=[{"source": link.source, "target": link.target} for link in built],
            nodes=[{"id": site, "equipment": self._names[grades[at]]} for site, at in self.rules.places.items()],
        )

    def encode(self, design: Design) -> Flags:
        grades, links = np.zeros((1, self.sites), np.int32), np.zeros((1, len(self.network.length)), np.uint8)
        for node in design.nodes:
            grades[0, self.rules.places[node["id"]]] = self._names.index(node["equipment"])
        for link in design.links:
            links[0, self.network.between[self.rules.pair(link["source"], link["target"])]] = 1
        return np.asarray(self.spliced(grades, links)[0])

    def scores(self, genomes: Genomes) -> Scores:
        scores = Scores(np.zeros((len(genomes), 2)), np.zeros(len(genomes)))
        with self._topology() as topology:
            score(self.network, *self.split(genomes), topology, *scores)
        return scores


class EquipmentLinksEvaluator(Evaluator):
    """Cost and delay. The violation grows with components, articulation points, and flows past their capacity."""

    def __init__(self, encoding: EquipmentLinks) -> None:
        self.encoding: EquipmentLinks = encoding

    def __call__(self, genomes: Genomes, search: Search) -> Scores:
        return self.encoding.scores(genomes)


class CostDelayLinks(RebuiltLinks):
    """A bit for each candidate link. Weak spots get further links, and each site the least equipment that will do."""

    builder, evaluator = EquipmentLinks, EquipmentLinksEvaluator


def encoding_of(search: Search) -> EquipmentLinks:
    assert isinstance(search.encoding, EquipmentLinks)
    return search.encoding
