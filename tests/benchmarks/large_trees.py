"""Track 3 of PACE 2018: Steiner trees on up to 200,000 links, against the best known costs."""

import csv
import time
import warnings

import numpy as np
from measuring import folder, gap, table

import linkwright

EVERY = 7
"""One file in so many. At 10 s each, all would take 40 minutes."""


def best_known(pace):
    with (pace / "track3.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    return {pace / "Track3" / name.strip(): float(upper) for name, _, upper in rows}


def measured_row(path, known, seconds):
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=linkwright.LinkwrightWarning):
        instance = linkwright.load(path)
    result = linkwright.solve(instance, time=seconds)
    sizes = len(instance.nodes), len(instance.links), len(instance.demands) + 1
    return [path.stem, *(f"{size:,}" for size in sizes), gap(result, known), time.perf_counter() - started]


def run(quick):
    if not (pace := folder("LINKWRIGHT_PACE", "PACE 2018's track 3")):
        return
    files = {path: known for path, known in best_known(pace).items() if path.exists()}
    chosen = [path for path in files if int(path.stem[-3:]) % EVERY == 0]
    rows = [measured_row(path, files[path], 0.2 if quick else 10) for path in chosen[: 1 if quick else None]]
    table(
        "Large trees",
        ["Instance", "Sites", "Links", "Terminals", "Gap, %", "Seconds all told"],
        rows,
        f"`auto` for 10 s on all cores, with one seed, on every {EVERY}th file of PACE 2018's track 3. The mean gap is "
        f"{np.mean([row[4] for row in rows]):z.2f}%. Gaps are to the best costs that the challenge's repository lists, "
        "not all of which are proven. The seconds include reading and checking.",
    )
