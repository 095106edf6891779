import csv
from itertools import combinations, pairwise

import networkx as nx
import pytest

import linkwright
from linkwright.inputs.loading import generate
from linkwright.inputs.posing import pose
from relay_support import least_cost
from support import INSTANCES, brute_force, every_rule, instance, public, random_instance

ONE, TWO = INSTANCES / "relay-40-5-30.json", INSTANCES / "survivable-relay-80-5-30.json"
SEARCHES = [(ONE, "auto"), (ONE, "lshga"), (ONE, "path-pair-ga"), (TWO, "auto"), (TWO, "path-pair-ga")]


@every_rule
def test_auto_finds_the_optimum_of_small_graphs(rules):
    for seed in range(15):
        made = random_instance(seed, links=8, **rules)
        assert linkwright.solve(made, evaluations=2000, jobs=1).design.cost == brute_force(made), seed


@pytest.mark.parametrize("parameters", [{"reach": None}, {"reach": 3}])
def test_auto_finds_the_cheapest_forest_with_no_useless_link(parameters):
    for seed in range(20):
        made = random_instance(seed, nodes=8, links=12, demands=3, **parameters)
        made = instance([(x.source, x.target, x.length, x.cost) for x in made.links],
                        [(x.source, x.target) for x in made.demands], **parameters)  # fmt: skip
        design = linkwright.solve(made, evaluations=2000, jobs=1).design
        assert design.cost == least_cost(made), seed
        assert nx.is_forest(nx.Graph((link["source"], link["target"]) for link in design.links)), seed


@pytest.mark.parametrize("problem", ["relay", "survivable-relay"])
def test_repairs_near_the_ruin_alone_reach_the_optimum_of_a_dense_graph(problem):
    options = {"initialisation.noise": 0, "crossover": "none", "mutation": [], "local_search.anneal.nearby": 1}
    improved = 0
    for seed in range(4):
        made = generate(problem, {"nodes": 16, "demands": 2, "reach": 89, "apart": 0.9}, seed)
        assert 2 * len(made.links) >= 12 * len(made.nodes)
        proof = linkwright.solve(made, "exact", options={"start": "none"})
        result = linkwright.solve(made, evaluations=4000, options=options)
        assert proof.status == "optimal" and result.design.cost == pytest.approx(proof.design.cost), seed
        improved += result.design.cost < result.history[0]["best"]
    assert improved


def test_free_relays_are_listed_only_where_needed():
    made = instance([(a, b, 1) for a, b in pairwise("abcdefg")], ["ag"], reach=3)
    assert linkwright.solve(made, evaluations=50).design.nodes == [{"id": "d", "relay": True}]


@pytest.mark.parametrize("algorithm", ["auto", "lshga", "path-pair-ga", "ch1", "exact"])
def test_repeated_and_opposite_demands_each_get_their_route(algorithm):
    made = instance([("a", "b", 1), ("b", "c", 1)], ["ac", "ca", "ac", "bc"], {"b": 2}, reach=1)
    design = linkwright.solve(made, algorithm, evaluations=300).design
    assert ["".join(route["paths"][0]) for route in design.routes] == ["abc", "cba", "abc", "bc"] and design.cost == 4


@every_rule
def test_many_demands(rules):
    parameters = {key: value for key, value in rules.items() if key != "problem"} | {
        "demands": "all-pairs",
        "reach": 45,
    }
    made = generate(rules["problem"], {"nodes": 25, "reach": 45}, 1)
    result = linkwright.solve(made, parameters=parameters, evaluations=400)
    assert len(result.design.routes) == 300 and result.design.cost < result.history[0]["best"]


@pytest.mark.parametrize(("path", "algorithm"), SEARCHES)
@pytest.mark.parametrize("evaluations", [1, 7, 3001])
def test_the_budget_is_kept_and_jobs_change_nothing(path, algorithm, evaluations):
    one, two = (linkwright.solve(path, algorithm, seed=3, evaluations=evaluations, jobs=jobs) for jobs in (1, 2))
    assert one.designs and one.designs == two.designs and one.evaluations == two.evaluations == evaluations


@pytest.mark.parametrize("algorithm", ["auto", "lshga"])
def test_the_own_budget_is_work_too(algorithm):
    one, two, other = (
        linkwright.solve(ONE, algorithm, seed=seed, jobs=jobs) for seed, jobs in [(0, 1), (0, 2), (1, 2)]
    )
    assert (one.designs, one.evaluations) == (two.designs, two.evaluations)
    assert one.history[0]["best"] != other.history[0]["best"]


@pytest.mark.parametrize(
    ("path", "algorithm"), [*SEARCHES, (ONE, "ch2"), (ONE, "exact"), (TWO, "ioch"), (TWO, "exact")]
)
@pytest.mark.filterwarnings("ignore:a limit stopped")
def test_with_no_time_to_speak_of_there_is_still_a_design(path, algorithm):
    assert linkwright.solve(path, algorithm, time=1e-6).status == "feasible"


@pytest.mark.parametrize("algorithm", ["lshga", "path-pair-ga"])
@pytest.mark.parametrize("population", [1, 2, 3, 7, 50])
def test_odd_and_tiny_populations_even_with_only_one_design(algorithm, population):
    options = {"population": population, "generations": 5}
    assert linkwright.solve(ONE, algorithm, options=options).designs
    assert linkwright.solve(instance([("a", "b", 3)], ["ab"]), algorithm, options=options).design.cost == 3


