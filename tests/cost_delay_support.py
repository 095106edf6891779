"""Small cost-delay instances, and the rules written out once more, straight from their definition."""

import random
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np

from linkwright import Design, Row, Tables
from linkwright.inputs.assembly import assemble

EQUIPMENT = [("small", 8, 10), ("large", 40, 25)]
LINK_TYPES = [("thin", 10, 1), ("thick", 50, 3)]


def instance(links, demands, equipment=EQUIPMENT, link_types=LINK_TYPES, sites=(), **parameters):
    """Links are (a, b, length), and demands (a, b, traffic)."""

    def rows(keys, entries):
        return [dict(zip(keys.split(), entry, strict=True)) for entry in entries]

    tables = Tables(
        problem="cost-delay",
        parameters={
            "equipment": rows("name capacity cost", equipment),
            "link_types": rows("name capacity cost_per_length", link_types),
            **parameters,
        },
        nodes=[Row("test", {"id": site}) for site in sorted({*sites, *(site for link in links for site in link[:2])})],
        links=[Row("test", row) for row in rows("source target length", links)],
        demands=[Row("test", row) for row in rows("source target traffic", demands)],
    )
    return assemble({"test": tables})


def random_instance(seed, sites=4, links=6):
    """No two paths tie. The catalogues come in any order, and more capacity need not cost more."""
    rng, names = random.Random(seed), "abcdefghijklmnop"[:sites]
    ring = list(pairwise(names + names[0]))
    others = [pair for pair in combinations(names, 2) if pair not in ring and pair[::-1] not in ring]
    return instance(
        [(a, b, rng.uniform(1, 9)) for a, b in ring + rng.sample(others, links - sites)],
        [(*rng.sample(names, 2), rng.uniform(1, 6)) for _ in range(2 * sites)],
        [(f"e{at}", rng.choice([5, 10, 20, 90]), rng.randint(0, 30)) for at in range(3)],
        [(f"t{size}", size, rng.randint(0, 5)) for size in rng.sample([10, 20, 50], 3)],
        amplifier_cost=3,
        amplifier_spacing=2,
    )


def grid(side, length):
    """Every pair of a square grid's sites is a candidate and a demand. `length` takes their offsets."""
    pairs = [(a, b, f"{a[0]}.{a[1]}", f"{b[0]}.{b[1]}") for a, b in combinations(product(range(side), repeat=2), 2)]
    links = [(one, other, length(abs(a[0] - b[0]), abs(a[1] - b[1]))) for a, b, one, other in pairs]
    return instance(links, [(a, b, (1 + at % 7) / side**3) for at, (a, b, _) in enumerate(links)])


def design(links, equipment):
    return Design(
        objectives={},
        links=[{"source": a, "target": b} for a, b in links],
        nodes=[{"id": site, "equipment": name} for site, name in equipment.items()],
    )


def flows(instance, links):
    graph = nx.empty_graph(node.id for node in instance.nodes)
    graph.add_edges_from((link.source, link.target, {"length": link.length, "flow": 0}) for link in links)
    if not nx.is_biconnected(graph):
        return None
    for demand in instance.demands:
        for a, b in pairwise(nx.dijkstra_path(graph, demand.source, demand.target, "length")):
            graph[a][b]["flow"] += demand.traffic
    return list(graph.edges(data=True))


def objectives(instance, loaded, equipment):
    given, queues = instance.parameters, 0
    types = sorted(given["link_types"], key=lambda each: each["capacity"])
    cost = sum(each["cost"] for each in equipment.values())
    for a, b, link in loaded:
        ports = min(equipment[a]["capacity"], equipment[b]["capacity"])
        kind = next((each for each in types if each["capacity"] > ports), types[-1])
        if link["flow"] >= kind["capacity"]:
            return None
        cost += link["length"] * (kind["cost_per_length"] + given["amplifier_cost"] / given["amplifier_spacing"])
        queues += link["flow"] / (kind["capacity"] - link["flow"])
    return cost, queues / sum(link["flow"] for *_, link in loaded)


def brute_force(instance):
    sites, found, front = [node.id for node in instance.nodes], [], []
    for chosen in product([False, True], repeat=len(instance.links)):
        if loaded := flows(instance, [link for link, built in zip(instance.links, chosen, strict=True) if built]):
            choices = product(instance.parameters["equipment"], repeat=len(sites))
            found += [objectives(instance, loaded, dict(zip(sites, each, strict=True))) for each in choices]
    for cost, delay in sorted((round(cost, 9), delay) for cost, delay in filter(None, found)):
        if not front or delay < front[-1][1] * (1 - 1e-9):
            front.append((cost, delay))
    return np.array(front)


def assert_clean(result):
    """Sorted, with no design dominated, and none that only rounding sets apart from the next."""
    cost, delay = np.array([list(each.objectives.values()) for each in result.designs]).T
    assert (cost[1:] > cost[:-1] * (1 + 1e-10)).all() and (delay[1:] < delay[:-1] * (1 - 1e-10)).all()
