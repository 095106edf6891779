"""Reading and writing a `paths` genome from Python."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwright import Genomes, Scores
from linkwright.graph import Ints, Longs, flags, ints
from linkwright_problems.relay.layout import Layout
from linkwright_problems.relay.network import Network
from linkwright_problems.relay.risks import NO_RISKS, Risks, new_risk_search
from linkwright_problems.relay.walks import packed

from .compact import any_compact, is_compact, serves_all, with_paths
from .kernels import count_shared_risks, flag_links, score


def scores_of(network: Network, genomes: Genomes, risks: Risks = NO_RISKS) -> Scores:
    costs, violations = np.zeros(len(genomes)), np.zeros(len(genomes))
    if any_compact(network, genomes):
        for row, genome in enumerate(genomes):
            if is_compact(network, genome) and not risks.total:
                costs[row] = network.cost[items_of(network, genome)].sum()
                violations[row] = not serves_all(network, genome)
            else:
                costs[row], violations[row] = cost_and_violation(network, with_paths(network, genome), risks)
        return Scores(costs[:, None], violations)
    score(network, genomes, np.zeros(len(network.cost), np.int64), costs, violations)
    if risks.total:
        count_shared_risks(network, new_risk_search(risks), genomes, violations)
    return Scores(costs[:, None], violations)


def cost_and_violation(network: Network, genome: Ints, risks: Risks = NO_RISKS) -> tuple[float, float]:
    costs, violations = scores_of(network, genome[None], risks)
    return costs.item(), violations.item()


def new_marks(network: Network, rows: int) -> Longs:
    """Rows with a bit for each link."""
    return np.zeros((rows, len(network.length) // 64 + 1), np.int64)


def unpack(network: Network, genome: NDArray[Any]) -> tuple[list[list[int]], list[int]]:
    """The paths as lists of links, and the nodes with a relay."""
    values, at, paths = with_paths(network, genome).tolist(), len(network.graph.degree), []
    relays = [node for node in range(at) if values[node]]
    for _ in range(len(network.pairs) * network.paths):
        paths.append(values[at + 1 : at + 1 + values[at]])
        at += 1 + values[at]
    return paths, relays


def items_of(network: Network, genome: Ints) -> NDArray[np.bool_]:
    """Whether the genome has each link and each relay."""
    has = flags(len(network.cost))
    flag_links(network, genome, has)
    has[len(network.length) :] = genome[: len(network.graph.degree)]
    return has > 0


def pack(network: Network, paths: Iterable[Sequence[int]], relays: Iterable[int]) -> Ints:
    has_relay = ints(len(network.graph.degree))
    has_relay[list(relays)] = 1
    return np.concatenate([has_relay, packed(paths)])


def candidates_of(layout: Layout, has: NDArray[Any]) -> NDArray[np.bool_]:
    """Rows that begin with the search's links, as rows of all the instance's candidates."""
    if len(layout.candidates) == len(layout.link_of_candidate):
        return has[:, : len(layout.candidates)] > 0
    links = np.zeros((len(has), len(layout.link_of_candidate)), bool)
    links[:, layout.candidates] = has[:, : len(layout.candidates)]
    return links
