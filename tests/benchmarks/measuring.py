"""What the benchmarks share: instances with their best known costs, and Markdown tables."""

import csv
import json
import os
import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import linkwright

HERE = Path(__file__).parent
INSTANCES = HERE.parent / "instances"


def folder(variable, what):
    if not (named := os.environ.get(variable)):
        print(f"Skipped {what}: set {variable} to the folder that holds it.\n")
        return None
    return Path(named)


def relay_instances(problem):
    """Each file with its best known cost, the smallest first."""
    known = json.loads((HERE / "best-known.json").read_text())
    paths = sorted(INSTANCES.glob(f"{problem}-*.json"), key=lambda path: list(map(int, re.findall(r"\d+", path.stem))))
    if public := folder("LINKWRIGHT_PUBLIC_DATA", "the CORONET network"):
        paths.append(public / "gnpy" / f"{problem}-coronet.json")
    return {path: known[path.stem] for path in paths}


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
    return 100 * (result.design.cost / known - 1)


def _solve(task):
    path, algorithm, keywords = task
    with warnings.catch_warnings(action="ignore", category=linkwright.LinkwrightWarning):
        return linkwright.solve(path, algorithm, jobs=1, **keywords)


def one_core_each(tasks):
    """Results of (path, algorithm, keywords), with as many runs at a time as there are cores."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(_solve, tasks))


def table(title, header, rows):
    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(f"{cell:z.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")
    print(flush=True)
