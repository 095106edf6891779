"""The annealing chain, whose energy is how far a design lies behind a stretch of the front."""

import math
from typing import NamedTuple

from linkwright import kernel, routine
from linkwright_problems.cost_delay.cohesion import weaknesses
from linkwright_problems.cost_delay.network import Network
from linkwright_problems.cost_delay.routing import hand_on_flows, measure
from linkwright_problems.cost_delay.scoring import Draft, lay
from linkwright_problems.graph.arrays import Flags, Floats, Ints, Words
from linkwright_problems.graph.dice import below, uniform
from linkwright_problems.graph.structure import slots

from ..equipment_links.archive import Archive, is_full, is_new, keep
from .moves import REGRADE, neighbour, rewire
from .sketch import Sketch, Totals, conclude, equip_for_flows, regraded, totals_of
from .stretch import Stretch, behind


class Plan(NamedTuple):
    stretch: Stretch
    moves: Ints
    """Codes of moves, each as often as its weight says."""
    knobs: Floats


@kernel
def advance(
    network: Network, draft: Draft, sketch: Sketch, flow: Floats, plan: Plan, archive: Archive, dice: Words,
    temperature: float, work: int, allowed: int,
) -> tuple[int, int]:  # fmt: skip
    """Make moves at one temperature until the work or the evaluations are used up. Returns how much of each was."""
    worked = measure(network, sketch.built, draft.router)
    hand_on_flows(network, draft.router, flow)
    totals, carried = totals_of(network, sketch, flow)
    energy, scored = _energy(plan, totals, carried), 0
    while worked < work and scored < allowed and not is_full(archive):
        move = plan.moves[below(dice, len(plan.moves))]
        limit = energy - temperature * math.log(1 - uniform(dice))
        worked += 150
        if move == REGRADE:
            tried, tried_carried = _regrade(network, sketch, flow, totals, dice), carried
        elif (
            rewire(network, sketch, dice, move)
            and _promising(network, sketch, plan, totals, carried, limit)
            and _holds(sketch, draft)
        ):
            worked += measure(network, sketch.built, draft.router)
            hand_on_flows(network, draft.router, draft.flow)
            tried, tried_carried = _refit(network, sketch, draft.flow, plan, limit, dice)
        else:
            conclude(sketch, False)
            continue
        scored += 1
        if not tried.overload and is_new(archive, tried.cost, tried.queues / tried_carried):
            keep(archive, tried.cost, tried.queues / tried_carried, sketch.grades, sketch.built)
        tried_energy = _energy(plan, tried, tried_carried)
        accepted = tried_energy <= limit
        if accepted:
            totals, carried, energy = tried, tried_carried, tried_energy
            if move != REGRADE:
                _adopt(sketch, draft.flow, flow)
        conclude(sketch, accepted)
    return worked, scored


@routine
def _energy(plan: Plan, totals: Totals, carried: float) -> float:
    return behind(plan.stretch, totals.cost, totals.queues / carried) + float(plan.knobs[0]) * totals.overload


@routine
def _promising(network: Network, sketch: Sketch, plan: Plan, totals: Totals, carried: float, limit: float) -> bool:
    cost = totals.cost
    for at in range(1, sketch.flips[0] + 1):
        link = sketch.flips[at]
        grade = min(sketch.grades[network.graph.ends[link, 0]], sketch.grades[network.graph.ends[link, 1]])
        cost += network.length[link] * network.catalogue.rate[grade] * (1 if sketch.has[link] else -1)
    return (
        behind(plan.stretch, cost, totals.queues / carried) <= limit + plan.knobs[1] / len(sketch.grades)
        or totals.overload > 0
    )


@routine
def _holds(sketch: Sketch, draft: Draft) -> bool:
    apart, points, _ = weaknesses(sketch.built, draft.descent)
    return not (apart or points)


@routine
def _adopt(sketch: Sketch, tried: Floats, flow: Floats) -> None:
    for site in range(len(sketch.grades)):
        for slot in slots(sketch.built, site):
            flow[sketch.built.link[slot]] = tried[sketch.built.link[slot]]


@routine
def _regrade(network: Network, sketch: Sketch, flow: Floats, totals: Totals, dice: Words) -> Totals:
    """Give a site other equipment. A link has the lesser of its ends', so often its neighbours must follow."""
    site, grades = below(dice, len(sketch.grades)), len(network.catalogue.price)
    grade = (sketch.grades[site] + 1 + below(dice, grades - 1)) % grades
    if uniform(dice) < 0.7:
        grade = min(max(grade, sketch.grades[site] - 1), sketch.grades[site] + 1)
    while True:
        totals = regraded(network, sketch, flow, totals, site, grade)
        sketch.grades[site] = grade
        if uniform(dice) < 0.5:
            return totals
        site = neighbour(sketch, dice, site)


@routine
def _refit(
    network: Network, sketch: Sketch, flow: Floats, plan: Plan, limit: float, dice: Words
) -> tuple[Totals, float]:
    """Suit the equipment to new flows: enough for them everywhere, and the best at the ends of the flipped links."""
    totals, carried = totals_of(network, sketch, flow)
    if totals.overload:
        equip_for_flows(network, sketch, flow)
        totals, carried = totals_of(network, sketch, flow)
    energy = _energy(plan, totals, carried)
    if energy > limit + plan.knobs[2] / len(sketch.grades):
        return totals, carried
    everywhere = energy < limit + plan.knobs[3] / len(sketch.grades)
    for end in range(2 * sketch.flips[0] + len(sketch.grades) * everywhere):
        site = (
            network.graph.ends[sketch.flips[1 + end // 2], end % 2]
            if end < 2 * sketch.flips[0]
            else end - 2 * sketch.flips[0]
        )
        for grade in (sketch.grades[site] - 1, sketch.grades[site] + 1):
            if 0 <= grade < len(network.catalogue.price):
                tried = regraded(network, sketch, flow, totals, site, grade)
                if tried.overload <= totals.overload and (tried.cost < totals.cost or tried.queues < totals.queues):
                    tried_energy = _energy(plan, tried, carried)
                    if tried_energy < energy:
                        totals, energy, sketch.grades[site] = tried, tried_energy, grade
    return totals, carried


@kernel
def load(draft: Draft, links: Flags) -> None:
    lay(draft.built, links, 0)
