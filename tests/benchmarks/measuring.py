"""What the benchmarks share: instances with their best known costs, and Markdown tables."""

import csv
import json
import math
import os
import re
import subprocess
import sys
import textwrap
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import linkwright
from linkwright.solving import cores

HERE = Path(__file__).parent
INSTANCES = HERE.parent / "instances"


def folder(variable, what):
    if not (named := os.environ.get(variable)):
        print(f"Skipped {what}: set {variable} to the folder that holds it.\n")
        return None
    return Path(named)


def instances_of(problem, pattern=""):
    """Each file whose name has the pattern, the smallest first, with its best known cost or front, or None."""
    known = json.loads((HERE / "best-known.json").read_text())
    paths = sorted(INSTANCES.glob(f"{problem}-*.json"), key=lambda path: list(map(int, re.findall(r"\d+", path.stem))))
    name = f"{problem}-coronet"
    if name in known and re.search(pattern, name) and (public := folder("LINKWRIGHT_PUBLIC_DATA", "CORONET")):
        paths.append(public / "gnpy" / f"{name}.json")
    return {path: known.get(path.stem) for path in paths if re.search(pattern, path.stem)}


def pace_instances():
    if not (public := folder("LINKWRIGHT_PUBLIC_DATA", "PACE 2018")):
        return {}
    with (public / "pace2018" / "optima.csv").open() as file:
        return {public / "pace2018" / f"{row['name']}.gr": float(row["optimum"]) for row in csv.DictReader(file)}


def steinlib_instances():
    named = folder("LINKWRIGHT_STEINLIB", "SteinLib's set C")
    paths = sorted(named.glob("*.stp")) if named else []
    return {path: float(re.search(r"Optimal\s+(\d+)", path.read_text())[1]) for path in paths}


def gap(result, known):
    """Percent above the best known cost, or short of the best known front. Infinite with no design."""
    return shortfall([list(design.objectives.values()) for design in result.designs], known)


def shortfall(found, known):
    """For a front: the mean over its points of how much worse the nearest row found is, in its worse objective."""
    if not len(found):
        return math.inf
    if not isinstance(known, list):
        return 100 * (float(np.min(found)) / known - 1)
    ratios = (np.array(found)[None] / np.array(known)[:, None]).max(axis=2).min(axis=1)
    return 100 * float(np.maximum(ratios - 1, 0).mean())


def _solve(task):
    path, algorithm, keywords = task
    with warnings.catch_warnings(action="ignore", category=linkwright.LinkwrightWarning):
        return linkwright.solve(path, algorithm, jobs=1, **keywords)


def one_core_each(tasks, work=_solve):
    """Results of (path, algorithm, keywords), or of other work, with as many runs at a time as there are cores."""
    return list(_workers().map(work, tasks))


@cache
def _workers():
    """They stay, idle, since starting them takes longer than many a batch."""
    return ProcessPoolExecutor(cores(), get_context("spawn"))


def measured(*line):
    """Run a Python command. Gives what it printed, its seconds from start to exit, and its peak memory in MiB."""
    # A process inherits its parent's peak, so a small one stands between.
    between = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    started, whole = time.perf_counter(), [sys.executable, "-c", between, sys.executable, *map(str, line)]
    printed, _, peak = subprocess.run(whole, stdout=subprocess.PIPE, text=True, check=True).stdout[:-1].rpartition("\n")
    return printed, time.perf_counter() - started, int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def table(title, header, rows, method=""):
    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(f"{cell:z.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(f"\n{textwrap.fill(method, 120)}\n" if method else "", flush=True)
