"""What a third party can add with no change to the core, and what it cannot get away with."""

import signal
from dataclasses import replace
from types import ModuleType
from typing import Annotated

import numpy as np
import pytest

import linkwright
from linkwright import Design, InputError, LinkwrightWarning, Outcome, Part, PartError, Report, Scores, Search, Slot
from linkwright.registry import registry
from support import INSTANCES, instance

RELAY = linkwright.load(INSTANCES / "relay-40-5-30.json")
SHORT = {"generations": 2, "population": 4}


def test_a_plain_function_on_one_genome(install):
    seen = []

    @linkwright.operator("mutation", fits="bits", batch=False)
    def add_one(genome, rng, search, *, tries: int = 1):
        seen.append((genome.ndim, tries))
        genome[rng.integers(len(genome))] = 1
        return genome

    install(add_one)
    result = linkwright.solve(RELAY, "lshga", options=SHORT | {"mutation": {"name": "add-one", "tries": 3}})
    assert result.designs and seen == [(1, 3)] * 8 and result.versions["third-party"] == "1.0"


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda genomes: 1 / 0, "raised ZeroDivisionError"),
        (lambda genomes: None, "returned None, not genomes"),
        (lambda genomes: genomes[:, 1:], r"returned genomes of shape \(4, 202\)"),
        (lambda genomes: genomes[1:], r"returned genomes of shape \(3, 203\)"),
        (lambda genomes: genomes + 1, "returned a malformed genome"),
        (lambda genomes: genomes * 0.5, "returned values that are not uint8"),
        (lambda genomes: genomes.astype(int) + 256, "returned values that are not uint8"),
    ],
)
def test_a_bad_operator_is_named(function, message, install):
    install(linkwright.operator("mutation", "bad", fits="bits")(lambda genomes, rng, search: function(genomes)))
    with pytest.raises(PartError, match=f"the mutation 'bad' {message}"):
        linkwright.solve(RELAY, "lshga", options=SHORT | {"mutation": "bad"})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda genomes: genomes[:, 1:], r"genomes of shape \(\d, 202\)"),
        (lambda genomes: genomes + 2, "a malformed genome"),
        (lambda genomes: genomes[0], "array.*, not genomes in rows"),
        (lambda genomes: [genomes[0], genomes[0, 1:]], "genomes of unequal lengths"),
    ],
)
def test_no_malformed_candidate_reaches_an_evaluator(spoil, message, install):
    @linkwright.operator("local-search", fits="bits")
    def bad(genomes, rng, search):
        search.evaluate(spoil(genomes))

    with pytest.raises(PartError, match=f"search.evaluate was given {message}"):
        linkwright.solve(RELAY, "lshga", options=SHORT | {"local_search": bad})


def fails(*arguments):
    raise KeyError("oops")


@pytest.mark.parametrize("kind", ["engine", "selection", "ranking", "elitism", "evaluator"])
def test_a_part_of_any_kind_that_raises_is_named(kind, install):
    algorithm = {kind: fails} | ({} if kind == "engine" else {"extends": "lshga"})
    with pytest.raises(
        PartError, match=rf"the {kind} 'fails' raised KeyError: 'oops' \(test_plugins.py, line"
    ) as error:
        linkwright.solve(RELAY, algorithm)
    assert isinstance(error.value.__cause__, KeyError)


@pytest.mark.parametrize("algorithm", ["auto", "lshga"])
def test_what_a_listener_raises_comes_back_as_it_is(algorithm):
    with pytest.raises(KeyError, match="oops"):
        linkwright.solve(RELAY, algorithm, on_progress=fails, jobs=2)


@pytest.mark.parametrize("returned", [None, [], Outcome(designs=[{"links": []}])])
def test_an_engine_must_return_an_outcome(returned, install):
    install(linkwright.part("engine", "idle")(lambda run: returned))
    with pytest.raises(PartError, match=r"the engine 'idle' returned .*, not an Outcome"):
        linkwright.solve(RELAY, {"engine": "idle"})


