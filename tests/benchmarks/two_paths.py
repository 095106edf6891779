"""`survivable-relay`'s `auto` with many demands and on a large network."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from measuring import folder, measured, table
from scale import TENFOLD

WORKER = """
import json, resource, sys, linkwright
path, parameters, seconds, seeds, jobs = json.loads(sys.argv[1])
instance = linkwright.load(path, problem="survivable-relay", parameters=parameters)
linkwright.solve(linkwright.load(sys.argv[2]), evaluations=20_000)  # compiles
for seed in range(seeds):
    result = linkwright.solve(instance, seed=seed, time=seconds, jobs=jobs)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([result.design.cost, result.evaluations / result.seconds, peak]))
"""
ALL_PAIRS = """
import json, sys, linkwright
made = linkwright.generate("survivable-relay", {"nodes": int(sys.argv[1])}, 1)
result = linkwright.solve(made, parameters={"demands": "all-pairs"}, time=float(sys.argv[2]))
print(json.dumps([len(result.design.routes), result.history[0]["seconds"], result.seconds, result.design.cost]))
"""
SMALL = Path(__file__).parents[1] / "instances" / "survivable-relay-80-10-30.json"
SETTINGS = [{}, {"reach": 300, "relay_cost": 100}, {"reach": 600, "relay_cost": 400}]


def started(release, path, *task):
    line = [sys.executable, "-c", WORKER, json.dumps([str(path), *task]), SMALL]
    env = os.environ | ({"PYTHONPATH": release} if release else {})
    return subprocess.Popen(line, env=env, stdout=subprocess.PIPE, text=True, cwd=SMALL.parent)


def columns(worker):
    """The costs, the evaluations a second, and the peaks of memory."""
    return list(zip(*map(json.loads, worker.communicate()[0].splitlines()), strict=True))


def many_demands(release, quick):
    if not (sndlib := folder("LINKWRIGHT_SNDLIB", "germany50")):
        return
    rows, seconds, seeds = [], 0.2 if quick else 1.5, 1 if quick else 10
    for parameters in SETTINGS[: 1 if quick else None]:
        task = sndlib.resolve() / "germany50.xml", parameters, seconds, seeds, 1
        (old_costs, old_speeds, _), (costs, speeds, _) = map(columns, [started(each, *task) for each in (release, "")])
        setting = ", ".join(f"`{key}={value}`" for key, value in parameters.items()) or "No reach"
        ratio = median(speeds) / median(old_speeds)
        rows.append([setting, f"{median(speeds):,.0f}", ratio, mean(old_costs), mean(costs), max(costs)])
    table(
        "Two paths for many demands",
        ["Parameters", "Evaluations a second", "Times the release's", "Its mean cost", "Today's", "Today's worst"],
        rows,
        f"SNDlib's germany50 with its 662 demands. {seeds} seeds of {seconds} s on one core, both sides at once.",
    )


def large_network(release, quick):
    rows, size = [], {"nodes": 200, "demands": 20} if quick else TENFOLD["survivable-relay"]
    with tempfile.TemporaryDirectory() as temporary:
        path, settings = Path(temporary, "instance.json"), [f"--set={key}={value}" for key, value in size.items()]
        measured("-m", "linkwright", "generate", "survivable-relay", *settings, "--out", path)
        for name, side, seconds, seeds in ("The release", release, 60, 1), ("Today", "", 10, 4):
            seconds, seeds = (seconds / 100, 1) if quick else (seconds, seeds)
            costs, speeds, peaks = columns(started(side, path, {}, seconds, seeds, 2))
            listed = ", ".join(f"{cost:,.0f}" for cost in costs)
            rows.append([name, seconds, listed, f"{median(speeds):,.0f}", round(max(peaks))])
    table(
        "Two paths in a large network",
        ["Version", "Seconds", "Cost, by seed", "Evaluations a second", "Peak MiB"],
        rows,
        f"A generated instance of {size['nodes']:,} sites and {size['demands']} demands, on two cores.",
    )


def all_pairs(quick):
    rows, seconds = [], 0.1 if quick else 5
    for sites in [40] if quick else [200, 400, 750]:
        printed, wall, memory = measured("-c", ALL_PAIRS, sites, seconds)
        demands, first, search, cost = json.loads(printed)
        rows.append([sites, f"{demands:,}", first, search, f"{cost:,.0f}", round(wall), round(memory)])
    table(
        "Two paths for all pairs",
        ["Sites", "Demands", "First design at", "Search ends at", "Cost", "Seconds in all", "Peak MiB"],
        rows,
        f"Generated instances, with `time={seconds}` and one seed on two cores. After the search, the routes of every "
        "demand are drawn and checked.",
    )


def run(quick):
    all_pairs(quick)
    if release := folder("LINKWRIGHT_RELEASE", "the release on two paths"):
        many_demands(str(release), quick)
        large_network(str(release), quick)
