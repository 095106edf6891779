"""Holding designs to their problem's rules."""

import math
from dataclasses import replace
from typing import Any

from .design import Design, Report
from .errors import warn
from .files import PathLike
from .loading import as_instance, pose
from .problem import Problem
from .result import Result


def check(instance: Any, result: Result | PathLike) -> Report:
    """Is the result's design valid for the instance, what does it cost, and what does one failure cut?

    The problem and its parameters are the result's. For a front, the faults are those of all its designs, and the rest
    of the report is about the first.
    """
    result = result if isinstance(result, Result) else Result.read(result)
    instance = as_instance(instance, result.problem, result.parameters)
    problem, _ = pose(instance)
    if result.instance.get("digest") not in (None, instance.digest()):
        warn(f"{instance.place}: the sites, links or demands differ from those that the result was made for")
    if not result.designs:
        return Report(faults=[f"the result holds no design: {result.reason or result.status}"])
    reports = [verdict(problem, design) for design in result.designs]
    faults = [
        f"design {number}: {fault}" if len(reports) > 1 else fault
        for number, report in enumerate(reports, 1)
        for fault in report.faults
    ]
    return replace(reports[0], faults=faults, failures={} if faults else problem.failures(result.design))


def verdict(problem: Problem, design: Design) -> Report:
    """The problem's own report, with a fault for each objective that the design misstates."""
    report = problem.check(design)
    misstated = [
        f"the design states a {name} of {design.objectives[name]:.10g}, but it is {value:.10g}"
        for name, value in report.objectives.items()
        if name in design.objectives and not math.isclose(design.objectives[name], value, rel_tol=1e-6)
    ]
    return replace(report, faults=report.faults + misstated)
