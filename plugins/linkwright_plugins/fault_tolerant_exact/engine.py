"""The exact solver as an engine."""

import math
from typing import Annotated, cast

from pydantic import Field

import linkwright
from linkwright import Count, Outcome, Part, Run, Slot, warn
from linkwright_problems.fault_tolerant.problem import FaultTolerant


@linkwright.part("engine", problems="fault-tolerant")
def cut_generation(
    run: Run,
    *,
    start: Annotated[Part | None, Slot("algorithm"), "finds the design to beat, in at most a quarter of the time"],
    seconds: Annotated[float, Field(gt=0), "the engine's own budget, which --time replaces"] = 60,
    choices: Annotated[Count, "the most flows times directions for which routes are modelled"] = 50_000,
) -> Outcome:
    """A MILP on HiGHS, to which violated cuts are added. Gives the best design, a lower bound and the proven gap."""
    from .proof import Proof  # it loads HiGHS and SciPy

    proof = Proof(cast(FaultTolerant, run.problem), run.rng)
    allowed = run.seconds_left if run.limited and run.seconds_left < math.inf else min(seconds, run.seconds_left)
    began = run.seconds

    def seconds_left() -> float:
        left = max(0.0, min(run.seconds_left, began + allowed - run.seconds))
        run.report(best=proof.design.cost if proof.design else None, done=1 - left / allowed if allowed else 1)
        return left

    for design in run.known or (run.nest(start, share=0.25).designs if start else ()):
        proof.offer(design)
    if proof.design is None:
        proof.offer_mended(None)
    if not proof.done and seconds_left():
        proof.close_gap(choices, seconds_left)
    seconds_left()
    if proof.trouble and not proof.done:
        warn(f"exact stopped short of a proof: {proof.trouble}. The lower bound is valid.")
    if proof.design:
        bound = proof.design.cost if proof.done else proof.bound
        return Outcome(designs=[proof.design], lower_bound=bound, proven=proof.done)
    if proof.done:
        return Outcome(proven=True, reason="no choice of links and routes keeps every flow within capacity and on time")
    return Outcome(lower_bound=proof.bound)
