"""Figures as the terminal and the report both write them."""

import math
from collections.abc import Sequence

from .findings import Line
from .scores import Scores
from .statistics import Comparison

NOTHING = "-"


def counts(count: int, word: str) -> str:
    return f"{count:,} {word}{'s' * (count != 1)}"


def number(value: float, form: str = "z,.2f", unit: str = "") -> str:
    return NOTHING if math.isnan(value) else f"{value:{form}}{unit}"


def share(value: float) -> str:
    """Rounding must not turn nearly all into all, nor a few into none."""
    return number(min(max(value, 0.01), 0.99) if 0 < value < 1 else value, ".0%")


def chance(versus: Comparison) -> str:
    if not len(versus.differences):
        return NOTHING
    return "<0.001" if versus.adjusted < 0.001 else f"{versus.adjusted:.3f}"


def interval(versus: Comparison) -> str:
    return "" if math.isnan(versus.low) else f"[{versus.low:+z,.2f}, {versus.high:+z,.2f}]"


def extent(scores: Scores) -> str:
    time, evaluations = scores.study["time"], scores.study["evaluations"]
    limits = [counts(evaluations, "evaluation")] if evaluations else []
    limits += [f"{time:g} s"] if time else []
    sizes = (
        counts(len(scores.arms), "arm"),
        counts(len(scores.instances), "instance"),
        counts(len(scores.seeds), "seed"),
    )
    return f"{', '.join(sizes)}; " + (f"{' or '.join(limits)} a run" if limits else "each arm on its own budget")


def summary_table(lines: Sequence[Line]) -> str:
    rows = [["Arm", "Mean gap", "Valid", "At best", "Seconds", "Effect", "95% interval", "p (Holm)", "Verdict"]]
    for line in lines:
        own = [line.name, number(line.gap, unit="%"), share(line.valid), share(line.at_best), number(line.seconds)]
        if versus := line.versus:
            rows.append([*own, number(versus.effect, "+z,.2f"), interval(versus), chance(versus), versus.verdict])
        else:
            rows.append([*own, "", "", "", "baseline"])
    columns = list(zip(*rows, strict=True))[: None if len(lines) > 1 else 5]
    aligned = [
        [cell.rjust(width) if 0 < at < 8 else cell.ljust(width) for cell in column]
        for at, column in enumerate(columns)
        for width in [max(map(len, column))]
    ]
    return "\n".join("  ".join(row).rstrip() for row in zip(*aligned, strict=True))
