"""Each problem's `auto` on two cores against one, and at ten times its paper's size."""

import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import truediv
from pathlib import Path
from statistics import median

from measuring import INSTANCES, measured, table

import linkwright

LARGEST = [
    "relay-160-10-30",
    "survivable-relay-160-10-30",
    "cost-delay-36",
    "backbone-30-200-1",
    "fault-tolerant-plant-40",
]
TENFOLD = {
    "relay": {"nodes": 1600, "demands": 100},
    "survivable-relay": {"nodes": 1600, "demands": 150},
    "cost-delay": {"nodes": 115},
    "backbone": {"nodes": 300, "switch_sites": 100, "disjoint_paths": 2},
    "fault-tolerant": {"nodes": 200, "demands": 200},
}


def rate(name, seconds, seed, jobs):
    result = linkwright.solve(INSTANCES / f"{name}.json", time=seconds, seed=seed, jobs=jobs)
    return result.evaluations / result.seconds


def two_cores(quick):
    rows, seconds, seeds = [], 0.05 if quick else 2, range(1 if quick else 15)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:

        def apart(*run):
            return sum(each.result() for each in [pool.submit(rate, *run, 1) for _ in range(2)])

        for name in LARGEST:
            rate(name, seconds / 2, 0, 1)  # loads the kernels
            apart(name, seconds / 2, 0)
            turns = [
                (*(rate(name, seconds, seed, jobs) for jobs in (1, 2)), apart(name, seconds, seed)) for seed in seeds
            ]
            one, two, separate = zip(*turns, strict=True)
            gains, control = (sorted(map(truediv, each, one)) for each in (two, separate))
            spread = f"{gains[0]:.2f} to {gains[-1]:.2f}"
            rows.append([name, f"{median(one):,.0f}", f"{median(two):,.0f}", median(gains), spread, median(control)])
    method = (
        f"Evaluations a second over {seconds} s, as medians of {len(seeds)} seeds. A ratio is the median of each "
        "seed's own. The last column is for two separate runs at once, and shows what the machine's second core gave."
    )
    columns = ["Instance", "One core", "Two cores", "Times as many", "Single seeds", "Two processes"]
    table("`auto` on two cores", columns, rows, method)


def tenfold(quick):
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        instance, out = Path(folder, "instance.json"), Path(folder, "result.json")
        for problem, size in [*TENFOLD.items()][: 1 if quick else None]:
            settings = [] if quick else [f"--set={key}={value}" for key, value in size.items()]
            printed, _, _ = measured("-m", "linkwright", "generate", problem, *settings, "--out", instance)
            _, wall, memory = measured(
                "-m", "linkwright", "solve", instance, "--time", 0.05 if quick else 30, "--out", out
            )
            result = linkwright.Result.read(out)
            assert linkwright.check(instance, result)
            rows.append(
                [problem, re.search(r": (\d.*)", printed)[1], f"{result.evaluations:,}", round(wall), round(memory)]
            )
    method = (
        "`solve --time 30` on a freshly generated instance, with compiled kernels. The seconds are the whole "
        "command's. Every design passed `check`. The backbone has 100 switch sites and two disjoint paths."
    )
    table("Ten times the papers' size", ["Problem", "Instance", "Evaluations", "Seconds", "Peak MiB"], rows, method)


def run(quick):
    two_cores(quick)
    tenfold(quick)
