"""From an evaluator's scores to those of the run's goal: its measures, its limits and a varied problem's rules."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiling.calls import Bound
from ..compiling.packing import Packed, pack
from ..errors import blaming
from ..graph import Floats
from ..graph.network import Network
from ..model.design import Design, with_existing
from ..model.goal import Goal, Measure, goal_of, measured
from ..model.problem import Problem
from .encoding import Encoding, Genomes, Scores, shows_links
from .outline import new_outline, packed_outline

_MOST_REMEMBERED = 20_000


class Judged(NamedTuple):
    values: Floats
    """A column for each of the goal's names."""
    violation: Floats
    """Of the problem's rules."""
    excess: Floats
    """Over the limits, in their typical steps."""


def typical_step(value: float) -> float:
    """By about how much one link or relay changes a measure of this size."""
    return 1.0 if value == 0 or (1 <= value <= 100 and value == int(value)) else abs(value) / 20


class Judge:
    """Measures genomes. What needs Python is worked out once for each genome, on any thread."""

    def __init__(self, problem: Problem, encoding: Encoding) -> None:
        self._problem, self._encoding, self._goal = problem, encoding, goal_of(problem)
        self._known: dict[tuple[bytes, tuple[str, ...]], tuple[dict[str, float], int]] = {}

    def __call__(self, genomes: Genomes, scores: Scores, names: tuple[str, ...] | None = None) -> Judged:
        """`names` are the measures to work out; by default, all that the goal has."""
        goal = self._goal
        names = goal.names[len(goal.own) :] if names is None else names
        values, violation = np.zeros((len(genomes), len(goal.names))), scores.violation.copy()
        values[:, : len(goal.own)] = scores.objectives
        valid = np.flatnonzero(violation == 0)
        quick = [name for name in names if self._needs_only_links(name)]
        outlined = [name for name in names if name not in quick and self._needs_only_outline(name)]
        if (slow := tuple(name for name in names if name not in quick + outlined)) or goal.varied:
            for row in valid:
                found, violation[row] = self._in_python(genomes[row], slow)
                values[row, [goal.names.index(name) for name in found]] = list(found.values())
        over = np.zeros(values.shape)
        if quick and len(valid):
            self._on_links(genomes, valid, quick, values, over)
        if outlined and len(valid):
            self._on_outlines(genomes, valid, outlined, values, over)
        excess = np.zeros(len(genomes))
        for name, limit in goal.limits.items():
            column = goal.names.index(name)
            rows = (violation == 0) & (values[:, column] > goal.most(name))
            excess[rows] += np.maximum(over[rows, column], values[rows, column] - limit) / typical_step(limit)
        return Judged(values, violation, excess)

    def _needs_only_links(self, name: str) -> bool:
        part, encoding = self._goal._measures[name], self._encoding
        return isinstance(part, Measure) and part.reads == "links" and shows_links(encoding) and not encoding.repairs

    def _needs_only_outline(self, name: str) -> bool:
        is_outlined = type(self._encoding).outlines is not Encoding.outlines
        return is_outlined and isinstance(self._goal._measures[name], Measure)

    def _on_outlines(self, genomes: Genomes, rows: np.ndarray, names: list[str], values: Floats, over: Floats) -> None:
        """An encoding may give the very same outline for genomes that differ in nothing else that it shows."""
        goal, network = self._goal, Network.of(self._problem.instance)
        scratch, columns = new_outline(network), [goal.names.index(name) for name in names]
        last, found, packed_network = None, [], pack(network)
        for row, outline in zip(rows, self._encoding.outlines(genomes[rows]), strict=True):
            if outline is not last:
                packed = pack(outline._replace(site_scratch=scratch.site_scratch, link_scratch=scratch.link_scratch))
                last, found = outline, [self._bound(name, packed, packed_network)() for name in names]
            values[row, columns], over[row, columns] = zip(*found, strict=True)

    def _bound(self, name: str, outline: Packed, network: Network | Packed) -> Bound:
        part = self._goal._measures[name]
        assert isinstance(part, Measure)
        return Bound(part.compiled, outline, network, self._goal.most(name))

    def _on_links(self, genomes: Genomes, rows: np.ndarray, names: list[str], values: Floats, over: Floats) -> None:
        goal, network = self._goal, Network.of(self._problem.instance)
        packed, count, _ = packed_outline(outline := new_outline(network))
        forms = [self._bound(name, packed, network) for name in names]
        columns = [goal.names.index(name) for name in names]
        for row, links in zip(rows, self._encoding.links_of(genomes[rows]) | network.existing, strict=True):
            (built,) = links.nonzero()
            outline.links[: len(built)], count[0] = built, len(built)
            for column, form in zip(columns, forms, strict=True):
                values[row, column], over[row, column] = form()

    def _in_python(self, genome: np.ndarray, names: tuple[str, ...]) -> tuple[dict[str, float], int]:
        """The values that were found, and the number of broken rules."""
        key = (genome if self._encoding.width is not None else genome[genome >= 0]).tobytes(), names
        if (known := self._known.get(key)) is None:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            known = self._known[key] = self._judged(self._encoding.decode(genome), names)
        return known

    def _judged(self, design: Design, names: tuple[str, ...]) -> tuple[dict[str, float], int]:
        problem, own = self._problem, {}
        design = with_existing(replace(design, objectives={}), problem.instance)
        if self._goal.varied:
            with blaming(f"the problem '{problem.instance.problem}'"):
                report = problem.check(design)
            if not report:
                return {}, len(report.faults)
            own = {name: report.objectives[name] for name in self._goal.own}
        return own | measured(problem, design, names), 0


def goal_scores(goal: Goal, judged: Judged) -> Scores:
    """A design that keeps the problem's rules is nearer to valid than any that does not, however far over a limit."""
    objectives = judged.values[:, [goal.names.index(name) for name in goal.objectives]]
    if breaks_ties(goal):
        cost = np.nan_to_num(judged.values[:, :1], posinf=0.0)
        objectives = objectives + 1e-10 * np.maximum(np.abs(objectives), 1e-3) * np.log1p(np.abs(cost))
    over = 2 / math.pi * np.arctan(judged.excess)
    return Scores(objectives, np.where(judged.violation > 0, 1 + judged.violation, over))


def breaks_ties(goal: Goal) -> bool:
    """Many designs have the fewest hops, say. A hair of the cost on that objective makes the cheapest of them win."""
    return len(goal.objectives) == 1 and goal.objectives[0] != goal.own[0]
