"""What is asked of a design beyond its problem's rules: which measures to minimise, and which to keep within limits."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ..errors import PartError, shown, warn
from .design import Design
from .part import Names, Part, as_names, default_name
from .problem import Problem

Reads = Literal["links", "relays", "routes"]


@dataclass(frozen=True, kw_only=True)
class Measure(Part):
    """A measure that searches can work out without leaving compiled code."""

    compiled: Callable[..., tuple[float, float]]
    reads: Reads


def measure(
    name: str | None = None, *, compiled: Callable[..., tuple[float, float]], reads: Reads, problems: Names = ()
) -> Callable[[Callable[..., float]], Part]:
    """Make a function of a design and its instance a measure, as `part("measure")` does, with a compiled form.

    That is a kernel of an `Outline`, the `Network` and a limit. It returns the measure, and how much of the design is
    over the limit. `reads` says how much of the outline it needs: its links, its relays too, or all of it.
    """

    def record(function: Callable[..., float]) -> Part:
        called, served = name or default_name(function), as_names(problems)
        return Measure(kind="measure", name=called, function=function, problems=served, compiled=compiled, reads=reads)

    return record


@dataclass(frozen=True, kw_only=True)
class Goal:
    """The objectives and limits of a run. Each names one of the problem's own objectives, or a measure."""

    own: tuple[str, ...]
    """The problem's own objectives, which are what an evaluator gives."""
    objectives: tuple[str, ...]
    limits: Mapping[str, float] = field(default_factory=dict)
    varied: bool = False
    """A subclass of the problem, or a swapped evaluator, has rules or costs that the built-in searches do not know."""
    _measures: Mapping[str, Part] = field(default_factory=dict, repr=False)

    @property
    def plain(self) -> bool:
        """Nothing is asked but what the problem asks."""
        return self.objectives == self.own and not self.limits and not self.varied

    @property
    def names(self) -> tuple[str, ...]:
        """The problem's own objectives, and then the measures that are minimised or limited."""
        return tuple(dict.fromkeys((*self.own, *self.objectives, *self.limits)))

    @property
    def measures(self) -> dict[str, Part]:
        """The parts behind those names. A plugin's measure may have taken the place of a built-in."""
        return {name: self._measures[name] for name in self.names[len(self.own) :]}

    def most(self, name: str) -> float:
        """The greatest value that passes; infinite if there is no limit."""
        limit = self.limits.get(name, math.inf)
        return limit + 1e-9 * abs(limit)

    def faults(self, values: Mapping[str, float]) -> list[str]:
        """Each limit that a design with these values is over."""
        return [
            f"{name} is {values[name]:.10g}, which is {values[name] - limit:.6g} over the limit of {limit:.10g}"
            for name, limit in self.limits.items()
            if values[name] > self.most(name)
        ]


def goal_of(problem: Problem) -> Goal:
    """It is kept apart from the problem's public attributes, whose names are its author's to choose."""
    return vars(problem).get("_goal") or Goal(own=problem.objectives, objectives=problem.objectives)


def objectives_asked(problem: Problem) -> int | None:
    """Their number, if they are not the problem's own."""
    goal = goal_of(problem)
    return None if goal.objectives == goal.own else len(goal.objectives)


def measured(problem: Problem, design: Design, names: Iterable[str]) -> dict[str, float]:
    """Those measures of a design that keeps its problem's rules. A faulty one that the goal lacks is left out."""
    goal, values = goal_of(problem), {}
    parts = [goal._measures[name] for name in names]
    if design.routes is None and any(getattr(each, "reads", "routes") == "routes" for each in parts):
        design = problem.explain(design)
    for each in parts:
        try:
            values[each.name] = _number(each(design, problem.instance), each.name)
        except PartError as error:
            if each.name in goal.names:
                raise
            warn(f"a measure that was not asked for is left out: {error}")
    return values


def _number(value: Any, name: str) -> float:
    try:
        number = math.nan if isinstance(value, str) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise PartError(f"the measure '{name}' returned {shown(value)}, not a finite number")
    return number
