"""Whatever is installed keeps its contract, and whatever is said to fit together runs."""

from itertools import product
from typing import get_args

import pytest

import linkwright
from linkwright.model.parameters import parameters_of
from linkwright.model.part import Role
from linkwright.parts.fitting import Scope
from linkwright.parts.registry import registry
from linkwright.testing import check_algorithm, check_part
from support import EXAMPLE_OF

ROLES = get_args(Role)
INSTANCES = {problem: linkwright.load(path) for problem, path in EXAMPLE_OF.items()}


def scopes(problem):
    return [Scope(problem, each) for each in Scope(problem).encodings()]


def parts_of(problem):
    yield registry().part("problem", problem)
    for kind in ("encoding", "evaluator", *ROLES):
        yield from (each for each in registry().parts(kind) if any(not scope.misfit(each) for scope in scopes(problem)))


@pytest.mark.parametrize(
    ("problem", "part"),
    [pytest.param(name, each, id=f"{name}-{each.kind}-{each.name}") for name in EXAMPLE_OF for each in parts_of(name)],
)
def test_a_part_keeps_its_contract(problem, part):
    check_part(part, INSTANCES[problem])


PRESETS = [(name, each.name) for name in EXAMPLE_OF for each in registry().presets(name)]


@pytest.mark.parametrize(("problem", "name"), [each for each in PRESETS if each[1] != "bound"])  # a shorter `exact`
def test_a_preset_keeps_its_contract(problem, name):
    check_algorithm(name, INSTANCES[problem], evaluations=5000)


def combinations_of(problem):
    for scope, engine in product(scopes(problem), registry().parts("engine")):
        slots = {each.slot.kind: name for name, each in parameters_of(engine.function).items() if each.slot}
        if "encoding" in slots and not scope.misfit(engine):
            yield pytest.param(scope, engine, slots, id=f"{problem}-{engine.name}-{scope.encoding.name}")


@pytest.mark.parametrize(("scope", "engine", "slots"), [each for name in EXAMPLE_OF for each in combinations_of(name)])
def test_an_engine_runs_with_each_encoding_and_operator_that_fits(scope, engine, slots):
    fitting = {slots[role]: scope.fitting(role) for role in ROLES if role in slots and scope.fitting(role)}
    small = {key: 4 for key in ("population", "chains") if key in parameters_of(engine.function)}
    base = {"engine": engine.name, "encoding": scope.encoding.name, **small}
    base |= {key: names[0] for key, names in fitting.items() if key != "local_search"}
    for key, name in ((key, name) for key, names in fitting.items() for name in names):
        result = linkwright.solve(INSTANCES[scope.problem], base | {key: name}, evaluations=40, jobs=1)
        assert 0 < result.evaluations <= 40 and result.status in ("feasible", "not-found"), (key, name)
