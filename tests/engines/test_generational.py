import random
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, product
from types import SimpleNamespace

import numpy as np
import pytest
from deap import tools

import linkwright
from linkwright import Scores
from linkwright.parts.fitting import Scope
from linkwright.parts.registry import registry
from linkwright_plugins.engines.generational import ranking, selection
from linkwright_plugins.engines.generational.population import Population
from linkwright_plugins.engines.generational.stopping import stagnation
from linkwright_plugins.operators.bits import operators as bits
from support import INSTANCES, random_instance

RELAY = linkwright.load(INSTANCES / "relay-40-5-30.json")
RULES = [ranking.feasible_first, ranking.least_violation, ranking.cheapest]


def test_the_three_rules_and_duplicate_demotion():
    costs, violations = [9, 5, 1, 2, 5, 9], [0, 0, 3, 1, 0, 0]
    population = Population(np.array([[0], [1], [2], [3], [1], [4]]), Scores(np.c_[costs], np.array(violations)))
    search = SimpleNamespace(encoding=SimpleNamespace(keys=lambda genomes: genomes[:, 0].tolist()))
    assert ranking.merits(population, RULES, None, search) == [4, 6, 1, 2, 6, 4]
    assert ranking.merits(population, RULES, ranking.demote, search) == [5, 6, 2, 3, 1, 5]


@pytest.mark.parametrize(
    ("part", "shares"),
    [(selection.random, [1, 1, 1]), (selection.roulette, [1, 3, 2]), (selection.tournament, [1, 5, 3])],
)
def test_selection_draws_with_the_textbook_chances(part, shares):
    chosen = selection.select(part, [1, 3, 2], 20_000, np.random.default_rng(0))
    assert np.bincount(chosen) / 20_000 == pytest.approx(np.array(shares) / sum(shares), abs=0.015)


def test_random_selection_makes_the_draws_of_deap():
    theirs = linkwright.part("selection", "theirs")(tools.selRandom)
    for size in (1, 4, 50):
        ours, deaps = (
            selection.select(x, range(size), 99, np.random.default_rng(0)) for x in (selection.random, theirs)
        )
        assert ours.tolist() == deaps.tolist()


def test_truncation_takes_the_best_in_order():
    assert selection.select(selection.truncation, [1, 3, 2], 4, np.random.default_rng(0)).tolist() == [1, 2, 0, 1]


def test_the_global_random_is_neither_used_nor_disturbed_even_by_threads():
    def run(_):
        return linkwright.solve(RELAY, "lshga", options={"selection": "tournament"}, evaluations=20_000).history[-1][
            "best"
        ]

    random.seed(1)
    state, alone = random.getstate(), run(0)
    assert random.getstate() == state
    random.seed(2)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(run, range(3))) == {alone}


@pytest.mark.parametrize("elitism", ["keep-best", "none"])
def test_elitism_keeps_the_best_among_the_parents(elitism, install):
    best_parents = []

    @linkwright.operator("local-search", fits="bits")
    def spy(genomes, rng, search):
        best_parents.append(genomes.sum(axis=1).min())
        return np.ones_like(genomes)

    install(spy)
    options = {"local_search": "spy", "mutation": {"name": "bit-flip", "rate": 1}, "elitism": elitism, "generations": 2}
    linkwright.solve(RELAY, "lshga", options=options)
    assert (best_parents[1] < 100) == (elitism == "keep-best")


def test_stock_crossovers_and_mutation():
    encoding = SimpleNamespace(width=9, dtype=np.uint8, fault=lambda _: None)
    search = SimpleNamespace(encoding=encoding, run=linkwright.Run(linkwright.problem_of(RELAY)))
    zeros, rng = np.zeros((400, 9), np.uint8), np.random.default_rng(0)
    for operator, cuts in (bits.one_point, 1), (bits.multi_point, 2):
        changes = np.diff(operator(zeros, zeros + 1, rng, search).astype(int)) != 0
        assert (changes.sum(axis=1) == cuts).all() and changes.any(axis=0).all()
    assert bits.uniform(zeros, zeros + 1, rng, search).mean() == pytest.approx(0.5, abs=0.03)
    assert bits.bit_flip(zeros, rng, search).mean() == pytest.approx(1 / 9, abs=0.02)
    assert not zeros.any()


@pytest.mark.parametrize("problem", ["relay", "survivable-relay"])
def test_all_that_is_said_to_fit_runs(problem):
    made, ran = random_instance(0, problem, nodes=8, links=16), 0
    for engine, encoding in product(["generational", "memetic"], registry().parts("encoding", problem)):
        fitting = Scope(problem, encoding).fitting
        for first, crossover in zip(cycle(fitting("initialisation")), fitting("crossover")):
            algorithm = {"engine": engine, "encoding": encoding.name, "initialisation": first, "crossover": crossover}
            others = {"mutation": fitting("mutation"), "local_search": fitting("local-search"), "population": 6}
            result = linkwright.solve(made, algorithm | others, evaluations=600, jobs=1)
            assert result.evaluations == 600 and (result.designs or first == "random-bits")
            ran += 1
    assert ran >= 8


