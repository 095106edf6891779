"""Limits and objectives, against brute force and networkx."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest

import linkwright
from linkwright import InputError, Scores
from linkwright.parts.registry import registry
from linkwright_plugins.relay.auto.rings import form
from support import EXAMPLE_OF, instance, random_instance, write

MEASURES = ["links", "length", "relays", "degree", "hops", "route-length", "exposure"]
FIVE = ["relay", "survivable-relay", "cost-delay", "backbone", "fault-tolerant"]


def by_networkx(made, links, relays, routes):
    length = {frozenset((link.source, link.target)): link.length for link in made.links}
    built = nx.Graph([(*ends, {"length": length[frozenset(ends)]}) for ends in links])
    paths = [path for route in routes for path in route]
    traffic = [demand.traffic or 0 for demand in made.demands]
    weights, exposed = traffic if any(traffic) else [1] * len(traffic), Counter()
    for weight, route in zip(weights, routes, strict=True):
        for hop in set.intersection(*({frozenset(hop) for hop in pairwise(path)} for path in route)):
            exposed[hop] += weight / sum(weights)
    return {
        "links": built.size(),
        "length": built.size("length"),
        "relays": len(relays),
        "degree": max(degree for _, degree in built.degree),
        "hops": max((len(path) - 1 for path in paths), default=0),
        "route-length": max((nx.path_weight(built, path, "length") for path in paths), default=0),
        "exposure": max(exposed.values(), default=0),
    }


@cache
def every_design(seed, problem):
    """An instance, and the cost and measures of each of its designs that buys nothing unused."""
    made = random_instance(seed, problem, nodes=6, links=10, demands=3 if problem == "relay" else 2)
    reach, relay_cost = made.parameters["reach"], {node.id: node.attributes["relay_cost"] for node in made.nodes}
    graph = nx.Graph(
        (x.source, x.target, {"length": x.length, "cost": x.cost}) for x in made.links if x.length <= reach
    )

    def routes_of(demand):
        paths = list(nx.all_simple_paths(graph, demand.source, demand.target))
        pairs = combinations(paths, 1 if problem == "relay" else 2)
        return [each for each in pairs if len(links_of(each)) == sum(len(path) - 1 for path in each)]

    def links_of(paths):
        return {tuple(sorted(hop)) for path in paths for hop in pairwise(path)}

    @cache
    def reaches(path, relays):
        stops = [0, *(at for at in range(1, len(path) - 1) if path[at] in relays), len(path) - 1]
        return all(nx.path_weight(graph, path[a : b + 1], "length") <= reach for a, b in pairwise(stops))

    designs, choices = [], [each for count in range(7) for each in combinations(sorted(relay_cost), count)]
    for routes in product(*map(routes_of, made.demands)):
        paths = [tuple(path) for route in routes for path in route]
        links = links_of(paths)
        measures, cost = by_networkx(made, links, (), routes), sum(graph.edges[hop]["cost"] for hop in links)
        for relays in (each for each in choices if all(reaches(path, each) for path in paths)):
            designs.append(measures | {"relays": len(relays), "cost": cost + sum(relay_cost[site] for site in relays)})
    return made, designs


def front_of(designs, names):
    points = sorted({tuple(round(design[name], 9) for name in names) for design in designs})
    return [p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in points)]


@pytest.mark.parametrize(("seed", "problem"), [(0, "relay"), (1, "survivable-relay")])
def test_auto_finds_the_optimum_under_each_limit_and_whole_fronts(seed, problem):
    made, designs = every_design(seed, problem)
    for name in MEASURES:
        front = front_of(designs, ["cost", name])
        for cost, limit in front[1:]:
            result = linkwright.solve(made, parameters={f"limits.{name}": limit + 1e-8}, jobs=1, evaluations=3000)
            assert result.designs and result.design.cost == cost, (name, limit)
        least = linkwright.solve(made, parameters={"objectives": name}, jobs=1, evaluations=3000).design
        assert least.objectives == {name: pytest.approx(front[-1][1])}
        beyond = linkwright.solve(made, parameters={f"limits.{name}": front[-1][1] - 0.01}, evaluations=300)
        assert not beyond.designs and name in beyond.reason
    for names in (["cost", "relays"], ["cost", "hops"], ["hops", "length", "cost"]):
        found = linkwright.solve(made, parameters={"objectives": ",".join(names)}, jobs=1).designs
        assert [tuple(design.objectives.values()) for design in found] == front_of(designs, names)
        assert list(found[0].objectives) == names


@pytest.mark.parametrize("seed", range(1, 5))
def test_rings_find_the_optimum_under_each_limit(seed, monkeypatch):
    monkeypatch.setattr(form, "_FEW", 1)
    made, designs = every_design(seed, "survivable-relay")
    for name in MEASURES[:-1]:
        for cost, limit in front_of(designs, ["cost", name]):
            result = linkwright.solve(made, parameters={f"limits.{name}": limit + 1e-8}, jobs=1, evaluations=1000)
            assert result.designs and result.design.cost == cost, (name, limit)


def test_two_ports_to_a_site_give_the_shortest_line():
    points = np.random.default_rng(3).uniform(0, 100, (9, 2))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    links = [(str(a), str(b), apart[a, b], apart[a, b]) for a, b in combinations(range(9), 2)]
    lines = np.array(list(permutations(range(9))))
    made = instance(links, [(str(site), "0") for site in range(1, 9)])
    result = linkwright.solve(made, parameters={"limits.degree": 2}, evaluations=20_000)
    assert result.design.cost == pytest.approx(apart[lines[:, :-1], lines[:, 1:]].sum(axis=1).min())


@pytest.mark.parametrize("problem", FIVE)
def test_the_measures_agree_with_networkx_and_every_search_keeps_to_them(problem):
    made = linkwright.load(EXAMPLE_OF[problem])
    for seed in range(3):
        design = linkwright.solve(made, seed=seed, evaluations=150).designs[-1]
        routes = [route["paths"] for route in design.routes or linkwright.problem_of(made).explain(design).routes or ()]
        links = [(link["source"], link["target"]) for link in design.links]
        known = by_networkx(made, links, [node for node in design.nodes if node.get("relay")], routes)
        assert linkwright.check(made, design).measures == pytest.approx(known)
    result = linkwright.solve(made, parameters={"limits": known}, evaluations=6000)
    assert result.designs and linkwright.check(made, result)
    tighter = replace(result, parameters=result.parameters | {"limits": {"degree": 0}})
    assert "degree is" in linkwright.check(made, tighter).faults[0]
    for name in ("links", "exposure"):
        result = linkwright.solve(made, parameters={"objectives": name}, evaluations=3000)
        assert result.history[-1]["best"] == pytest.approx(result.design.objectives[name], rel=1e-6)
    front = linkwright.solve(made, parameters={"objectives": "cost,hops"}, evaluations=3000)
    assert front.designs and linkwright.check(made, front)


def test_a_measure_in_python_bars_a_site(cli, install, tmp_path):
    free = linkwright.solve(EXAMPLE_OF["relay"]).design
    ends = {route[end] for route in free.routes for end in ("source", "target")}
    site = next(link["target"] for link in free.links if link["target"] not in ends)
    plugin = f"""import linkwright
