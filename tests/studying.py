"""What the tests of studies share: a small study, and a way to hold it half-way."""

import csv
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

from support import INSTANCES, write

SMALL = INSTANCES / "relay-40-5-30.json"
RUNS = 16

_STUDY = """
instances = ["networks/*.json"]
seeds = 4
evaluations = 1500
algorithms = ["lshga"]
grid.mutation = ["first-off"]
"""

# Each run signs in, and from the middle of the study on waits while the gate is there.
_PLUGIN = """
import os, pathlib, time
import linkwright

folder = pathlib.Path({folder!r})

@linkwright.operator("mutation", fits="bits", batch=False)
def first_off(genome, rng, search):
    genome[genome.argmax()] = 0
    return genome

@linkwright.hookimpl
def linkwright_run_started(run):
    with (folder / "started").open("a+") as log:
        log.write(f"{{os.getpid()}} {{os.getppid()}}\\n")
        log.seek(0)
        count = len(log.readlines())
    while count > {runs} // 2 and (folder / "gate").exists():
        time.sleep(0.01)
"""


def gated_study(folder):
    """The arguments of `linkwright` for a study that stops half-way until `folder / "gate"` is removed."""
    (folder / "networks").mkdir()
    for name in ("relay-40-5-30.json", "relay-40-5-35.json"):
        shutil.copy(INSTANCES / name, folder / "networks")
    (folder / "gate").touch()
    plugin = write(folder / "gated.py", _PLUGIN.format(folder=str(folder), runs=RUNS))
    return ["study", write(folder / "study.toml", _STUDY), "--plugin", plugin, "--out", folder / "out"]


def started(folder):
    """For each run that began, its process and that one's parent."""
    path = folder / "started"
    return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []


def until(condition, seconds=240):
    """The time allowed is for a machine that has yet to compile the kernels."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


@contextmanager
def running(module, *arguments, **keywords):
    with subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], text=True, **keywords) as process:
        try:
            yield process
        finally:
            process.kill()


def rows(folder):
    """Of runs.csv, without the one column that differs from time to time."""
    with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        return [{key: value for key, value in row.items() if key != "seconds"} for row in csv.DictReader(file)]
