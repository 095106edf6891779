"""The labels of a search for a way, and when one is of no use."""

from typing import Any, NamedTuple

import numpy as np

from linkwright import routine
from linkwright.graph import (
    Floats,
    Ints,
    Longs,
    fields,
    ints,
)

from ...paths.cover import Lengths
from .limits import Limits

NEVER = 2**30


class Labels(NamedTuple):
    """A label is one way to reach a state: twice the site, plus 1 if it came backwards along the first path."""

    state: Ints
    run: Floats
    parent: Ints
    item: Ints
    depth: Ints
    passed: Longs
    """A bit for each site on the way. Sites 64 apart share one."""
    span: Floats
    earlier: Ints
    """The label that reached the same state before, or -1. Both are kept only under a limit on routes."""
    latest: Ints
    least_run: Floats
    """By state."""
    least_depth: Ints
    """By site."""
    least_span: Floats
    row: Ints
    """As in `Limits`."""
    goal: Any
    """The target's `row`."""


def new_labels(sites: int, limits: Limits) -> Labels:
    most = 32 * sites + 256
    return Labels(
        state=ints(most),
        run=np.zeros(most),
        parent=ints(most),
        item=ints(most),
        depth=ints(most),
        passed=np.zeros(most, np.int64),
        span=np.zeros(most),
        earlier=ints(most),
        latest=ints(2 * sites),
        least_run=np.full(2 * sites, np.inf),
        least_depth=np.full(sites, NEVER, np.int32),
        least_span=limits.least_span,
        row=limits.row,
        goal=fields(row=0),
    )


@routine
def add_label(
    lengths: Lengths, labels: Labels, count: int, parent: int, item: int, state: int, run: float, span: float
) -> int:
    at, site, depth = np.uint32(count), np.uint32(state >> 1), labels.depth[np.uint32(parent)] + 1
    labels.state[at], labels.run[at], labels.parent[at], labels.item[at] = state, run, parent, item
    labels.depth[at], labels.least_depth[site] = depth, min(depth, labels.least_depth[site])
    labels.passed[at] = labels.passed[np.uint32(parent)] | 1 << (state >> 1 & 63)
    if lengths.most_span < np.inf:
        labels.earlier[at] = labels.latest[state] if labels.least_run[state] < np.inf else -1
        labels.span[at], labels.latest[state], run = span, count, min(run, labels.least_run[state])
    labels.least_run[np.uint32(state)] = run
    return count + 1


@routine
def span_beyond(lengths: Lengths, labels: Labels, label: int, link: int) -> float:
    return float(labels.span[np.uint32(label)] + lengths.span[np.uint32(link)]) if lengths.most_span < np.inf else 0.0


@routine
def is_idle(lengths: Lengths, labels: Labels, state: int, run: float, span: float) -> bool:
    """Whether such a label would be over the limit on routes, or no better than one that there is."""
    is_beaten = run >= labels.least_run[np.uint32(state)]
    if lengths.most_span == np.inf:
        return bool(is_beaten)
    if span + labels.least_span[np.uint32(labels.goal.row), np.uint32(state >> 1)] > lengths.most_span:
        return True
    other = labels.latest[np.uint32(state)] if is_beaten else -1
    while other >= 0 and (labels.run[np.uint32(other)] > run) | (labels.span[np.uint32(other)] > span):
        other = labels.earlier[np.uint32(other)]
    return bool(other >= 0)


@routine
def is_outdated(lengths: Lengths, labels: Labels, label: int) -> bool:
    run, state = labels.run[np.uint32(label)], np.uint32(labels.state[np.uint32(label)])
    if lengths.most_span == np.inf:
        return bool(run > labels.least_run[state])
    latest = np.uint32(labels.latest[state])
    is_no_worse = (labels.run[latest] <= run) & (labels.span[latest] <= labels.span[np.uint32(label)])
    return bool(is_no_worse & (latest != label))


@routine
def _may_have_passed(labels: Labels, label: int, site: int) -> bool:
    return bool(labels.passed[np.uint32(label)] >> (site & 63) & 1)


@routine
def has_passed(labels: Labels, label: int, site: int) -> bool:
    if len(labels.least_depth) <= 64 or not _may_have_passed(labels, label, site):
        return _may_have_passed(labels, label, site)
    for _ in range(labels.depth[np.uint32(label)] - labels.least_depth[np.uint32(site)]):
        label = labels.parent[np.uint32(label)]
        if labels.state[np.uint32(label)] >> 1 == site:
            return True
    return False
