"""The compiled loop: make a move, mend the paths, reroute the flows, and keep or undo it all."""

from typing import NamedTuple

import numpy as np

from linkwright import kernel, routine
from linkwright_problems.fault_tolerant.network import Flows, Network
from linkwright_problems.fault_tolerant.traffic import Routes, Traffic, keep_routes, recount, restore_routes
from linkwright_problems.graph.arrays import Floats, Ints, Words
from linkwright_problems.graph.dice import uniform
from linkwright_problems.graph.structure import Graph, slots

from ..ruin_recreate.ruins import Plan, draw_ruin, tolerance
from .draft import Draft, keep_links, restore_links, sell_dead_ends, toggle
from .mending import Mender, doubt, mend
from .moves import SHORTCUT, propose
from .relief import Relief, reroute

END, FREELY = -1, -2
"""In a script, these end a move's list of links. The first keeps it only if the cost does not rise."""


class Bench(NamedTuple):
    network: Network
    flows: Flows
    draft: Draft
    mender: Mender
    traffic: Traffic
    relief: Relief
    dice: Words
    tally: Floats
    """The design's lateness, the best design's lateness and cost, and the moves and work of this run."""
    best: Ints
    """As a genome, whose length is in the last place."""


LATE, BEST_LATE, BEST_COST, MOVES, WORK = range(5)


@kernel
def anneal(bench: Bench, plan: Plan, script: Ints, hurry: float, most_work: float) -> float:
    """Go on with the plan for some work, or make the moves of a script. Returns the progress, from 0 to 1.

    One kernel does both, since each would compile all the rest again.
    """
    network, draft, dice, tally = bench.network, bench.draft, bench.dice, bench.tally
    recount(bench.flows, bench.traffic)
    until, at, progress = tally[WORK] + most_work, 0, 0.0
    while at < len(script) or (not len(script) and tally[WORK] < until):
        progress = max(hurry, tally[MOVES] / plan.moves, tally[WORK] / plan.work)
        if len(script):
            while script[at] >= 0:
                toggle(draft, script[at])
                at += 1
            ceiling, sound = np.inf if script[at] == FREELY else draft.cost[1] * (1 + 1e-12), True
            at += 1
        elif progress >= 1 or (plan.hot < 0 and not tally[LATE]):
            return 1.0
        else:
            ceiling = draft.cost[0] * (1 + 1e-12) + abs(tolerance(plan, progress, dice))
            if tally[LATE] and uniform(dice) < 0.5:
                ceiling = np.inf
            way, size = draw_ruin(plan, dice)
            if way == SHORTCUT and not len(bench.flows.ends):
                continue
            sound = (ceiling == np.inf and uniform(dice) < 0.5) or propose(network, draft, way, size, ceiling, dice)
        tally[MOVES] += 1
        tally[WORK] += 1
        if sound:
            _settle(bench, ceiling)
        else:
            restore_links(draft)
    return progress


@routine
def _settle(bench: Bench, ceiling: float) -> None:
    """While the design is late, a move is kept if it is less so. After that, only valid designs are."""
    network, flows, draft, mender, traffic, how, dice, tally, _ = bench
    searches, late = mender.searches[0] + traffic.searches[0], np.inf
    sell_dead_ends(draft, network.least_degree)
    if draft.cost[0] <= ceiling and mend(network, draft, mender, ceiling, dice):
        how = Relief(how.rounds, how.purchases, how.rate, np.inf if tally[LATE] else how.hope)
        late = (
            reroute(network.graph, flows, draft, mender.blocks, traffic, how, ceiling, dice) if len(flows.ends) else 0.0
        )
    tally[WORK] += (mender.searches[0] + traffic.searches[0] - searches) * (1 + len(network.least_degree) / 10)
    allowed = tally[LATE] * (1 - 1e-6 if ceiling == np.inf else 1 + 0.2 * uniform(dice))
    if late <= allowed and late < np.inf and draft.cost[0] <= ceiling:
        keep_links(draft)
        keep_routes(traffic)
        tally[LATE] = late
        if (late, draft.cost[0]) < (tally[BEST_LATE], tally[BEST_COST] * (1 - 1e-12)):
            tally[BEST_LATE], tally[BEST_COST] = late, draft.cost[0]
            write_genome(draft.built, traffic.routes, bench.best)
    else:
        doubt(draft, mender.proofs, 1)
        restore_links(draft)
        restore_routes(flows, traffic)


@routine
def write_genome(built: Graph, routes: Routes, genome: Ints) -> None:
    size = 1
    for node in range(len(built.degree)):
        for slot in slots(built, node):
            if node < built.neighbour[slot]:
                genome[size] = built.link[slot]
                size += 1
    genome[0] = size - 1
    for flow in range(len(routes.hops)):
        hops = genome[size] = routes.hops[flow]
        for hop in range(hops):
            genome[size + hops - hop] = routes.arcs[flow, hop]
        size += hops + 1
    genome[-1] = size
