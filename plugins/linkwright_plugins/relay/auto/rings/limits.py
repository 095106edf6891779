"""The limits that rings can keep to. Those on links and relays steer a repair, and one on routes binds it."""

from typing import NamedTuple

import numpy as np

import linkwright
from linkwright import Goal, Search
from linkwright.graph import Floats, Ints, ints
from linkwright_problems.relay.network import Network

from ..distances import distances_from
from ..steering import Steering, steering_for

_STEERED, _BINDING = {"links", "length", "relays", "degree"}, {"hops", "route-length"}
_MOST_WORK = 5_000_000
"""Demands' ends times links, beyond which `least_span` takes too long to make, and is all zeros."""


class Limits(NamedTuple):
    steering: Steering
    span: Floats
    most_span: float
    """What each link adds to the limit on routes, and that limit."""
    least_span: Floats
    """From each site to a demand's end, over any links."""
    row: Ints
    """Of each end in that table."""


def can_keep_to(goal: Goal, may_bind: bool) -> bool:
    """The state's records are no genomes, so nothing can be judged in Python or offered to a front."""
    others = goal.limits.keys() - _STEERED
    are_known = not others or (may_bind and len(others) == 1 and others <= _BINDING)
    are_ours = all(each.package == "linkwright" for each in goal.measures.values())
    return are_known and are_ours and goal.objectives == goal.own and not goal.varied


def limits_of(search: Search, network: Network) -> Limits:
    layout, goal, ends = search.problem.layout, search.goal, np.unique(network.pairs)
    span, most = np.ones(len(network.length)), min(map(goal.most, _BINDING))
    if "route-length" in goal.limits:
        span = linkwright.Network.of(search.problem.instance).length[layout.candidates]
    row = ints(len(network.graph.degree))
    least = np.zeros((1, len(row)))
    if most < np.inf and len(ends) * len(span) <= _MOST_WORK:
        least = np.array([distances_from(network.graph, span, end) for end in ends.tolist()])
        row[ends] = np.arange(len(ends))
    return Limits(steering_for(goal, layout), span, most, least, row)
