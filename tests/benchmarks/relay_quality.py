"""How near `auto` comes to the best known costs in a fixed time, on all cores."""

from statistics import mean

from measuring import gap, instances_of, pace_instances, steinlib_instances, table

import linkwright


def run(quick):
    sets = [
        ("relay", instances_of("relay"), 2, 3),
        ("PACE 2018", pace_instances(), 3, 2),
        ("SteinLib C", steinlib_instances(), 3, 1),
        ("survivable-relay", instances_of("survivable-relay"), 5, 4),
    ]
    rows, records = [], {}
    for name, instances, seconds, seeds in (each for each in sets if each[1]):
        if quick:
            instances, seconds, seeds = dict([*instances.items()][:1]), 0.05, 1
        gaps = []
        for path, known in instances.items():
            for seed in range(len(gaps), len(gaps) + seeds):
                result = linkwright.solve(path, time=seconds, seed=seed)
                gaps.append(gap(result, known))
                if result.design.cost < records.get(path.stem, known * (1 - 1e-7)):
                    records[path.stem] = result.design.cost
        rows.append([name, len(instances), seconds, seeds, f"{mean(gaps):z.3f}", f"{max(gaps):z.3f}"])
    method = (
        "On all cores, and each run of a set with a seed of its own. The gaps of PACE and SteinLib, which are Steiner "
        "trees, are to proven optima."
    )
    table(
        "`auto` on the relay problems",
        ["Set", "Instances", "Seconds", "Runs on each", "Mean gap %", "Worst run %"],
        rows,
        method,
    )
    if records:
        table("Below the best known", ["Instance", "Cost"], [[name, f"{cost:.6f}"] for name, cost in records.items()])
