"""`optimal` and its bound hold whatever the size of the numbers."""

import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import psutil
import pytest

import backbone_support
import cost_delay_support
import fault_tolerant_support
import linkwright
import support
from linkwright import Link
from linkwright_plugins.engines import highs

DRAW = {
    "relay": lambda seed: support.random_instance(seed, demands=3),
    "steiner": lambda seed: support.random_instance(seed, demands=4, reach=None),
    "survivable-relay": lambda seed: support.random_instance(seed, "survivable-relay"),
    "backbone": lambda seed: backbone_support.random_backbone(seed, max_delay=[None, 2, 1][seed % 3]),
    "fault-tolerant": lambda seed: fault_tolerant_support.random_plant(seed, flows=4, most=2),
    "cost-delay": cost_delay_support.random_instance,
}
PRICES = {"cost", "relay_cost", "cost_per_length", "amplifier_cost"}
CAPACITIES = {"capacity", "link_capacity", "fabric", "frame_size"}


def times(table, keys, factor):
    def scaled(key, value):
        if isinstance(value, list | tuple):
            return [times(row, keys, factor) for row in value]
        return value * factor if key in keys and value is not None else value

    return {key: scaled(key, value) for key, value in table.items()}


def with_prices(made, factor):
    if made.problem == "cost-delay":  # its links have no price of their own
        return replace(made, parameters=times(made.parameters, PRICES, factor))
    return replace(
        made,
        parameters=times(made.parameters, PRICES, factor),
        nodes=tuple(replace(node, attributes=times(node.attributes, PRICES, factor)) for node in made.nodes),
        links=tuple(replace(link, cost=link.cost * factor) for link in made.links),
    )


def with_capacities(made, factor):
    parameters = times(made.parameters, CAPACITIES, factor)
    if made.problem == "backbone":
        parameters = times(parameters, {"max_delay", "max_average_delay"}, 1 / factor)
    demands = tuple(replace(each, traffic=each.traffic and each.traffic * factor) for each in made.demands)
    return replace(made, parameters=parameters, demands=demands)


def with_dear_link(made):
    linked = {frozenset((link.source, link.target)) for link in made.links}
    a, b = next(pair for pair in combinations([node.id for node in made.nodes], 2) if frozenset(pair) not in linked)
    length = 1e14 if made.problem == "cost-delay" else 1.0  # it prices a link by its length
    return replace(made, links=(*made.links, Link(source=a, target=b, length=length, cost=1e14)))


def proven(made):
    result = linkwright.solve(made, "exact", options={} if made.problem == "cost-delay" else {"start": "none"}, jobs=1)
    assert result.status in ("optimal", "infeasible")
    return np.array([design.cost for design in result.designs])


@pytest.mark.parametrize("kind", DRAW)
@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_the_same_at_any_scale(kind, seed):
    made = DRAW[kind](seed)
    costs = proven(made)
    for factor in 1e-9, 1e9:
        assert proven(with_prices(made, factor)) / factor == pytest.approx(costs)
        if "relay" not in made.problem:
            assert proven(with_capacities(made, factor)) == pytest.approx(costs)


@pytest.mark.parametrize("kind", DRAW)
@pytest.mark.parametrize("seed", range(5))
def test_an_unused_link_may_cost_anything(kind, seed):
    made = cost_delay_support.random_instance(seed, links=5) if kind == "cost-delay" else DRAW[kind](seed)
    if len(costs := proven(made)):
        assert proven(with_dear_link(made))[: len(costs)] == pytest.approx(costs)


@pytest.mark.parametrize("seed", range(8))
def test_an_unused_capacity_may_be_of_any_size(seed):
    made = DRAW["backbone"](seed)
    capacities = [*made.parameters["capacities"], {"capacity": 1e12, "cost": 5000}]
    if len(costs := proven(made)):
        assert proven(replace(made, parameters=made.parameters | {"capacities": capacities})) == pytest.approx(costs)


def covering(costs, weights):
    model = highs.Model()
    columns = model.add_columns(len(costs), cost=costs, whole=True)
    model.put(model.add_rows(1, least=1, most=np.inf), columns, weights)
    return model


def test_entries_too_small_for_highs_still_count():
    model = covering([1.0, 5.0], [0.999, 1.0])
    model.put(0, model.add_columns(1, most=1e8, whole=False), 1e-10)
    assert highs.solve_below(model, 10, lambda: 10, id).bound == pytest.approx(1)


@pytest.mark.parametrize("in_thread", [0, 100])
def test_a_cutoff_far_above_the_optimum_hides_nothing_and_nothing_is_left_running(in_thread, monkeypatch):
    monkeypatch.setattr(highs, "_MOST_IN_THREAD", in_thread)
    before = set(psutil.Process().children())
    answer = highs.solve_below(covering([3.0, 1.0, 1.5, 1e14], [1, 0.5, 0.5, 1]), 2e14, lambda: 10, id)
    assert answer.finished and answer.bound == pytest.approx(2.5, rel=1e-7)
    assert answer.values.round().tolist() == [0, 1, 1, 0]
    assert set(psutil.Process().children()) <= before
    assert not [thread for thread in threading.enumerate() if "highs" in thread.name]
