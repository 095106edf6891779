"""The exact solver as an engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import linkwright
from linkwright import Count, Design, Outcome, Part, Run, Slot, warn
from linkwright_problems.backbone.layout import Layout
from linkwright_problems.backbone.network import count_choices

from ..backbone_routes.encoding import equipped
from ..highs import solve_below
from .delays import Cuts, add_delays, anticipate, learn
from .floor import least_cost
from .model import backbone_model, read_solution

_CLOSE = 1e-7
"""A bound this near a cost, relatively, is taken to meet it. HiGHS is no more exact."""


@dataclass
class _Proof:
    """The best design and the best bound so far."""

    problem: Any
    bound: float
    design: Design | None = None
    rounds: int = 0

    @property
    def cutoff(self) -> float:
        return self.design.cost * (1 - _CLOSE) if self.design else float(self.problem.layout.network.ceiling)

    @property
    def done(self) -> bool:
        return self.bound >= self.cutoff

    def consider(self, design: Design | None) -> None:
        report = design and self.problem.check(design)
        if design and report and (not self.design or report.objectives["cost"] < self.design.cost):
            self.design = replace(design, objectives=report.objectives)


@linkwright.part("engine", problems="backbone")
def tangent_cuts(
    run: Run,
    *,
    start: Annotated[Part | None, Slot("algorithm"), "finds the design to beat, in at most a quarter of the time"],
    seconds: Annotated[float, Field(gt=0), "the engine's own budget, which --time replaces"] = 60,
    choices: Annotated[Count, "the largest model for HiGHS, in demands times link directions"] = 60_000,
) -> Outcome:
    """A binary for each direction and capacity on HiGHS, with cuts for the delays. Gives a design and a proven gap."""
    problem: Any = run.problem
    network = problem.layout.network
    allowed = run.seconds_left if run.limited and run.seconds_left < math.inf else min(seconds, run.seconds_left)
    proof = _Proof(problem, least_cost(network))

    def seconds_left() -> float:
        return max(0.0, min(run.seconds_left, allowed - run.seconds))

    def tick() -> None:
        run.report(best=proof.design.cost if proof.design else None, done=1 - seconds_left() / (allowed or 1))

    for design in (*run.known, *(run.nest(start, share=0.25).designs if start else ())):
        proof.consider(design)
    if (size := count_choices(network)) > choices:
        trouble: str | None = f"the model would have {size:,} choices, and --with choices allows {choices:,}"
    else:
        trouble = _close_gap(proof, seconds_left, tick)
    if trouble and not proof.done:
        warn(f"exact stopped short of a proof: {trouble}. The design and the lower bound are valid.")
    tick()
    details = {"rounds": proof.rounds}
    if proof.design:
        bound = proof.design.cost if proof.done else proof.bound
        return Outcome(designs=[proof.design], lower_bound=bound, proven=proof.done, details=details)
    if proof.done:
        reason = "each demand could be served alone, but no design serves them all within the capacities and limits"
        return Outcome(proven=True, reason=reason, details=details)
    return Outcome(lower_bound=proof.bound, details=details)


def _close_gap(proof: _Proof, seconds_left: Callable[[], float], tick: Callable[[], None]) -> str | None:
    """Solve, add cuts for the limits that the solution breaks, and solve again. Returns any trouble."""
    layout: Layout = proof.problem.layout
    network = layout.network
    cuts = Cuts(np.zeros(len(network.demands.traffic), bool))
    if proof.design:
        anticipate(network, cuts, *layout.undo(proof.design))
    while not proof.done and seconds_left():
        model, columns = backbone_model(network, cuts.watched)
        add_delays(network, model, columns, cuts)
        answer = solve_below(model, proof.cutoff, seconds_left, tick)
        proof.bound, proof.rounds = max(proof.bound, answer.bound), proof.rounds + 1
        if answer.values is None:
            return answer.error
        paths, levels = read_solution(network, columns, answer.values)
        broken = learn(network, cuts, paths, levels)
        paths += _spare_paths(layout, levels >= 0)
        proof.consider(equipped(layout, paths))
        proof.consider(layout.design(paths, levels))
        if not broken and answer.finished and not proof.done:
            return "HiGHS's solution is within its tolerances, but is no design"
    return None


def _spare_paths(layout: Layout, installed: np.ndarray) -> list[list[int]]:
    """The model's flow for disjoint paths may be fractional, so whole ones are found in what it installs."""
    import networkx as nx

    arcs, demands, paths = layout.network.arcs, layout.network.demands, []
    built = nx.DiGraph([(arcs.head[arc ^ 1], arcs.head[arc], {"arc": int(arc)}) for arc in np.flatnonzero(installed)])
    for source, target, count in zip(demands.source, demands.target, np.diff(demands.spares), strict=True):
        usable = built.subgraph([source, target, *arcs.switch_sites])
        for walk in nx.node_disjoint_paths(usable, source, target, cutoff=count) if count else ():
            paths.append([built.edges[ends]["arc"] for ends in pairwise(walk)])
    return paths
