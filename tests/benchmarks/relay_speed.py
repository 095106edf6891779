"""Start-up, and the papers' algorithms on one core."""

import json
import subprocess
import sys
import time
from statistics import median

from measuring import HERE, INSTANCES, table

import linkwright


def wall(*arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "linkwright", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


def offspring_rate(path, generations):
    """Like the baseline, this leaves out the making of the first generation."""
    events, options = [], {"generations": generations}
    linkwright.solve(path, "path-pair-ga", options={"generations": 1})  # loads the kernels
    result = linkwright.solve(path, "path-pair-ga", jobs=1, options=options, on_progress=events.append)
    return (result.evaluations - events[0].evaluations) / (result.seconds - events[0].seconds)


def run(quick):
    repeats, large = 1 if quick else 5, INSTANCES / "relay-160-10-35.json"
    commands = {"`--help`": ["--help"], "`solve --time 0.001`, 160 sites": ["solve", large, "--time", 0.001]}
    wall("solve", large, "--evaluations", 1000)  # compiles, if no run has yet
    rows = [[name, median(wall(*line) for _ in range(repeats))] for name, line in commands.items()]
    table("Start-up", ["Command", "Seconds from start to exit"], rows)

    rows = []
    for algorithm, jobs in ("lshga", 1), ("auto", None):
        results = [
            linkwright.solve(path, algorithm, jobs=jobs, evaluations=500 if quick else None)
            for path in sorted(INSTANCES.glob("relay-160-*.json"))
        ]
        rows.append([algorithm, jobs or "all", *(pick(each.seconds for each in results) for pick in (min, max))])
    table("Own budget, relay at 160 sites", ["Algorithm", "Cores", "Least seconds", "Most seconds"], rows)

    rows = []
    for size in ("80-10-30", "160-10-30"):
        path = INSTANCES / f"survivable-relay-{size}.json"
        line = [sys.executable, HERE / "deap_networkx.py", path, "1" if quick else "10"]
        theirs = json.loads(subprocess.run(line, check=True, capture_output=True).stdout)
        # Once over as many generations as the baseline, since young populations have larger unions, and once in full.
        ours = [offspring_rate(path, generations) for generations in ((1, 2) if quick else (10, 1000))]
        rates = [theirs["evaluations"] / theirs["seconds"], *ours]
        rows.append([size, round(rates[0]), *(f"{rate:.0f} ({rate / rates[0]:.0f} times)" for rate in rates[1:])])
    header = ["Instance", "DEAP and networkx, 10 generations", "path-pair-ga, 10", "path-pair-ga, 1,000"]
    table("Offspring a second, one core", header, rows)
