"""The runs behind the manual's verdicts on the papers, each over ten seeds or more.

    python tests/benchmarks/verdicts.py [PART]...

Budgets count work, not time, so these tables do not depend on the machine. Only `integer_programming` is timed.
"""

import sys
from statistics import mean, median, stdev

from measuring import gap, instances_of, one_core_each, table

import linkwright
from fault_tolerant import SIZES, TABLE_3, TABLE_4


def over_seeds(instance, algorithm, seeds, **keywords):
    return one_core_each([(instance, algorithm, keywords | {"seed": seed}) for seed in range(seeds)])


def gaps_over_seeds(path, known, algorithm, seeds, **keywords):
    return [gap(result, known) for result in over_seeds(path, algorithm, seeds, **keywords)]


def method_of(seeds):
    return f"Percent above the best known cost, over seeds 0 to {seeds - 1}."


def against_construction(problem, pattern, algorithms, quick):
    seeds, budget = (2, {"time": 0.05}) if quick else (10, {})
    rows = []
    for path, known in list(instances_of(problem, pattern).items())[: 1 if quick else None]:
        for algorithm in algorithms:
            gaps = gaps_over_seeds(path, known, algorithm, seeds, **budget)
            rows.append([path.stem.partition("relay-")[2], f"`{algorithm}`", min(gaps), mean(gaps), max(gaps)])
    table(
        f"`{algorithms[0]}` against construction, over seeds",
        ["Instance", "Method", "Best", "Mean", "Worst"],
        rows,
        f"{method_of(seeds)} Each method has its own budget.",
    )


def lshga(quick):
    against_construction("relay", "-(40-5-30|40-10-30|50-5-30|60-5-35)$", ["lshga", "ch1", "ch2"], quick)


def path_pair_ga(quick):
    against_construction("survivable-relay", "-80-(5|10)-30$", ["path-pair-ga", "roch"], quick)


def integer_programming(quick):
    """`exact` without the design of `auto` that it normally starts from."""
    seeds, seconds = (1, 0.2) if quick else (10, 10)
    rows = []
    for path, known in instances_of("survivable-relay", "-80-5-30$" if quick else "-80-(5|10)-30$").items():
        gaps = gaps_over_seeds(path, known, "exact", seeds, time=seconds, options={"start": "none"})
        rows.append([path.stem.partition("relay-")[2], min(gaps), mean(gaps), max(gaps)])
    table(
        "`exact` with no start",
        ["Instance", "Best", "Mean", "Worst"],
        rows,
        f"{method_of(seeds)} Each run has `--with start=none --time {seconds}` and one core.",
    )


