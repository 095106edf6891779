"""The encodings `paths` and `links` of both relay problems."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Design, Encoding, Evaluator, Genomes, Scores, Search
from linkwright.graph import Bools, Ints, flags
from linkwright_plugins.operators.links.encoding import RebuiltLinks
from linkwright_problems.relay.problem import Relay

from .auto.relinking import built_on, relinked
from .paths.compact import any_compact, is_compact, is_well_formed, with_paths
from .paths.genome import candidates_of, new_marks, pack, scores_of
from .paths.kernels import all_well_formed, fingerprint, flag_links


class Paths(Encoding):
    """The relays, and each demand's paths as lists of links. Genomes vary in length."""

    kind = "paths"
    dtype = np.int32
    width = None

    def __init__(self, problem: Relay) -> None:
        super().__init__(problem)
        self.layout = problem.layout
        self.network = problem.layout.network

    def decode(self, genome: NDArray[Any]) -> Design:
        genome, sites = with_paths(self.network, genome), len(self.layout.sites)
        return self.layout.packed_design(genome[sites:], genome[:sites])

    def encode(self, design: Design) -> Ints:
        return pack(self.network, *self.layout.undo(design))

    def links_of(self, genomes: Genomes) -> Bools:
        has = flags(len(genomes), len(self.network.length))
        for genome, row in zip(genomes, has, strict=True):
            flag_links(self.network, genome, row)
        return candidates_of(self.layout, has)

    def from_links(self, genomes: Genomes | None, links: Bools, rng: np.random.Generator) -> Genomes:
        if genomes is None:
            return built_on(self, links, None, rng)
        return relinked(self, genomes, links, rng)

    def keys(self, genomes: Genomes) -> Sequence[Hashable]:
        prints = np.zeros(len(genomes), np.uint64)
        fingerprint(self.network, genomes, new_marks(self.network, 1)[0], prints)
        return list(prints.tolist())

    def fault(self, genomes: Genomes) -> str | None:
        if any_compact(self.network, genomes):
            compact = np.array([is_compact(self.network, genome) for genome in genomes])
            if not all(is_well_formed(self.network, genome) for genome in genomes[compact]):
                return "a relay that is not 0 or 1, or links or rings that do not join each demand's ends"
            genomes = genomes[~compact]
        if all_well_formed(self.network, genomes):
            return None
        most = 2 * len(self.network.graph.degree)
        return f"a relay that is not 0 or 1, or a path that is no chain of 1 to {most} links between its demand's ends"


class PathsEvaluator(Evaluator):
    """The cost of links and relays. The violation counts the steps that go beyond reach, revisit or share."""

    def __init__(self, encoding: Paths) -> None:
        self.network, self.risks = encoding.network, encoding.layout.risks

    def __call__(self, genomes: Genomes, search: Search) -> Scores:
        return scores_of(self.network, genomes, self.risks)


class RelayLinks(RebuiltLinks):
    """A bit for each candidate link. The demands are routed over those links, and over others only if they must be."""

    builder, evaluator = Paths, PathsEvaluator
