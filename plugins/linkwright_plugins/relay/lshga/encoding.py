"""The `edge-relay` encoding and its evaluator."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Count, Design, Encoding, Evaluator, Genomes, Scores, Search
from linkwright.graph import Bools, Flags, ints
from linkwright_problems.relay.problem import Relay
from linkwright_problems.relay.routing import Prices, cheapest_route, new_labels, route_room

from ..auto.relinking import built_on
from ..paths.genome import candidates_of, items_of
from .reachability import Built, load, new_built, score, simple_path


class EdgeRelay(Encoding):
    """A bit for each candidate link within reach, then a bit for the relay at each site."""

    kind = "bits"

    def __init__(
        self, problem: Relay, *, patience: Annotated[Count, "steps after which a search for a path gives up"] = 10_000
    ) -> None:
        super().__init__(problem)
        self.layout = problem.layout
        self.network = problem.layout.network
        self.width = len(self.network.cost)
        self._patience = patience

    def scratch(self) -> Built:
        return new_built(self.network, self._patience)

    def decode(self, genome: NDArray[Any]) -> Design:
        built = self.scratch()
        load(self.network, genome, built)
        paths = [self._path(genome, built, *pair) for pair in self.layout.network.pairs.tolist()]
        return self.layout.design(paths, np.flatnonzero(genome[len(self.network.length) :]).tolist())

    def encode(self, design: Design) -> Flags:
        paths, relays = self.layout.undo(design)
        genome = np.zeros(len(self.network.cost), np.uint8)
        genome[[link for path in paths for link in path] + [len(self.network.length) + node for node in relays]] = 1
        return genome

    def links_of(self, genomes: Genomes) -> Bools:
        return candidates_of(self.layout, genomes)

    def from_links(self, genomes: Genomes | None, links: Bools, rng: np.random.Generator) -> Genomes:
        paths = built_on(self, links, None if genomes is None else genomes > 0, rng)
        return np.array([items_of(self.network, genome) for genome in paths], np.uint8)

    def _path(self, genome: Flags, built: Built, source: int, target: int) -> list[int]:
        network, route = self.network, ints(route_room(self.network))
        count = simple_path(network, genome, built, source, target, False, route)
        if not count and network.revisits:
            prices = Prices(np.where(genome, 1.0, np.inf), np.ones(len(genome)), free=1.0)
            count = cheapest_route(network, built.graph, prices, source, target, new_labels(network), route)
        elif not count:
            count = simple_path(network, genome, built, source, target, True, route)
        return [item for item in route[:count].tolist() if item < len(network.length)]


class EdgeRelayEvaluator(Evaluator):
    """The cost of links and relays. The violation is the number of demands that have no route."""

    def __init__(self, encoding: EdgeRelay) -> None:
        self.encoding = encoding

    def __call__(self, genomes: Genomes, search: Search) -> Scores:
        costs, violations = np.zeros(len(genomes)), np.zeros(len(genomes))
        score(self.encoding.network, genomes, self.encoding.scratch(), costs, violations)
        return Scores(costs[:, None], violations)