@linkwright.part("measure")
def at_site(design, instance):
    return sum({site!r} in (link["source"], link["target"]) for link in design.links)
"""
    flags = "--plugin", write(tmp_path / "mine.py", plugin)
    code, out, _ = cli("solve", EXAMPLE_OF["relay"], *flags, "--set", "limits.at-site=0", "--out", "result.json")
    assert code == 0 and "at-site at most 0" in out
    made = linkwright.load(EXAMPLE_OF["relay"])
    without = replace(made, links=tuple(link for link in made.links if site not in (link.source, link.target)))
    assert (
        linkwright.Result.read("result.json").design.cost == linkwright.solve(without, "exact").design.cost > free.cost
    )
    assert cli("check", EXAMPLE_OF["relay"], "result.json", *flags)[0] == 0


def degree_of(design):
    return max(Counter(link[end] for link in design.links for end in ("source", "target")).values())


@pytest.mark.parametrize("algorithm", ["auto", "path-pair-ga"])
@pytest.mark.parametrize("ports", [1, 2])
def test_a_swapped_evaluator_is_honoured(install, algorithm, ports):
    built_in = next(part for part in registry().parts("evaluator") if part.name == "paths").function

    class Ports(built_in):
        def __call__(self, genomes, search):
            objectives, violation = super().__call__(genomes, search)
            over = [max(0, degree_of(search.encoding.decode(genome)) - ports) for genome in genomes]
            return Scores(objectives, violation + over)

    install(linkwright.part("evaluator", "ports", fits="paths")(Ports))
    star = [("hub", site, 1, 1) for site in "abc"] + [("a", "b", 1, 5), ("b", "c", 1, 6)]
    made = instance(star, [("a", "b"), ("b", "c")])
    result = linkwright.solve(made, algorithm, options={"evaluator": "ports"}, evaluations=2000)
    if ports == 1:
        assert result.status == "not-found" and "the evaluator 'ports' accepted no design" in result.reason
        assert not result.history
    else:
        assert result.design.cost == 7 == result.history[-1]["best"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"limits.degre": 3}, "unknown measure 'degre'. Did you mean 'degree'"),
        ({"limits.degree": "three"}, "limits.degree"),
        ({"limits": 3}, "as in --set limits.degree=3"),
        ({"objectives": "cost,cost"}, "lists 'cost' twice"),
        ({"objectives": "cost,hops,links,relays"}, "3 measures at most"),
    ],
)
def test_a_wrong_goal_is_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        linkwright.solve(EXAMPLE_OF["relay"], parameters=parameters)


def test_a_search_for_one_objective_refuses_two():
    with pytest.raises(InputError, match="handles 1 objective, and the run has 2"):
        linkwright.solve(EXAMPLE_OF["relay"], "lshga", parameters={"objectives": "cost,relays"})


def test_where_a_problem_gives_no_routes_each_demand_takes_a_shortest_path(install):
    class Joined(linkwright.Problem):
        def check(self, design):
            built = nx.Graph([(link["source"], link["target"]) for link in design.links])
            faults = [] if len(built) == 3 and nx.is_connected(built) else ["apart"]
            return linkwright.Report(faults=faults, objectives={"cost": 2 + 5 * built.has_edge("a", "c")})

    install(linkwright.part("problem")(Joined))
    graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 2}), ("a", "c", {"length": 3})])
    made = linkwright.load(graph, problem="joined", parameters={"demands": "to:a"})
    measures = linkwright.check(made, linkwright.solve(made, "ga", evaluations=200)).measures
    assert (measures["hops"], measures["route-length"], measures["exposure"]) == (2, 4, 1)
    assert linkwright.solve(made, "ga", parameters={"limits.hops": 1}, evaluations=200).design.cost == 7


def test_a_faulty_measure_ends_only_a_run_that_asks_for_it(install, cli):
    install(linkwright.part("measure", "faulty")(lambda design, instance: 1 / 0))
    command = ["solve", EXAMPLE_OF["relay"], "--algorithm", "ch1"]
    code, out, err = cli(*command)
    assert code == 0 and "degree" in out and "left out: the measure 'faulty' raised ZeroDivisionError" in err
    assert cli(*command, "--set", "limits.faulty=1")[0] == 2


def test_a_front_is_called_one_and_a_limit_picks_its_cheapest_design(cli):
    valley, brief = EXAMPLE_OF["relay"], ["--evaluations", 3000]
    assert "1 design: none was found" in cli("solve", valley, *brief, "--set", "objectives=cost,relays")[1]
    cli("solve", valley, *brief, "--set", "objectives=hops,cost", "--out", "front.json")
    assert "3 designs, all valid" in cli("check", valley, "front.json")[1]
    assert "hops 5" in cli("export", valley, "front.json", "--limit", "hops=5", "--out", "one.json")[1]
    assert cli("solve", valley, *brief, "--extend", "one.json")[0] == 0


def test_an_impossible_limit_is_refused_before_another_library_searches():
    with pytest.raises(InputError, match="no design has degree within the limit of 0"):
        linkwright.to_pymoo(EXAMPLE_OF["relay"], parameters={"limits.degree": 0})
