"""`auto` beside its rivals at equal time. Each method runs in a process of its own, on one core.

usage: rivals.py TRIAL      runs one trial, given as JSON, and prints its runs
"""

import json
import math
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median

from measuring import HERE, gap, instances_of, measured, shortfall, table

import linkwright
from linkwright.solving import cores

SECONDS, SEEDS = 1, 10
SAMPLES = {
    "relay": (r"(40|80|160)-10-30$", ["lshga", "ch1"]),
    "survivable-relay": (r"(80-10|160-10|160-15)-30$", ["path-pair-ga", "roch"]),
    "cost-delay": (r"-(10|21|36)$", ["pcga", "nsga2"]),
    "backbone": (r"-(12|15|30)-400-1$", ["lagrangean", "backbone-ga"]),
    "fault-tolerant": (r"plant-(20|30|40)$", ["iterative-ga"]),
}
"""A small, a middling and a large instance of each problem, and the papers' methods."""
SCRIPTS = {
    "survivable-relay": ("DEAP and networkx", "deap_networkx.py", 3),
    "cost-delay": ("pymoo and SciPy", "pymoo_scipy.py", SECONDS),
}
"""The programs that a user would write, each with its budget: generations for one, and seconds for the other."""
NO_START = {"extends": "exact", "start": "none"}


def one_run(path, known, algorithm, seconds, seed):
    fronts = []

    def note(progress):
        if (
            isinstance(known, list)
            and progress.front is not None
            and (not fronts or progress.seconds > 1.1 * fronts[-1][0])
        ):
            fronts.append((progress.seconds, progress.front.tolist()))

    result = linkwright.solve(path, algorithm, time=seconds, seed=seed, jobs=1, on_progress=note)
    steps = fronts or [(point["seconds"], [[point["best"]]]) for point in result.history if not isinstance(known, list)]
    gaps = [*((at, shortfall(found, known)) for at, found in steps), (result.seconds, gap(result, known))]
    near = next((at for at, percent in gaps if percent <= 1), math.inf)
    return {"gap": gaps[-1][1], "near": near, "seconds": result.seconds, "evaluations": result.evaluations}


def ours(instances, algorithm, seconds, seeds):
    trial = [[[str(path), known] for path, known in instances.items()], algorithm, seconds, seeds]
    printed, _, memory = measured(__file__, json.dumps(trial))
    return json.loads(printed), memory


def theirs(instances, script, budget, seeds):
    runs, peak = [], 0
    for path, known in instances.items():
        for seed in range(1, seeds + 1):
            printed, _, memory = measured(HERE / script, path, budget, seed)
            run = json.loads(printed)
            percent, peak = shortfall(run["front"] if "front" in run else [run["cost"]], known), max(peak, memory)
            runs.append(run | {"gap": percent, "near": run["seconds"] if percent <= 1 else math.inf})
    return runs, peak


def row(name, runs, memory):
    gaps, near = [run["gap"] for run in runs if run["gap"] < math.inf], median(run["near"] for run in runs)
    speed = sum(run["evaluations"] for run in runs) / sum(run["seconds"] for run in runs)
    return [
        name,
        mean(run["seconds"] for run in runs),
        f"{len(gaps)} of {len(runs)}",
        *((mean(gaps), max(gaps)) if gaps else ("", "")),
        f"{near:.3f}" if near < math.inf else "not reached",
        f"{speed:,.0f}" if speed >= 10 else "",
        round(memory),
    ]


def verdict(found):
    """Where a rival beats `auto`, which comes first."""
    measures = {
        "has a smaller mean gap": lambda runs: round(mean(run["gap"] for run in runs), 2),
        "comes within 1% sooner": lambda runs: round(median(run["near"] for run in runs), 3),
    }
    wins = [
        f"{name} {claim} than `auto`."
        for name, runs, _ in found
        for claim, measure in measures.items()
        if name != "`auto`" and measure(runs) < measure(found[0][1])
    ]
    return " ".join(wins) or "No rival has a smaller mean gap than `auto`, or comes within 1% sooner."


def compare(problem, quick):
    pattern, papers = SAMPLES[problem]
    instances, seconds, seeds = instances_of(problem, pattern), SECONDS, SEEDS
    if quick:
        instances, seconds, seeds, papers = dict([*instances.items()][:1]), 0.2, 1, []
    trials = [(f"`{name}`", ours, name, seconds, seeds) for name in ["auto", *papers]]
    if not quick:
        trials.insert(1, ("`auto`", ours, "auto", seconds / 10, seeds))
    if problem != "cost-delay":
        trials.append(("`exact` with no start", ours, NO_START, seconds, 1))
    if problem in SCRIPTS:
        name, script, budget = SCRIPTS[problem]
        trials.append((name, theirs, script, 1 if quick else budget, seeds))
    with ThreadPoolExecutor(cores()) as pool:  # the last take longest, so they start first
        found = list(pool.map(lambda trial: (trial[0], *trial[1](instances, *trial[2:])), trials[::-1]))[::-1]
    header = [
        "Method",
        "Seconds",
        "Valid",
        "Mean gap %",
        "Worst %",
        "Seconds to 1%",
        "Evaluations a second",
        "Peak MiB",
    ]
    method = f"On {', '.join(path.stem for path in instances)}. {verdict(found)}"
    table(f"Rivals: {problem}", header, [row(*each) for each in found], method)


def run(quick):
    for problem in [*SAMPLES][1:3] if quick else SAMPLES:
        compare(problem, quick)


if __name__ == "__main__":
    warnings.simplefilter("ignore", linkwright.LinkwrightWarning)
    instances, algorithm, seconds, seeds = json.loads(sys.argv[1])
    print(json.dumps([one_run(*each, algorithm, seconds, seed) for each in instances for seed in range(seeds)]))