@pytest.fixture
def ones(install):
    """Runs the engine on bit strings that cost their number of ones, and returns the batches that were scored."""
    batches = []

    @linkwright.part("evaluator", fits="edge-relay")
    def count_ones(encoding):
        def score(genomes, search):
            batches.append(genomes.copy())
            return Scores(genomes.sum(axis=1, keepdims=True), np.ones(len(genomes)))

        return score

    def run(evaluations=None, **keys):
        plain = {"engine": "generational", "encoding": "edge-relay", "evaluator": "count-ones", "duplicates": "none"}
        batches.clear()
        result = linkwright.solve(RELAY, plain | {"initialisation": "random-bits"} | keys, evaluations=evaluations)
        return result, batches

    install(count_ones)
    return run


def credits(result):
    counts = result.details["operators"].items()
    return {name: {key: each[key] for key in ("applied", "improved")} for name, each in counts if "initial" not in name}


def test_twins_are_the_two_halves_of_one_cross(ones):
    _, (parents, children) = ones(population=2, generations=1, crossover="uniform", twins=True, selection="truncation")
    assert (children.sum(axis=0) == parents.sum(axis=0)).all()
    assert not any((child == parent).all() for child in children for parent in parents)


@pytest.mark.parametrize(("replacement", "kept"), [("if-better", False), ("none", True)])
def test_a_worse_child_replaces_its_parent_only_without_the_contest(replacement, kept, ones, install):
    @linkwright.operator("crossover", fits="bits")
    def spoil(mothers, fathers, rng, search):
        return np.ones_like(mothers)

    install(spoil, package="spoiler")
    mutation = {"name": "one-bit", "rate": 1}
    result, batches = ones(generations=1, crossover="spoil", replacement=replacement, mutation=mutation)
    assert (batches[-1].mean() > 0.9) == kept
    assert credits(result)["crossover spoil"] == {"applied": 50, "improved": 0}


def test_only_changed_children_are_scored(ones):
    keys = {"crossover": "one-point", "crossover_rate": 0.25, "twins": True, "replacement": "if-better"}
    result, _ = ones(population=200, generations=30, mutation="one-bit", **keys)
    counts = credits(result)
    assert result.evaluations == 200 + sum(each["applied"] for each in counts.values())
    assert counts["crossover one-point"]["applied"] == pytest.approx(0.25 * 6000, rel=0.1)
    assert counts["mutation one-bit"]["applied"] == pytest.approx(0.05 * 6000, rel=0.2)
    assert ones(evaluations=60, crossover_rate=0)[0].evaluations == 60


def test_operators_are_credited_with_the_children_that_beat_their_parents(ones, install):
    @linkwright.operator("mutation", fits="bits")
    def clear_ten(genomes, rng, search):
        genomes[:10] = 0
        return genomes

    @linkwright.operator("local-search", fits="bits")
    def clear_three(genomes, rng, search):
        genomes[:3] = 0
        return genomes

    install(clear_ten, clear_three, package="clearer")
    assert credits(ones(generations=1, mutation="clear-ten", local_search="clear-three")[0]) == {
        "mutation clear-ten": {"applied": 10, "improved": 10},
        "local-search clear-three": {"applied": 50, "improved": 3},
    }


def test_stagnation_ends_only_the_engines_own_budget(ones):
    assert not stagnation([100, *[99] * 10]) and stagnation([100, *[99.6] * 10]) and not stagnation([100] * 10)
    keys = {"selection": "truncation", "twins": True, "stopping": {"name": "stagnation", "generations": 4}}
    assert ones(**keys)[0].details["generations"] == 4
    assert ones(evaluations=1000, **keys)[0].evaluations == 1000


def test_a_part_that_would_never_be_called_is_refused(ones):
    def keep_all(*arguments):
        raise AssertionError

    for keys, cause in [
        ({"crossover": keep_all, "crossover_rate": 0}, "crossover_rate is 0"),
        ({"replacement": keep_all}, "no couple is crossed"),
        ({"stopping": keep_all, "evaluations": 100}, "replaces the engine's own"),
    ]:
        with pytest.raises(linkwright.InputError, match=f"'keep-all' would never be called: .*{cause}"):
            ones(**keys)
    with pytest.warns(linkwright.LinkwrightWarning, match="the replacement 'if-better' is never called"):
        ones(replacement="if-better", generations=1)
