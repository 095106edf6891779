"""Start-up, and the papers' algorithms on one core."""

import json
import subprocess
import sys
import time
from operator import truediv
from statistics import median

from measuring import HERE, INSTANCES, measured, table

import linkwright


def wall(*arguments):
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "linkwright", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


def offspring_rate(path, generations, seed):
    """Like the baseline, this leaves out the making of the first generation."""
    events, options = [], {"generations": generations}
    linkwright.solve(path, "path-pair-ga", options={"generations": 1})  # loads the kernels
    result = linkwright.solve(path, "path-pair-ga", seed=seed, jobs=1, options=options, on_progress=events.append)
    return (result.evaluations - events[0].evaluations) / (result.seconds - events[0].seconds)


def start_up(quick):
    repeats, large = 1 if quick else 7, INSTANCES / "relay-160-10-35.json"
    commands = {"`--help`": ["--help"], "`solve --time 0.001`, 160 sites": ["solve", large, "--time", 0.001]}
    rows = [[name, median(wall(*line) for _ in range(repeats))] for name, line in commands.items()]
    table("Start-up", ["Command", "Seconds from start to exit"], rows, f"Medians of {repeats}, with compiled kernels.")


def own_budgets(quick):
    rows = []
    for algorithm, jobs in ("lshga", 1), ("auto", None):
        results = [
            linkwright.solve(path, algorithm, jobs=jobs, evaluations=500 if quick else None)
            for path in sorted(INSTANCES.glob("relay-160-*.json"))
        ]
        rows.append([f"`{algorithm}`", jobs or "all", *(pick(x.seconds for x in results) for pick in (min, max))])
    table("Own budget, relay at 160 sites", ["Algorithm", "Cores", "Least seconds", "Most seconds"], rows)


def offspring(quick):
    rows, turns, lengths = [], 1 if quick else 5, (1, 2, 3) if quick else (10, 100, 1000)
    for size in ("80-10-30", "160-10-30"):
        path, rates = INSTANCES / f"survivable-relay-{size}.json", []
        for seed in range(1, turns + 1):
            theirs = json.loads(measured(HERE / "deap_networkx.py", path, lengths[0], seed)[0])
            rates.append([theirs["evaluations"] / theirs["seconds"], *(offspring_rate(path, n, seed) for n in lengths)])
        theirs, *ours = zip(*rates, strict=True)
        ratios = [f"{median(each):,.0f} ({median(map(truediv, each, theirs)):.0f} times)" for each in ours]
        rows.append([size, round(median(theirs)), *ratios])
    header = ["Instance", f"DEAP and networkx, {lengths[0]}", *(f"`path-pair-ga`, {n:,}" for n in lengths)]
    method = (
        f"The headings give the generations; the paper's own number is 1,000. The programs take turns, and the figures "
        f"are medians of {turns} seeds. A ratio is the median of each seed's own. Both leave out the first "
        "generation. Young populations have larger unions."
    )
    table("Offspring a second, one core", header, rows, method)


def run(quick):
    for part in own_budgets, start_up, offspring:
        part(quick)