@every_rule
def test_construction_serves_one_demand_optimally(rules):
    for seed in range(40):
        made = random_instance(seed, links=8, demands=1, **rules)
        result = linkwright.solve(made, "ch1" if rules["problem"] == "relay" else "roch", options={"runs": 1})
        assert result.design.cost == brute_force(made) and not result.details["unproven"], seed


def test_a_spur_is_paid_once_and_is_no_simple_path():
    links = [("s", "m", 3, 1), ("m", "t", 3, 1), ("m", "r", 1, 4), ("s", "q", 4, 1), ("q", "t", 4, 1)]
    for revisits, cost in (True, 7), (False, 9):
        made = instance(links, ["st"], {"m": 50, "r": 1, "q": 7}, reach=4, revisits=revisits)
        assert {linkwright.solve(made, name).design.cost for name in ("ch1", "ch2", "auto", "exact")} == {cost}


@pytest.mark.parametrize(("algorithm", "pick"), [("ioch", min), ("doch", max)])
def test_ordered_construction_follows_the_paper(algorithm, pick):
    for seed in range(6):
        sites = random_instance(seed, "survivable-relay", nodes=7, links=12, demands=3)
        cost = {(x.source, x.target): 2 ** (n * 5 % 12 / 4) + n / 977 for n, x in enumerate(sites.links)}
        lengths = {(x.source, x.target): x.length for x in sites.links}
        relays = {x.id: 1.1 + n / 3.3 for n, x in enumerate(sites.nodes)}
        waiting, total = [(x.source, x.target) for x in sites.demands], 0

        def posed(demands, cost=cost, lengths=lengths, relays=relays):
            return instance(
                [(*ends, lengths[ends], cost[ends]) for ends in cost], demands, relays, "survivable-relay", reach=4
            )

        found = linkwright.solve(posed(waiting), algorithm).design.cost
        while waiting:
            price, demand = pick((brute_force(posed([each])), each) for each in waiting)
            design = linkwright.solve(posed([demand]), "exact", options={"start": "none"}).design
            cost.update({(link["source"], link["target"]): 0 for link in design.links})
            relays.update({node["id"]: 0 for node in design.nodes})
            waiting.remove(demand)
            total += price
        assert found == pytest.approx(total), seed


def test_ch2_escapes_what_every_order_of_ch1_falls_into():
    links = [(a, b, 1, 10) for a, b in combinations("abcd", 2)] + [(site, "hub", 1, 6) for site in "abcd"]
    made = instance(links, ["ab", "ac", "ad"])
    assert (linkwright.solve(made, "ch1").design.cost, linkwright.solve(made, "ch2").design.cost) == (30, 24)


@pytest.mark.parametrize("algorithm", ["lshga", "path-pair-ga", "auto"])
def test_a_construction_heuristic_seeds_a_search(algorithm):
    made = random_instance(3, nodes=14, links=40, demands=1, reach=4)
    seeded = linkwright.solve(made, algorithm, evaluations=2, options={"start": "ch1"})
    assert seeded.design.cost == linkwright.solve(made, "exact").design.cost
    assert seeded.algorithm["start"]["engine"] == "construction" and seeded.evaluations == 2
    assert linkwright.solve(ONE, algorithm, evaluations=2, options={"start": "ch2"}).design.cost < 450


def test_a_label_search_out_of_room_falls_back_and_says_so(monkeypatch):
    monkeypatch.setattr("linkwright_plugins.relay.construction.one_path.usual_room", lambda network: 8)
    with pytest.warns(linkwright.LinkwrightWarning, match="a limit stopped 50 of 50"):
        assert linkwright.solve(ONE, "ch1").designs


def test_a_limit_on_a_subproblem_is_reported():
    with pytest.warns(linkwright.LinkwrightWarning, match="a limit stopped 5 of 5"):
        assert linkwright.solve(TWO, "roch", options={"seconds": 1e-9}).details["unproven"] == 5


@pytest.mark.parametrize("problem", ["relay", "survivable-relay"])
def test_the_generator_follows_the_recipe(problem):
    made = generate(problem, {"nodes": 50, "demands": 8, "reach": 32}, 4)
    at = {node.id: complex(node.x, node.y) for node in made.nodes}
    assert len(made.links) == sum(abs(a - b) <= 32 for a, b in combinations(at.values(), 2))
    assert all(link.cost == link.length == pytest.approx(abs(at[link.source] - at[link.target])) for link in made.links)
    assert len(made.demands) == 8 and all(abs(at[each.source] - at[each.target]) >= 70 for each in made.demands)
    assert not pose(made)[0].why_impossible()
    assert made == generate(problem, {"nodes": 50, "demands": 8, "reach": 32}, 4) != generate(problem, {"nodes": 50}, 5)
    with pytest.raises(linkwright.InputError, match="a longer reach"):
        generate(problem, {"nodes": 5, "reach": 1}, 0)


def test_auto_reaches_the_proven_optima_of_pace():
    with public("pace2018/optima.csv").open() as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    gaps = [
        linkwright.solve(public(f"pace2018/{n}.gr"), evaluations=20_000).design.cost / c - 1 for n, c in optima.items()
    ]
    assert min(gaps) >= 0 and sum(gaps) / len(gaps) < 0.002


@pytest.mark.parametrize("disjoint", ["link", "node"])
def test_two_dense_clusters_keep_the_dear_links_between_them(disjoint):
    links = [(f"{side}{a}", f"{side}{b}", 1, 1) for side in "ab" for a in range(70) for b in range(a)]
    links += [("a5", "b5", 1, 50), ("a6", "b6", 1, 60)]
    made = instance(links, [("a1", "b1")], problem="survivable-relay", disjoint=disjoint)
    assert linkwright.solve(made, evaluations=500).design.cost == 114
