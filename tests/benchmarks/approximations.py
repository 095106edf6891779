"""networkx's approximation algorithms, on the special cases that they solve."""

import time
from dataclasses import replace
from statistics import mean

import networkx as nx
from measuring import gap, instances_of, pace_instances, shortfall, table
from networkx.algorithms.approximation import steiner_tree

import linkwright


def steiner(instance):
    graph = nx.Graph((link.source, link.target, {"weight": link.cost}) for link in instance.links)
    terminals = sorted({site for demand in instance.demands for site in (demand.source, demand.target)})
    return steiner_tree(graph, terminals).size("weight")


def augmentation(instance):
    costs = {(link.source, link.target): link.cost for link in instance.links}
    added = nx.k_edge_augmentation(nx.empty_graph(node.id for node in instance.nodes), 2, avail=costs)
    return sum(costs[link if link in costs else link[::-1]] for link in added)


def two_connected(path):
    """The instance's sites with two paths between all and no flows, and the proven least cost."""
    instance = linkwright.load(path)
    nodes = tuple(replace(node, attributes={}) for node in instance.nodes)
    plain = replace(instance, nodes=nodes, demands=(), parameters={"paths": 2})
    proven = linkwright.solve(plain, "exact")
    assert proven.status == "optimal"
    return plain, proven.design.cost


def rows(title, rival, cases):
    runs = {f"`{title}`": [], "`auto`, as long": [], "`auto`, 0.2 s": []}
    for instance, known in cases:
        started = time.perf_counter()
        cost = rival(instance)
        seconds = time.perf_counter() - started
        linkwright.solve(instance, evaluations=200)  # loads the kernels
        results = [linkwright.solve(instance, time=limit, jobs=1) for limit in (seconds, 0.2)]
        found = [(seconds, shortfall([cost], known)), *((each.seconds, gap(each, known)) for each in results)]
        for held, run in zip(runs.values(), found, strict=True):
            held.append(run)
    for name, held in runs.items() if cases else ():
        seconds, gaps = zip(*held, strict=True)
        yield [name, len(held), f"{mean(seconds):.3f}", mean(gaps), max(gaps)]


def run(quick):
    most = 1 if quick else None
    trees = [(linkwright.load(path), known) for path, known in [*pace_instances().items()][:most]]
    rings = [two_connected(path) for path in [*instances_of("fault-tolerant", r"plant-\d+$")][:most]]
    method = (
        "Steiner trees on the PACE 2018 instances, and two link-disjoint paths between all sites of the plant "
        "instances, against proven optima. One core and one seed. `auto` gets the time that networkx took on that "
        "instance, and overruns it where its first design takes longer."
    )
    found = [*rows("steiner_tree", steiner, trees), *rows("k_edge_augmentation", augmentation, rings)]
    table("Rivals: networkx", ["Method", "Instances", "Seconds", "Mean gap %", "Worst %"], found, method)
