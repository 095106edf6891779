"""How much longer a first solve takes than the second, with the kernels that the package was built with."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from measuring import INSTANCES, table

NAMES = ["relay-80-10-30", "survivable-relay-80-10-30", "cost-delay-21", "backbone-30-200-1", "fault-tolerant-plant-40"]
EVALUATIONS = [6000, 10_000, 100_000, 100_000, 120_000]
TURNS = 4
WORKER = """
import sys, linkwright
for line in sys.stdin:
    seed, evaluations, path = line.strip().split(maxsplit=2)
    print(linkwright.solve(path, seed=int(seed), evaluations=int(evaluations), jobs=1).seconds, flush=True)
"""
WITHOUT_SHIPPED = "from linkwright.compiling import cache; cache.portable_processors = tuple"


def solved(name, cache):
    """The seconds from start to exit, and whether anything was compiled."""
    line = [sys.executable, "-m", "linkwright", "solve", INSTANCES / f"{name}.json", "--time", "0.5"]
    started = time.perf_counter()
    done = subprocess.run(
        line, env=os.environ | {"LINKWRIGHT_CACHE": cache}, check=True, capture_output=True, text=True
    )
    return time.perf_counter() - started, "Compiling" in done.stderr


def shares_of(seed):
    """For each instance. Both sides do the same work, in turns and on one core."""
    pipes, shares = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}, []
    with (
        tempfile.TemporaryDirectory() as empty,
        subprocess.Popen(
            [sys.executable, "-c", WORKER], env=os.environ | {"LINKWRIGHT_CACHE": empty}, **pipes
        ) as shipped,
        subprocess.Popen([sys.executable, "-c", WITHOUT_SHIPPED + WORKER], **pipes) as native,
    ):

        def seconds(worker, *task):
            if hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(worker.pid, [min(os.sched_getaffinity(0))])
            print(*task, file=worker.stdin, flush=True)
            return float(worker.stdout.readline())

        for name, work in zip(NAMES, EVALUATIONS, strict=True):
            turns = [seconds(each, seed, work, INSTANCES / f"{name}.json") for each in [native, shipped] * TURNS]
            shares.append(min(turns[::2]) / min(turns[1::2]))
    return shares


def against_native(seeds=10):
    """Each seed has new processes, since two with the very same kernels can differ by several percent throughout."""
    by_instance = zip(NAMES, zip(*map(shares_of, range(seeds)), strict=True), strict=True)
    rows = [[name, median(shares), f"{min(shares):.2f} to {max(shares):.2f}"] for name, shares in by_instance]
    method = (
        "`auto`'s speed with the shipped kernels, as a share of that with kernels for this very processor. "
        f"{seeds} seeds with equal work, each in new processes, by each side's fastest of {TURNS} turns on one core."
    )
    table("Shipped kernels", ["Instance", "Median", "Single seeds"], rows, method)


def run(quick):
    rows = []
    for name in NAMES[: 1 if quick else None]:
        with tempfile.TemporaryDirectory() as cache:
            (first, compiled), (second, _) = solved(name, cache), solved(name, cache)
        rows.append([name, first, second, "yes" if compiled else "no"])
    method = "Seconds from start to exit of `solve --time 0.5`, once each, beginning with an empty cache."
    table("The first run", ["Instance", "First", "Second", "Compiled anything"], rows, method)
    if not quick:
        against_native()
