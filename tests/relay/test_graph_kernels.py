import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from linkwright import kernel
from linkwright_problems.graph.arrays import ints
from linkwright_problems.graph.shortest import cheapest_pair, cheapest_path, new_path_work
from linkwright_problems.graph.structure import build_graph


@kernel
def one(graph, price, work, path):
    return cheapest_path(graph, price, 0, 1, work, path)


@kernel
def two(graph, price, node_disjoint, work, paths):
    return cheapest_pair(graph, price, 0, 1, node_disjoint, work, paths)


def random_graph(seed):
    rng = random.Random(seed)
    nodes = rng.randint(3, 12)
    pairs = list(combinations(range(nodes), 2))
    ends = np.array(rng.sample(pairs, rng.randint(2, min(len(pairs), 2 * nodes))), np.int32)
    price = np.array([rng.choice([0, 0, 0, 1, 2, 7]) for _ in ends], float)
    return build_graph(nodes, ends, price), price


def simple_nodes(graph, path):
    nodes = [0]
    for link in path:
        assert nodes[-1] in graph.ends[link]
        nodes.append(int(graph.ends[link].sum()) - nodes[-1])
    assert nodes[-1] == 1 and len(set(nodes)) == len(nodes)
    return nodes


def flow_cost(graph, price, units, node_disjoint):
    flows = nx.DiGraph()
    for node in range(len(graph.degree)):
        flows.add_edge((node, "in"), (node, "out"), capacity=1 if node_disjoint else 2, weight=0)
    for (a, b), cost in zip(graph.ends.tolist(), price, strict=True):
        flows.add_edges_from([((a, "out"), (b, "in")), ((b, "out"), (a, "in"))], capacity=1, weight=int(cost))
    flows.nodes[0, "out"]["demand"], flows.nodes[1, "in"]["demand"] = -units, units
    try:
        return nx.min_cost_flow_cost(flows)
    except nx.NetworkXUnfeasible:
        return None


def test_the_cheapest_path_agrees_with_networkx():
    for seed in range(300):
        graph, price = random_graph(seed)
        path = ints(len(graph.degree))
        path = path[: one(graph, price, new_path_work(graph), path)]
        assert (price[path].sum() if len(path) else None) == flow_cost(graph, price, 1, False), seed
        if len(path):
            simple_nodes(graph, path)


@pytest.mark.parametrize("node_disjoint", [False, True])
def test_the_cheapest_pair_agrees_with_networkx_and_is_simple(node_disjoint):
    for seed in range(600):
        graph, price = random_graph(seed)
        paths = ints(2, len(graph.degree))
        sizes = two(graph, price, node_disjoint, new_path_work(graph), paths)
        first, second = paths[0, : sizes[0]], paths[1, : sizes[1]]
        cost = price[first].sum() + price[second].sum() if sizes[0] else None
        assert cost == flow_cost(graph, price, 2, node_disjoint), seed
        if sizes[0]:
            shared = set(simple_nodes(graph, first)) & set(simple_nodes(graph, second))
            assert not set(first) & set(second) and (shared == {0, 1} or not node_disjoint), seed
