"""What the runs show: a line for each arm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .scores import Scores, mean, present
from .statistics import Comparison, Floats, compare, paired_differences

_AT_BEST = 1e-4
"""A gap, in percent, that is only rounding."""


@dataclass(frozen=True)
class Line:
    """One arm on some instances."""

    name: str
    change: str
    runs: int
    gaps: Floats
    """Of each run that has one."""
    gap: float
    costs: Floats
    valid: float
    at_best: float
    evaluations: float
    seconds: float
    proven_gap: float
    """The mean of (cost - lower bound) / lower bound, in percent, over the runs that have a positive bound."""
    curve: Floats
    versus: Comparison | None
    """None for the baseline."""

    def to_dict(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in ("runs", "gap", "valid", "at_best", "evaluations", "seconds")}
        names = {
            "effect": "effect",
            "low": "low",
            "high": "high",
            "effect_size": "size",
            "p": "p",
            "p_holm": "adjusted",
        }
        tested = self.versus is not None and len(self.versus.differences)
        figures = own | {name: getattr(self.versus, key) if tested else np.nan for name, key in names.items()}
        plain = {key: None if np.isnan(value) else value for key, value in figures.items()}
        return {"algorithm": self.name, **plain, "verdict": self.versus.verdict if self.versus else "baseline"}


def distinct(scores: Scores) -> list[int]:
    """The instances, less any that repeat an earlier one: a copy is no further evidence."""
    first: dict[str, int] = {}
    return [at for at, each in enumerate(scores.instances) if first.setdefault(each["identity"], at) == at]


def lines(scores: Scores, instances: Sequence[int]) -> list[Line]:
    """The baseline's line, and then the other arms', each compared with it on these instances."""
    at = list(instances)
    gaps = scores.gaps[at]
    twins = next((group for group in alike(scores, at) if 0 in group), [])
    comparisons = compare([paired_differences(gaps[:, arm], gaps[:, 0]) for arm in range(1, len(scores.arms))])
    made = []
    for arm, (each, versus) in enumerate(zip(scores.arms, [None, *comparisons], strict=True)):
        valid, costs, own = (present(values[at, arm]) for values in (scores.valid, scores.costs, scores.gaps))
        bounds = scores.bounds[at, arm]
        made.append(
            Line(
                name=each["name"],
                change=each["change"],
                runs=len(valid),
                gaps=own,
                gap=float(mean(mean(gaps[:, arm], 1))),
                costs=costs,
                valid=float(mean(valid)),
                at_best=int((own <= _AT_BEST).sum()) / len(valid) if len(valid) else np.nan,
                evaluations=float(mean(scores.evaluations[at, arm])),
                seconds=float(mean(scores.seconds[at, arm])),
                proven_gap=float(100 * (mean(scores.costs[at, arm] / np.where(bounds > 0, bounds, np.nan)) - 1)),
                curve=mean(scores.curves[at, arm], 0),
                versus=replace(versus, verdict="identical") if versus and arm in twins else versus,
            )
        )
    return made


def alike(scores: Scores, instances: Sequence[int]) -> list[list[int]]:
    """Groups of arms that came to the same designs by the same steps, in every run that all arms have made."""
    behaviour, made = scores.behaviour[list(instances)], ~np.isnan(scores.valid[list(instances)])
    complete = (made | ~made.any(axis=2, keepdims=True)).all(axis=1)
    groups: dict[bytes, list[int]] = {}
    for arm in range(len(scores.arms)):
        if (scores.valid[list(instances), arm][complete] == 1).any():  # arms that only fail are not worth the remark
            groups.setdefault(behaviour[:, arm][complete].tobytes(), []).append(arm)
    return [group for group in groups.values() if len(group) > 1]
