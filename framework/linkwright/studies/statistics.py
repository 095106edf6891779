"""Paired comparisons of arms with a baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

LEVEL = 0.05
"""The chance, at most, that any of a study's arms is called different when none is."""
_EXACT_UP_TO = 50

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Comparison:
    differences: Floats
    """The arm's gap less the baseline's, for each unit that both have."""
    effect: float = math.nan
    """Their mean, which lies between `low` and `high` with a confidence of 1 - LEVEL."""
    low: float = math.nan
    high: float = math.nan
    size: float = math.nan
    """The rank-biserial correlation: 1 if the arm is worse in every unit that differs, -1 if better."""
    p: float = 1.0
    adjusted: float = 1.0
    verdict: str = "cannot tell"

    @property
    def tally(self) -> tuple[int, ...]:
        """In how many units the arm is better, equal and worse."""
        return tuple(int((np.sign(self.differences) == sign).sum()) for sign in (-1, 0, 1))


def paired_differences(arm: Floats, baseline: Floats) -> Floats:
    """From gaps by instance and seed, NaN where a run is missing: a difference for each unit.

    Runs on one instance say little about others. So each of several is one unit, and a lone one has a unit per seed.
    """
    pairs = arm - baseline
    rows = [row[~np.isnan(row)] for row in pairs if not np.isnan(row).all()]
    units = np.array([row.mean() for row in rows]) if len(pairs) > 1 or not rows else rows[0]
    return np.round(units, 7)  # sums in another order must not make a difference, nor break a tie


def compare(family: Sequence[Floats]) -> list[Comparison]:
    """Wilcoxon's signed-rank test of each arm's differences, with Holm's correction over all of them."""
    tested = [_test(differences) for differences in family]
    judged = []
    for each, adjusted in zip(tested, holm([each.p for each in tested]), strict=True):
        if adjusted <= LEVEL:
            verdict = "worse" if each.size > 0 else "better"
        else:
            verdict = "no clear difference" if len(each.differences) >= units_needed(len(family)) else "cannot tell"
        judged.append(replace(each, adjusted=adjusted, verdict=verdict))
    return judged


def units_needed(comparisons: int) -> int:
    """With fewer, not even an arm that lost in every unit would be called worse: the least p of n units is 2 / 2**n."""
    return math.ceil(math.log2(2 * max(1, comparisons) / LEVEL))


def holm(values: Sequence[float]) -> list[float]:
    order = np.argsort(values)
    adjusted = np.empty(len(values))
    adjusted[order] = np.maximum.accumulate(np.array(values)[order] * np.arange(len(values), 0, -1))
    return list(np.minimum(adjusted, 1).tolist())


def _test(differences: Floats) -> Comparison:
    from scipy.special import stdtrit

    count, unequal = len(differences), differences[differences != 0]
    if not count:
        return Comparison(differences)
    effect, reach = float(differences.mean()), math.nan
    if count > 1:
        reach = float(stdtrit(count - 1, 1 - LEVEL / 2) * differences.std(ddof=1) / math.sqrt(count))
    _, group, ties = np.unique(np.abs(unequal), return_inverse=True, return_counts=True)
    ranks = (2 * np.cumsum(ties) - ties + 1)[group]  # doubled, so that the mean rank of a tie is whole
    lead = int((ranks * np.sign(unequal)).sum())
    size = lead / int(ranks.sum()) if lead else 0.0
    return Comparison(differences, effect, effect - reach, effect + reach, size, _signed_rank_p(ranks, abs(lead)))


def _signed_rank_p(ranks: NDArray[np.intp], lead: int) -> float:
    """The chance that with random signs the ranks sum to the lead or more, in either direction.

    With ties SciPy tries every choice of signs, which takes over a second at 13 units, and past 13 it approximates.
    """
    if len(ranks) > _EXACT_UP_TO:
        return math.erfc(lead / math.sqrt(2 * np.square(ranks, dtype=float).sum()))
    chances = np.ones(1)  # of each sum of the positive ranks
    for rank in ranks:
        chances = (np.append(chances, np.zeros(rank)) + np.append(np.zeros(rank), chances)) / 2
    return min(1.0, 2 * float(chances[(int(ranks.sum()) + lead) // 2 :].sum()))