def first_density(quick):
    seeds, sizes = (2, SIZES[:1]) if quick else (20, SIZES)
    rows = []
    for sites, third, fourth in zip(sizes, TABLE_3, TABLE_4, strict=False):
        row = [sites]
        for algorithm, core, published in ("k-connected-ga", sites, third), ("iterative-ga", sites // 2 - 1, fourth):
            unit = linkwright.generate("fault-tolerant", {"nodes": sites, "core": core, "costs": "unit"})
            results = over_seeds(unit, algorithm, seeds, options={"initialisation.density": 0.4})
            costs = [result.design.cost for result in results]
            row += [mean(costs), stdev(costs) / seeds**0.5, published[0]]
        rows.append(row)
    table(
        "The paper's tables 3 and 4 from a density of 0.4",
        ["Sites", *(name for number in (3, 4) for name in (f"Table {number}: mean", "Standard error", "Paper's"))],
        rows,
        f"Costs over seeds 0 to {seeds - 1}, with `--with initialisation.density=0.4`.",
    )


def plants(quick):
    seeds = 2 if quick else 10
    arms = {
        "The preset": {},
        "20,000 evaluations": {"evaluations": 20_000},
        "300 generations": {"options": {"generations": 300}},
        "A density of 0.2": {"options": {"initialisation.density": 0.2}},
    }
    rows = []
    for path, known in instances_of("fault-tolerant", "plant-20$" if quick else "plant-(20|40)$").items():
        for label, keywords in list(arms.items())[: 1 if quick else None]:
            results = over_seeds(path, "iterative-ga", seeds, **keywords)
            found = [result for result in results if result.designs]
            rows.append([
                path.stem.removeprefix("fault-tolerant-"),
                label,
                len(found),
                mean(gap(result, known) for result in found),
                mean(float(len(result.design.links)) for result in found),
                median(result.details["rounds"] for result in results),
                f"{mean(result.evaluations for result in results):,.0f}",
            ])  # fmt: skip
    table(
        "`iterative-ga` on the plants",
        ["Instance", "Run", "Valid", "Mean gap %", "Links", "Median rounds", "Evaluations"],
        rows,
        method_of(seeds),
    )


def deadlines(quick):
    seeds, rounds = (1, 1) if quick else (10, 5)
    rows = []
    for path in instances_of("fault-tolerant", "plant-8-10flows" if quick else "flows"):
        results = over_seeds(path, "iterative-ga", seeds, options={"rounds": rounds})
        tried = sum(result.details["rounds"] for result in results)
        rows.append([path.stem.removeprefix("fault-tolerant-"), tried, sum(bool(result.designs) for result in results)])
    method = f"Seeds 0 to {seeds - 1}, with up to {rounds} rounds each."
    table("`iterative-ga` where deadlines bind", ["Instance", "Rounds", "Rounds with a valid design"], rows, method)


def front_row(path, known, algorithm, options, quick):
    seeds, budget = (2, {"evaluations": 300}) if quick else (10, {})
    results = over_seeds(path, algorithm, seeds, options=options, **budget)
    gaps = [gap(result, known) for result in results]
    # The cheapest and the dearest third of the best known front
    thirds = known[: len(known) // 3], known[-(len(known) // 3) :]
    return [
        mean(gaps),
        stdev(gaps) / seeds**0.5,
        median(gaps),
        *(median(gap(result, third) for result in results) for third in thirds),
        round(mean(len(result.designs) for result in results)),
        f"{mean(result.evaluations for result in results):,.0f}",
    ]


def fronts(title, trials, method, quick):
    """Each trial is the number of sites, a label, an algorithm and its options."""
    rows = []
    for sites, label, algorithm, options in trials[: 1 if quick else None]:
        ((path, known),) = instances_of("cost-delay", f"-{sites}$").items()
        rows.append([sites, label, *front_row(path, sorted(known), algorithm, options, quick)])
    header = [
        "Sites",
        "Method",
        "Mean",
        "Standard error",
        "Median",
        "Cheap third",
        "Fast third",
        "Designs",
        "Evaluations",
    ]
    table(title, header, rows, f"Shortfall in percent, over seeds 0 to 9. {method}")


def pcga(sites, label, **options):
    return sites, f"`pcga`, {label}", "pcga", {"islands": 1, "convergence": "none"} | options


def pcga_against_others(quick):
    trials = []
    for sites in 6, 10, 21:
        trials += [pcga(sites, f"{epochs} epochs", epochs=epochs) for epochs in (40, 100)]
        trials += [pcga(sites, "100 epochs, `distinct`", distinct=True)] * (sites < 21)
        trials += [(sites, "`branch-exchange`", "branch-exchange", {})] * (sites > 6)
    method = (
        "The thirds are the cheapest and the fastest points of the best known front, which at 6 sites is proven, and "
        "their figures are medians. `pcga` has one island."
    )
    fronts("`pcga` against exhaustive search and branch exchange", trials, method, quick)


def pcga_islands(quick):
    shapes = (2, 100), (4, 25), (4, 100), (1, 400)
    trials = [pcga(10, f"{islands} by {epochs}", islands=islands, epochs=epochs) for islands, epochs in shapes]
    trials.append(pcga(10, "1 by 100, `batch=0`", batch=0))
    method = "Islands by epochs. The first row is the preset, and the last breeds two children at a time."
    fronts("`pcga`'s islands and batches", trials, method, quick)


PARTS = [lshga, path_pair_ga, integer_programming, pcga_against_others, pcga_islands, first_density, plants, deadlines]


def run(quick):
    for part in PARTS:
        part(quick)


if __name__ == "__main__":
    for name in sys.argv[1:] or [part.__name__ for part in PARTS]:
        globals()[name](quick=False)
