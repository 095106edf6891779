"""A stretch of the front, as a table that tells how far behind it a design lies.

In the plane of log cost and log delay, a design's *place* along the front is the difference of the two, and its
*height* is their mean. To be 0.01 higher than the front is to be 1% worse in both.
"""

import math
from typing import NamedTuple

import numpy as np

from linkwright import routine
from linkwright_problems.graph.arrays import Floats

_STEPS = 256
_TINY = 1e-300


class Stretch(NamedTuple):
    first: float
    """The place where it begins."""
    step: float
    heights: Floats
    """Of the front, at each step."""
    before: float
    """How fast that height falls away before the stretch, which keeps a chain from straying; past an end it rises."""
    after: float


def stretch_around(front: Floats, centre: Floats, width: float) -> Stretch:
    """The stretch of a front that lies within a width of a design's objectives."""
    cost, delay = np.log(front + _TINY).T
    ends = cost[0] - delay[0], cost[-1] - delay[-1]
    middle = np.clip(-np.diff(np.log(centre + _TINY))[0], *ends)
    places = np.linspace(middle - width, middle + width, _STEPS + 1)
    # What the front dominates is bounded by steps, and the step at a place belongs to one of the two points around it.
    later = np.searchsorted(cost - delay, places).clip(0, len(front) - 1)
    heights = np.min(
        [np.maximum(cost[at] - places / 2, delay[at] + places / 2) for at in (later, (later - 1).clip(0))], 0
    )
    wall = 0.5
    return Stretch(
        float(places[0]),
        2 * width / _STEPS,
        heights,
        -0.5 if places[0] < ends[0] else wall,
        -0.5 if places[-1] > ends[1] else wall,
    )


@routine
def behind(stretch: Stretch, cost: float, delay: float) -> float:
    """The logarithm of the factor by which a design would have to gain in both objectives to reach the front."""
    x, y = math.log(max(cost, _TINY)), math.log(max(delay, _TINY))
    at = (x - y - stretch.first) / stretch.step
    if at <= 0:
        return float((x + y) / 2 - stretch.heights[0] - at * stretch.step * stretch.before)
    if not at < _STEPS:
        return float((x + y) / 2 - stretch.heights[_STEPS] + (at - _STEPS) * stretch.step * stretch.after)
    low = int(at)
    return float((x + y) / 2 - stretch.heights[low] - (at - low) * (stretch.heights[low + 1] - stretch.heights[low]))
