"""The form of `auto` that holds two paths a demand as a few rings."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import linkwright
from linkwright.inputs.loading import generate
from linkwright_plugins.relay.auto.rings import completing, form, state
from linkwright_plugins.relay.paths import compact
from linkwright_plugins.relay.paths.genome import cost_and_violation
from linkwright_problems.relay.risks import risks_among
from relay_support import least_cost, random_cables
from support import brute_force, instance, random_instance


@pytest.fixture(autouse=True)
def every_genome_is_valid(monkeypatch):
    """The engine would quietly pass over one that is not."""
    genome_of = form.RingForm._genome

    def checked(self, *arguments):
        genome = genome_of(self, *arguments)
        assert not cost_and_violation(self.network, genome)[1]
        return genome

    monkeypatch.setattr(form.RingForm, "_genome", checked)
    monkeypatch.setattr(form, "_FEW", 1)


@pytest.mark.parametrize("disjoint", ["link", "node"])
@pytest.mark.parametrize("reach", [None, 4, 7])
def test_all_pairs_of_small_graphs_get_the_optimum(disjoint, reach):
    for seed in range(5):
        made = random_instance(seed, "survivable-relay", nodes=5, links=8, demands=12, reach=reach, disjoint=disjoint)
        assert linkwright.solve(made, evaluations=2000, jobs=1).design.cost == brute_force(made), seed


def test_parallel_cables_make_a_ring_of_two():
    made = random_cables(3, links=8, disjoint="node")
    assert linkwright.solve(made, evaluations=1000, jobs=1).design.cost == least_cost(made)
    made = instance([(a, b, 0, 0) for a, b in combinations("abc", 2)], ["ab"], problem="survivable-relay", reach=0)
    assert linkwright.solve(made, evaluations=100, jobs=1).design.cost == 0


@pytest.fixture
def small_is_large(monkeypatch):
    for name, value in {"_MANY": 10, "_LARGE": 20, "_REGION": 8}.items():
        monkeypatch.setattr(form, name, value)
    for module in completing, form, state:
        monkeypatch.setattr(module, "BATCH", 100)
    monkeypatch.setattr(compact, "_LARGE", (0, 0))


def all_pairs(**parameters):
    made = generate("survivable-relay", {"nodes": 36, "reach": 35, "demands": 30, "apart": 0.2}, 2)
    return linkwright.load(made, parameters=parameters | {"demands": "all-pairs"})


@pytest.mark.parametrize("least_compact", [0, 1000])
@pytest.mark.parametrize("many", [10, 1000])
@pytest.mark.parametrize("parameters", [{"reach": None}, {"reach": 35, "disjoint": "node"}, {"reach": 90}], ids=str)
def test_regions_and_demands_that_are_served_afterwards(small_is_large, monkeypatch, parameters, many, least_compact):
    monkeypatch.setattr(form, "_MANY", many)
    monkeypatch.setattr(compact, "_LARGE", (least_compact, 0))
    made, options = all_pairs(**parameters), {"chains": 2, "local_search.anneal.effort": 1}
    one, two = (linkwright.solve(made, evaluations=2500, jobs=jobs, options=options) for jobs in (1, 2))
    assert one.designs == two.designs and one.evaluations == 2500 and one.details["rounds"] > 2
    assert len(one.design.routes) == 630 and one.design.cost < one.history[0]["best"]
    assert one.history[-1]["best"] == pytest.approx(one.design.cost)


def first_design(monkeypatch, made):
    """The form, the search and the genome."""
    seen = []
    monkeypatch.setattr(form.RingForm, "annealed", lambda *given: seen.append(given[:3]) or given[2])
    linkwright.solve(made, evaluations=3, options={"chains": 1})
    return seen[0]


@pytest.mark.parametrize("parameters", [{"reach": 35, "disjoint": "node"}, {"reach": 50}], ids=str)
def test_a_compact_genome_is_valid_just_when_the_checker_accepts_its_design(small_is_large, monkeypatch, parameters):
    _, search, genome = first_design(monkeypatch, all_pairs(**parameters))
    network, rng, verdicts = search.encoding.network, np.random.default_rng(0), []
    assert compact.is_compact(network, genome) and len(genome) < len(compact.with_paths(network, genome))
    for _ in range(40):
        changed = genome.copy()
        changed[:36] = (genome[:36] | (rng.random(36) < 0.7)) & (rng.random(36) < 0.9)
        verdicts.append(bool(search.problem.check(search.encoding.decode(changed))))
        assert verdicts[-1] == (not cost_and_violation(network, changed)[1])
    assert any(verdicts) and not all(verdicts)


def test_shared_risks_count_in_a_compact_genome(small_is_large, monkeypatch):
    _, search, genome = first_design(monkeypatch, all_pairs())
    links = [replace(link, attributes={"risks": ["duct"]}) for link in search.problem.layout.links]
    network, risks = search.encoding.network, risks_among(links)
    assert cost_and_violation(network, genome)[1] == 0 and cost_and_violation(network, genome, risks)[1] >= 630


def test_a_damaged_compact_genome_is_refused_or_still_holds_paths(small_is_large, monkeypatch):
    _, search, genome = first_design(monkeypatch, all_pairs())
    encoding, rng, refused = search.encoding, np.random.default_rng(0), 0
    assert all(encoding.fault(genome[None, :end]) for end in range(37, len(genome), 7))
    for place in [*range(36, 120), *rng.integers(len(genome), size=500)]:
        damaged = genome.copy()
        damaged[place] = rng.choice([-7, -1, 0, 1, damaged[place] + 1, 2**31 - 1])
        if encoding.fault(damaged[None]):
            refused += 1
        else:
            assert not encoding.fault(compact.with_paths(encoding.network, damaged)[None]), place
    assert 400 < refused < 584


@pytest.mark.filterwarnings("ignore:initialisation. the nested")
@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("auto", {"mutation": "exchange-links", "chains": 2, "local_search.anneal.effort": 1}),
        ("auto", {"crossover": "suurballe", "chains": 2, "local_search.anneal.effort": 1}),
        ("path-pair-ga", {"initialisation": "greedy", "population": 4}),
    ],
)
def test_other_operators_take_compact_genomes(small_is_large, algorithm, options):
    made = generate("survivable-relay", {"nodes": 24, "reach": 45, "demands": 10}, 2)
    assert linkwright.solve(made, algorithm, evaluations=1000, options=options, jobs=1).designs


@pytest.mark.parametrize(("name", "share"), [("hops", 0.6), ("route-length", 0.7), ("degree", 0.8), ("relays", 0.9)])
@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_rings_that_serve_many_demands_keep_to_a_limit(monkeypatch, name, share, disjoint):
    made = generate("survivable-relay", {"nodes": 24, "reach": 45, "demands": 10, "apart": 0.2}, 2)
    made = linkwright.load(made, parameters={"demands": "all-pairs", "disjoint": disjoint})
    limit = int(share * linkwright.check(made, linkwright.solve(made, evaluations=300)).measures[name])
    if disjoint == "node":
        monkeypatch.setattr(compact, "_LARGE", (0, 0))
    if name == "degree":
        monkeypatch.setattr(form, "_MANY", 10)
        monkeypatch.setattr(form, "_LARGE", 20)
        monkeypatch.setattr(form, "_REGION", 8)
    keywords = {"parameters": {f"limits.{name}": limit}, "evaluations": 3000, "options": {"chains": 2}}
    one, two = (linkwright.solve(made, jobs=jobs, **keywords) for jobs in (1, 2))
    assert one.designs == two.designs and linkwright.check(made, one).measures[name] <= limit


def test_a_plugins_measure_in_the_place_of_a_built_in_is_obeyed(install):
    @linkwright.part("measure")
    def hops(design, instance):
        return max(sum(map(len, route["paths"])) for route in design.routes)

    install(hops)
    made = generate("survivable-relay", {"nodes": 24, "reach": 45, "demands": 10}, 2)
    limit = hops.function(linkwright.solve(made, evaluations=300).design, made) - 2
    result = linkwright.solve(made, parameters={"limits.hops": limit}, evaluations=1000)
    assert hops.function(result.design, made) <= limit


def test_a_large_network_gets_two_chains_a_round(monkeypatch):
    monkeypatch.setattr(form, "_LARGE", 10)
    monkeypatch.setattr(form, "_REGION", 4)
    made = generate("survivable-relay", {"nodes": 40, "demands": 10}, 1)
    for options, chains in ({}, 2), ({"regions": "none"}, 8):
        details = linkwright.solve(made, options=options | {"rounds": 1, "local_search.anneal.effort": 1}).details
        assert details["operators"]["local-search anneal"]["calls"] == chains * details["rounds"]


def test_an_operator_on_links_is_a_move():
    made = generate("survivable-relay", {"nodes": 40, "demands": 10}, 1)
    result = linkwright.solve(made, evaluations=2000, options={"local_search.anneal.move": ["move-end", "drop-link"]})
    counts = result.details["operators"]
    assert counts["move move-end"]["improved"] and counts["move drop-link"]["improved"]


def test_a_child_takes_each_difference_from_the_cheaper_parent(monkeypatch):
    monkeypatch.setattr(form, "_LARGE", 1)
    detours = [("a", "w", 1), ("w", "b", 1), ("a", "x", 3), ("x", "b", 3), ("c", "y", 1), ("y", "d", 1)]
    links = [(a, b, 1, cost) for a, b, cost in [*detours, ("c", "z", 4), ("z", "d", 4), ("b", "c", 1), ("d", "a", 1)]]
    made = instance(links, ["ab", "cd"], problem="survivable-relay")
    rings, search, _ = first_design(monkeypatch, made)

    def ring(first, second):
        routes = [("a", "b", f"a{first}b", f"ad{second}cb"), ("c", "d", f"c{second}d", f"cb{first}ad")]
        routes = [{"source": a, "target": b, "paths": list(map(list, paths))} for a, b, *paths in routes]
        return search.encoding.encode(linkwright.Design(links=[], routes=routes))

    child = rings.crossed(search, ring("w", "z"), ring("x", "y"), search.run.rng)
    assert cost_and_violation(rings.network, child) == (6, 0)
