"""Limits, other objectives, and designs from links."""

from dataclasses import replace
from functools import cache
from itertools import combinations, compress, product

import networkx as nx
import numpy as np
import pytest

import linkwright
from cost_delay_support import design, flows, instance, objectives, random_instance
from linkwright.inputs.loading import generate
from linkwright_plugins.cost_delay.encoding import EquipmentLinks

GIVEN = random_instance(1, sites=5, links=8)


@cache
def every_design():
    """The measures of each valid one."""
    sites, found = [node.id for node in GIVEN.nodes], []
    for chosen in product([False, True], repeat=len(GIVEN.links)):
        if not (loaded := flows(GIVEN, list(compress(GIVEN.links, chosen)))):
            continue
        graph = nx.Graph(loaded)
        paths = [nx.dijkstra_path(graph, demand.source, demand.target, "length") for demand in GIVEN.demands]
        shape = {
            "links": len(loaded),
            "length": graph.size("length"),
            "degree": max(degree for _, degree in graph.degree),
            "hops": max(map(len, paths)) - 1,
            "route-length": max(nx.path_weight(graph, path, "length") for path in paths),
            "exposure": max(link["flow"] for *_, link in loaded) / sum(demand.traffic for demand in GIVEN.demands),
        }
        for equipment in product(GIVEN.parameters["equipment"], repeat=len(sites)):
            if own := objectives(GIVEN, loaded, dict(zip(sites, equipment, strict=True))):
                found.append(shape | {"cost": own[0], "delay": own[1]})
    return found


def front_of(designs, names):
    front = []
    for first, second in sorted((round(each[names[0]], 9), each[names[1]]) for each in designs):
        if not front or second < front[-1][1] * (1 - 1e-9):
            front.append((first, second))
    return np.array(front)


def solved(parameters, algorithm="auto", evaluations=30_000):
    options = {"local_search.anneal.effort": 3} if algorithm == "auto" else {}
    result = linkwright.solve(GIVEN, algorithm, parameters=parameters, options=options, evaluations=evaluations, jobs=1)
    return np.array([list(each.objectives.values()) for each in result.designs])


@pytest.mark.parametrize(
    ("lowered", "limited"),
    [("cost", "delay"), ("delay", "cost"), *product(["cost"], ["hops", "route-length", "exposure"])]
    + [("delay", name) for name in ("links", "length", "degree")],
)
def test_auto_finds_the_optimum_under_a_limit(lowered, limited):
    front = front_of(every_design(), (lowered, limited))
    optimum, limit = front[len(front) // 2]
    assert solved({"objectives": lowered, f"limits.{limited}": limit}) == pytest.approx(np.array([[optimum]]))


@pytest.mark.parametrize("names", [("cost", "hops"), ("cost", "exposure"), ("links", "delay")])
def test_auto_finds_the_whole_front_over_other_measures(names):
    assert solved({"objectives": list(names)}, evaluations=100_000) == pytest.approx(front_of(every_design(), names))


def test_auto_finds_the_front_within_a_limit():
    within = [each for each in every_design() if each["degree"] <= 3]
    assert solved({"limits.degree": 3}, evaluations=100_000) == pytest.approx(front_of(within, ("cost", "delay")))


def test_branch_exchange_finds_a_design_within_a_delay():
    front = front_of(every_design(), ("cost", "delay"))
    optimum, limit = front[len(front) // 2]
    ((cost,),) = solved({"objectives": "cost", "limits.delay": limit}, "branch-exchange", 5000)
    assert optimum - 1e-6 <= cost <= 1.2 * optimum


def test_a_limit_that_a_simple_argument_rules_out():
    for limit in {"limits.degree": 1}, {"limits.links": 4}:
        assert linkwright.solve(GIVEN, parameters=limit).status == "infeasible"


def test_rebuilding_closes_weak_spots_with_a_dropped_link_last_and_equips_for_the_flows():
    lengths = dict.fromkeys(map("".join, combinations("abcd", 2)), 1) | {"ac": 5, "bd": 6}
    catalogues = [("small", 1, 1), ("large", 50, 9)], [("thin", 2, 1), ("thick", 99, 2)]
    given = instance([(*ends, length) for ends, length in lengths.items()], [("a", "b", 10)], *catalogues)
    encoding, rng = EquipmentLinks(linkwright.problem_of(given)), np.random.default_rng(0)
    names = np.array(list(lengths))

    def rebuilt(genomes, *wanted):
        genomes = encoding.from_links(genomes, np.isin(names, wanted)[None], rng)
        large = {node["id"] for node in encoding.decode(genomes[0]).nodes if node["equipment"] == "large"}
        return genomes, set(names[encoding.links_of(genomes)[0]]), large

    ring, links, large = rebuilt(None, "ab", "bc", "cd")
    assert (links, large) == ({"ab", "bc", "cd", "ad"}, {"a", "b"})
    assert rebuilt(ring, "ab", "bc", "ad")[1:] == ({"ab", "bc", "ad", "ac", "bd"}, {"a", "b"})
    assert rebuilt(ring, "bc", "cd", "ad")[2] == set("abcd")


def test_existing_links_are_refused():
    first, *others = GIVEN.links
    with pytest.raises(linkwright.InputError, match="existing"):
        linkwright.solve(replace(GIVEN, links=(replace(first, attributes={"existing": True}), *others)))


def test_a_length_that_would_blur_the_routes_is_pointed_out():
    ring = [(a, b, 1) for a, b in ("ab", "bc", "cd", "da")]
    huge = [("a", "e", 1e14), ("b", "e", 1.1e14), ("c", "e", 1.2e14)]
    with pytest.warns(linkwright.LinkwrightWarning, match=r"1.2e\+14 is so far above"):
        linkwright.problem_of(instance([*ring, ("a", "c", 1), *huge], [("a", "c", 1)]))


@pytest.mark.parametrize("huge", [(1e14,), (1e14,) * 5, (1e7, 1e14, 1e14), (1e9, 1e13, 3e13)])
def test_huge_lengths_leave_the_routes_the_shortest(huge):
    for seed in range(5):
        made = random_instance(seed, sites=7, links=13)
        lengths = [*map(int, huge), *(round(100 * link.length) * 64 + at for at, link in enumerate(made.links))]
        links = [(link.source, link.target, length) for link, length in zip(made.links, lengths, strict=False)]
        made = instance(links, [(a, b, 0.1) for a, b in combinations("abcdefg", 2)])
        graph = nx.Graph((a, b, {"weight": length}) for a, b, length in links)
        for route in linkwright.problem_of(made).explain(design(graph.edges, dict.fromkeys(graph, "large"))).routes:
            least = nx.dijkstra_path_length(graph, route["source"], route["target"])
            assert nx.path_weight(graph, route["paths"][0], "weight") == least


def test_a_first_design_is_dense_enough_for_a_tight_delay():
    instance = generate("cost-delay", {"nodes": 16}, 1)
    fastest = linkwright.solve(instance, evaluations=100).designs[-1].objectives["delay"]
    tight = {"objectives": "cost", "limits.delay": 1.0001 * fastest}
    assert linkwright.solve(instance, parameters=tight, evaluations=8).designs
