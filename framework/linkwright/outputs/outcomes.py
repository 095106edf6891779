"""From what an engine returns to what a user may trust: checked designs, and no claim that they refute."""

from dataclasses import replace

import numpy as np

from ..checking import as_checked, verdict
from ..collector import collector_paused
from ..errors import PartError, blaming, warn
from ..files.json_layout import plain
from ..model.design import Design, Report, with_existing
from ..model.fronts import undominated
from ..model.goal import Measure, goal_of, measured
from ..model.problem import Problem
from ..model.result import storable
from ..search.run import Outcome, Run


def why_over_a_limit(problem: Problem) -> str | None:
    """The reason why no design is within one of the limits, where a simple argument shows it."""
    goal = goal_of(problem)
    built = with_existing(Design(links=[], routes=[]), problem.instance)
    for name, limit in goal.limits.items():
        reason, part = problem.why_over(name, limit), goal._measures.get(name)
        # Ours grow with each link, which a plugin's need not.
        if not reason and isinstance(part, Measure) and part.package == "linkwright":
            least = measured(problem, built, [name])[name]
            cause = f"the existing links alone make it {least:.10g}" if least else "it is never below 0"
            reason = cause if least > goal.most(name) else None
        if reason:
            return f"no design has {name} within the limit of {limit:.10g}: {reason}"
    return None


def checked_outcome(outcome: Outcome, run: Run) -> Outcome:
    """The outcome with only its valid, undominated designs, at the checker's values."""
    problem, monitor, designs = run.problem, run._monitor, []
    goal = goal_of(problem)
    # A swapped evaluator has accepted the design as it is, and might not after any last touches.
    is_final = run.goal.varied and not goal.varied
    if outcome.designs and (outcome.objectives or goal.own) != goal.objectives:
        outcome = replace(outcome, proven=False, lower_bound=None)
    for given in outcome.designs:
        with collector_paused():  # for one design only, since a checker may leave cycles
            design = storable(given)
            stated = design.objectives
            design = with_existing(replace(design, objectives={}) if goal.varied else design, problem.instance)
            if report := verdict(problem, design, every_measure=False):
                designs.append((as_checked if is_final else _finished)(problem, design, report))
        if not report:
            outcome = replace(outcome, proven=False, reason=_why_left_out(problem, report))
        elif goal.varied and not all(np.isclose(report.objectives.get(key, 0), stated[key]) for key in stated):
            outcome = replace(outcome, proven=False)
    if not outcome.designs and not outcome.proven and monitor.nearest_miss:
        outcome = replace(outcome, reason=monitor.nearest_miss[1])
    values = np.array([list(design.objectives.values()) for design in designs]).reshape(-1, len(goal.objectives))
    bound = plain(outcome.lower_bound) if (outcome.objectives or goal.own)[0] == goal.objectives[0] else None
    if designs and bound is not None:
        bound = _true_bound(float(bound), float(values[:, 0].min()), goal.varied)
    return replace(outcome, designs=[designs[row] for row in undominated(values)], lower_bound=bound)


def _true_bound(bound: float, least: float, varied: bool) -> float | None:
    if bound <= least + 1e-6 * abs(least):
        return min(bound, least)
    if varied:  # the bound is for the problem that was varied, whose designs were dearer
        return None
    raise PartError(f"the algorithm claims a lower bound of {bound:.10g}, but found a design at {least:.10g}")


def _finished(problem: Problem, design: Design, report: Report) -> Design:
    design = as_checked(problem, design, report)
    with blaming(f"the problem '{problem.instance.problem}'", problem):
        touched = problem.finishing(design)
    if touched is design:
        return design
    touched = with_existing(replace(storable(touched), objectives={}), problem.instance)
    if not (report := verdict(problem, touched, every_measure=False)):
        return design
    no_worse = all(report.objectives[name] <= value + 1e-12 * abs(value) for name, value in design.objectives.items())
    return as_checked(problem, touched, report) if no_worse else design


def _why_left_out(problem: Problem, report: Report) -> str:
    goal = goal_of(problem)
    if (
        report.measures.keys() | report.objectives.keys() >= goal.limits.keys()
        and (over := goal.faults(report.objectives | report.measures)) == report.faults
    ):
        return f"this algorithm does not search within limits, and in its design {'; '.join(over)}"
    if goal.varied:
        return (
            f"this algorithm knows only the rules of the problem that was varied, and in its design {report.faults[0]}"
        )
    reason = f"the algorithm returned a design that fails the check: {report.faults[0]}"
    warn(f"{reason}. It is left out. This is a fault in one of the algorithm's parts.")
    return reason