@pytest.mark.parametrize(
    ("check", "message"),
    [
        (fails, "the problem 'odd' raised KeyError"),
        (lambda *_: True, "returned True, not a Report"),
        (lambda *_: Report(faults=[]), "lacks the objective cost"),
    ],
)
def test_a_faulty_checker_is_named(check, message, install):
    empty = linkwright.part("engine", "empty")(lambda run: Outcome(designs=[Design(objectives={}, links=[])]))
    install(empty, linkwright.part("problem", "odd")(type("Odd", (linkwright.Problem,), {"check": check})))
    with pytest.raises(PartError, match=message):
        linkwright.solve(instance([("a", "b", 1, 1)], ["ab"], problem="odd"), {"engine": "empty"})


def module_with(**names):
    module = ModuleType(__name__)
    vars(module).update(names)
    return lambda: module


def test_a_module_without_hooks_offers_its_own_parts_and_presets(install, tmp_path):
    mine, borrowed = linkwright.part("selection")(fails), registry().part("selection", "random")
    preset = linkwright.Preset(name="mine", path=str(tmp_path / "mine.toml"), problems="survivable-relay")
    assert registry().add(module_with(mine=mine, again=mine, borrowed=borrowed, preset=preset), "first", "mine", "1")
    assert [each.name for each in registry().parts() if each.package == "mine"] == ["fails"]
    assert [any(x.name == "mine" for x in registry().presets(name)) for name in ("survivable-relay", "relay")] == [1, 0]


@pytest.mark.parametrize(
    ("names", "message"),
    [({"linkwright_parts": fails}, "lacks the decorator @linkwright.hookimpl"), ({"fails": fails}, "holds no part")],
)
def test_a_forgotten_decorator_is_pointed_out(names, message, install):
    with pytest.warns(LinkwrightWarning, match=message):
        registry().add(module_with(**names), "first", "mine", "1")


def evaluator_of(cost, violation):
    def make(encoding):
        return lambda genomes, search: Scores(np.full((len(genomes), 1), cost), np.full(len(genomes), violation))

    return linkwright.part("evaluator", "odd", fits="bits")(make)


@pytest.mark.parametrize(("cost", "violation"), [(np.nan, 0), (1, np.nan), (np.inf, 0), (1, -1)])
def test_scores_that_mean_nothing_are_refused(cost, violation, install):
    install(evaluator_of(cost, violation))
    with pytest.raises(PartError, match="the evaluator 'odd' returned"):
        linkwright.solve(RELAY, "lshga", options={"evaluator": "odd"})


def solver_of(make):
    return linkwright.part("engine", "solver")(lambda run: make(linkwright.solve(RELAY, "ch1").design))


def test_an_invalid_design_is_never_returned(install):
    install(solver_of(lambda design: Outcome(designs=[replace(design, links=design.links[1:])], proven=True)))
    with pytest.warns(LinkwrightWarning, match="fails the check"):
        result = linkwright.solve(RELAY, {"engine": "solver"})
    assert (result.status, result.designs) == ("not-found", [])


def test_a_bound_above_a_design_is_an_error(install):
    install(solver_of(lambda design: Outcome(designs=[design], lower_bound=design.cost + 1)))
    with pytest.raises(PartError, match="claims a lower bound"):
        linkwright.solve(RELAY, {"engine": "solver"})


def test_a_broken_plugin_is_named_and_the_rest_work(install):
    with pytest.warns(LinkwrightWarning, match="of broken failed to load.*ModuleNotFoundError"):
        registry().add(lambda: __import__("no_such_module"), "first", "broken", "1")
    with pytest.warns(LinkwrightWarning, match="unknown hook 'linkwright_prats'. Did you mean 'linkwright_parts'"):
        install(linkwright_prats=lambda: [])
    with pytest.warns(LinkwrightWarning, match="must yield Part records"):
        install(print)
    assert linkwright.solve(RELAY, "lshga", options=SHORT).designs


