"""Algorithm and study files as a release took them. The other formats have samples beside their own tests."""

from pathlib import Path

import linkwright
from linkwright.studies.plan import read_plan
from support import EXAMPLES

SAMPLES = Path(__file__).with_name("samples")


def test_an_algorithm_file_of_version_1_still_runs():
    result = linkwright.solve(EXAMPLES / "valley.json", SAMPLES / "algorithm-1.toml", evaluations=500)
    ran = result.algorithm
    assert result.designs and result.lower_bound == 410
    assert (ran["population"], ran["selection"]["size"], ran["elitism"], ran["start"]["runs"]) == (12, 3, "none", 2)
    assert [each["name"] for each in ran["mutation"]] == ["one-bit", "bit-flip"] and ran["mutation"][1]["rate"] == 0.01
    assert ran["crossover"]["mutation"][0]["rate"] == 0.2 and "node-add" not in str(ran["local_search"])


def test_a_study_file_of_version_1_still_opens():
    plan = read_plan(SAMPLES / "study-1.toml")
    assert list(plan.cases) == ["relay-40-5-30", "relay-40-5-35", "far", "relay-40-5-30 #0", "relay-40-5-30 #1"]
    assert list(plan.arms) == [
        *("paper", "mine", "paper population=10", "paper population=20", "initialisation=random-bits"),
        *("without node-swap", "without node-add", "without node-delete", "without local_search"),
    ]
    assert sum(1 for _ in plan.runs()) == 2 * len(plan.cases) * len(plan.arms)
