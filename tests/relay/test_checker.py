from dataclasses import replace
from itertools import pairwise

import pytest

import linkwright
from linkwright import Design, Result
from support import instance

LINE = [("a", "b", 2, 5), ("b", "c", 2, 7), ("b", "r", 1, 1), ("a", "c", 9, 1)]
BOW = [(a, b, 1, 1) for a, b in ["sa", "am", "sb", "bm", "mc", "ct", "md", "dt"]]


def report(made, paths, relays="", **changes):
    links = sorted({tuple(sorted(pair)) for path in paths for pair in pairwise(path)})
    design = Design(
        objectives={},
        links=[{"source": a, "target": b} for a, b in links],
        nodes=[{"id": site, "relay": True} for site in relays],
        routes=[{"source": made.demands[0].source, "target": made.demands[0].target, "paths": list(map(list, paths))}],
    )
    return linkwright.check(made, Result(problem=made.problem, status="feasible", designs=[replace(design, **changes)]))


def line(**parameters):
    return instance(LINE, ["ac"], {"b": 30, "r": 3}, **parameters)


def test_a_stretch_of_exactly_the_reach_passes():
    assert report(line(reach=4), ["abc"]).objectives == {"cost": 12}
    assert report(line(reach=4 * (1 - 5e-10)), ["abc"]).valid
    assert "a - c is 4 long, beyond the reach" in report(line(reach=3.99999), ["abc"]).faults[0]


def test_a_relay_resets_the_run_and_is_paid_for():
    verdict = report(line(reach=2), ["abc"], "b")
    assert verdict.valid and verdict.objectives == {"cost": 42}


def test_a_detour_needs_revisits_and_pays_its_link_once():
    assert "passes b twice" in report(line(reach=3), ["abrbc"], "r").faults[0]
    verdict = report(line(reach=3, revisits=True), ["abrbc"], "r")
    assert verdict.valid and verdict.objectives == {"cost": 16}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"links": [{"source": "a", "target": "b"}]}, "b - c, which is not built"),
        ({"links": [{"source": "a", "target": "r"}]}, "not a candidate"),
        ({"links": [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}]}, "listed twice"),
        ({"nodes": [{"id": "z", "relay": True}]}, "'z' is not a site"),
        ({"nodes": [{"id": "b", "relay": "no"}]}, "true or false"),
        ({"routes": None}, "0 routes for 1 demand"),
        ({"routes": [{"source": "c", "target": "a", "paths": [list("cba")]}]}, "order of the demands"),
        ({"routes": [{"source": "a", "target": "c", "paths": [list("ab")]}]}, "does not run from a to c"),
        ({"routes": [{"source": "a", "target": "c", "paths": [[]]}]}, "does not run from a to c"),
        ({"routes": [{"source": "a", "target": "c", "paths": []}]}, "0 paths, and needs 1"),
        ({"objectives": {"cost": 11}}, "states a cost of 11, but it is 12"),
    ],
)
def test_each_fault_is_named(changes, fault):
    verdict = report(line(reach=4), ["abc"], **changes)
    assert not verdict and fault in verdict.faults[0]


def test_two_paths_may_cross_only_where_links_are_to_be_disjoint():
    by_link, by_node = (instance(BOW, ["st"], problem="survivable-relay", disjoint=kind) for kind in ("link", "node"))
    assert report(by_link, ["samct", "sbmdt"]).failures == {
        "worst link failure": "cuts no demand",
        "worst site failure": "m cuts 1 of 1 demand: s - t",
    }
    assert "share the site m" in report(by_node, ["samct", "sbmdt"]).faults[0]
    assert "share the link c - m" in report(by_link, ["samct", "sbmct"]).faults[0]
    assert "needs 2" in report(by_link, ["samct"]).faults[0]


def test_the_worst_failures_name_the_demands_that_they_cut():
    made = instance([("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("c", "e", 1)], ["ad", "be", "de"])
    assert linkwright.check(made, linkwright.solve(made, evaluations=20)).failures == {
        "worst link failure": "b - c cuts 2 of 3 demands: a - d, b - e",
        "worst site failure": "c cuts 3 of 3 demands: a - d, b - e, d - e",
    }