def test_a_name_clash_names_both_packages(install):
    install(linkwright.part("selection", "random")(lambda individuals, count: individuals))
    with pytest.raises(InputError, match="both linkwright and third-party"):
        linkwright.solve(RELAY, "lshga")


def test_event_hooks(install):
    events = []
    install(
        linkwright_run_started=lambda run: events.append("started"),
        linkwright_progress=lambda progress: events.append(progress.fraction),
        linkwright_run_finished=lambda result: events.append(result.status),
    )
    linkwright.solve(RELAY, "lshga", options=SHORT)
    assert (events[0], events[-2:]) == ("started", [1, "feasible"]) and events[1:-1] == sorted(events[1:-1])


@pytest.mark.parametrize("algorithm", ["auto", "lshga", "ch2", "exact"])
def test_ctrl_c_keeps_the_best_design(algorithm):
    pressed = []

    def press(progress):
        if progress.best and not pressed:
            pressed.append(progress.best)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(linkwright.Interrupted) as interruption:
        linkwright.solve(RELAY, algorithm, time=600, on_progress=press)
    assert interruption.value.result.design.cost <= pressed[0] + 1e-6
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


class Pick(linkwright.Problem):
    """Choose any links: few and long against many and short."""

    objectives = ("cost", "shortfall")

    def check(self, design):
        chosen = [
            link for link in self.instance.links if {"source": link.source, "target": link.target} in design.links
        ]
        shortfall = sum(link.length for link in self.instance.links if link not in chosen)
        return Report(faults=[], objectives={"cost": sum(link.cost for link in chosen), "shortfall": shortfall})


class Chosen(linkwright.Encoding):
    kind = "bits"

    def __init__(self, problem):
        self.links, self.width = problem.instance.links, len(problem.instance.links)

    def decode(self, genome):
        links = [{"source": x.source, "target": x.target} for x, bit in zip(self.links, genome, strict=True) if bit]
        return Design(objectives={}, links=links)


class Nesting(linkwright.Evaluator):
    def __init__(self, encoding, *, routing: Annotated[Part, Slot("algorithm", "lshga", problem="relay")]):
        self.links, self.routing = encoding.links, routing

    def __call__(self, genomes, search):
        inner = registry().part("problem", "relay")(search.problem.instance)
        assert search.run.nest(self.routing, inner).designs
        cost, length = np.array([(link.cost, link.length) for link in self.links]).T
        return Scores(np.c_[genomes @ cost, (1 - genomes) @ length], np.zeros(len(genomes)))


def test_a_problem_with_two_objectives_and_a_nested_algorithm_needs_no_change_to_the_core(install):
    @linkwright.part("engine")
    def sampling(run, *, encoding: Annotated[Part, Slot("encoding")], evaluator: Annotated[Part, Slot("evaluator")]):
        search = Search(run, encoding, evaluator)
        for _ in range(3):
            search.evaluate(run.rng.integers(2, size=(30, search.encoding.width), dtype=np.uint8))
        return search.outcome()

    part = linkwright.part
    install(
        sampling,
        part("problem", "pick")(Pick),
        part("encoding", "chosen")(Chosen),
        part("evaluator", "chosen")(Nesting),
    )
    made = instance([("a", "b", 5, 1), ("b", "c", 2, 2), ("a", "c", 1, 4)], ["ac"], problem="pick")
    options = {"evaluator.routing.generations": 1, "evaluator.routing.population": 2}
    result = linkwright.solve(made, {"engine": "sampling", "encoding": "chosen"}, options=options)
    assert [tuple(design.objectives.values()) for design in result.designs] == [(0, 8), (1, 3), (3, 1), (7, 0)]
    assert result.evaluations > 90 and result.algorithm["evaluator"]["routing"]["population"] == 2
    with pytest.raises(InputError, match=r"handles 1 objective\(s\), and pick has 2. Choose from: .*pcga, sampling"):
        linkwright.solve(made, {"engine": "generational"})
