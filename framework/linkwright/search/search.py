"""The wrapper around an evaluator: it counts, keeps to the budget, refuses NaN and remembers the best."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..collector import collector_paused
from ..errors import InputError, PartError, blaming, shown
from ..graph.network import Network
from ..model.design import Design, with_existing
from ..model.fronts import thinned, undominated
from ..model.goal import Goal, goal_of
from ..model.part import Part
from ..model.problem import Problem
from .encoding import Encoding, Evaluator, Genomes, Scores, well_formed
from .judging import Judge, Judged, breaks_ties, goal_scores
from .run import Done, Item, Outcome, Run


class Search:
    """What an engine and its operators share: the problem, the encoding, the run, and the best genomes so far."""

    _rebuilds = False
    """This is the view that a local search on links gets, and a design may have other links than it is given."""

    def __init__(self, run: Run, encoding: Part, evaluator: Part) -> None:
        self.run = run
        self.problem: Any = run.problem
        self.encoding: Encoding = _made(encoding, run.problem)
        self._evaluator: Evaluator = evaluator(self.encoding)
        self._encoding_name, self._evaluator_name = encoding.name, evaluator.name
        self._is_swapped = evaluator.name != encoding.name and evaluator.package != "linkwright"
        if self._is_swapped:
            run.goal = replace(run.goal, varied=True)
        self.goal: Goal = run.goal
        self._judge = Judge(run.problem, self.encoding)
        self.best: Genomes = np.empty((0, self.encoding.width or 0), self.encoding.dtype)
        """The best valid genome so far, or with several objectives all that none dominates. Empty at first."""
        self.best_objectives: NDArray[np.float64] = np.empty((0, len(run.problem.objectives)))

    @property
    def network(self) -> Network:
        """The instance as arrays."""
        return Network.of(self.problem.instance)

    def evaluate(self, genomes: Genomes) -> Scores:
        """Score a batch. Where the evaluations run out, only its first rows are scored, and fewer scores return."""
        if not len(genomes) or not self.run.evaluations_left:
            return Scores(self.best_objectives[:0], np.empty(0))
        genomes = well_formed(genomes, self.encoding, "search.evaluate was given")[: self.run.evaluations_left]
        self.run.spend(len(genomes))
        scores = self._scores(genomes)
        self._keep_valid(genomes, scores)
        return scores

    def offer(self, genomes: Genomes) -> None:
        """Keep the best of what an operator met, and has counted already. The evaluator has the last word."""
        if len(genomes):
            genomes = well_formed(genomes, self.encoding, "search.offer was given")
            self._keep_valid(genomes, self._scores(genomes))

    def thin(self, count: int) -> None:
        """Cut a front down to its ends and the genomes that say most about its shape."""
        kept = thinned(self.best_objectives, count)
        self.best, self.best_objectives = self.best[kept], self.best_objectives[kept]

    def seeds(self, algorithm: Part | None) -> Genomes:
        """Another algorithm's valid designs as genomes. It gets at most half of the budget."""
        if algorithm is None:
            return self.best[:0]
        if type(self.encoding).encode is Encoding.encode:
            raise InputError(f"the encoding '{self._encoding_name}' cannot take over designs, so it takes no start")
        designs = [with_existing(each, self.problem.instance) for each in self.run.nest(algorithm, share=0.5).designs]
        genomes = [self.encoding.encode(design)[None] for design in designs if self.problem.check(design)]
        return self.encoding.join([self.best[:0], *genomes])

    def map(self, work: Callable[["Search", Item], Done], items: Sequence[Item]) -> list[Done]:
        """As `Run.map`, with a search for each lane. What the lanes find is merged in the order of the items."""

        def in_lane(run: Run, item: Item) -> tuple[Search, Done]:
            lane = copy.copy(self)
            lane.run = run
            return lane, work(lane, item)

        finished = self.run.map(in_lane, items)
        if ahead := [lane for lane, _ in finished if lane.best is not self.best]:
            objectives = np.concatenate([lane.best_objectives for lane in ahead])
            self._keep_best(self.encoding.join([lane.best for lane in ahead]), np.arange(len(objectives)), objectives)
        return [done for _, done in finished]

    def outcome(self, **details: Any) -> Outcome:
        """The best genomes as designs, for the engine to return."""
        subject = f"the encoding '{self._encoding_name}'"
        with blaming(subject), collector_paused(), self.run._after_the_search():
            designs = [self.encoding.decode(genome) for genome in self.best]
        if wrong := [each for each in designs if not isinstance(each, Design)]:
            raise PartError(f"{subject} decoded a genome to {shown(wrong[0])}, not a Design")
        return Outcome(designs=designs, details=details)

    def _scores(self, genomes: Genomes) -> Scores:
        if self.goal.plain:
            return self._own_scores(genomes)
        judged = self._judged(genomes)
        scores = goal_scores(self.goal, judged) if self.goal.limits or self.goal.objectives != self.goal.own else None
        scores = scores or Scores(judged.values, judged.violation)
        if not len(self.best):
            self._note_miss(judged, scores.violation)
        return scores

    def _judged(self, genomes: Genomes, names: tuple[str, ...] | None = None) -> Judged:
        return self._judge(genomes, self._own_scores(genomes), names)

    def _note_miss(self, judged: Judged, violation: NDArray[np.float64]) -> None:
        row, monitor = violation.argmin(), self.run._monitor
        if not judged.violation[row]:
            why = "; ".join(self.goal.faults(dict(zip(self.goal.names, judged.values[row], strict=True))))
            why = f"no design was found within the limits. In the nearest, {why}"
        elif self._is_swapped:
            least = judged.violation[row]
            why = f"the evaluator '{self._evaluator_name}' accepted no design; its least violation was {least:.6g}"
        else:
            return
        with monitor.lock:
            if violation[row] and self.problem.instance is self.run._root.problem.instance:
                monitor.nearest_miss = min(monitor.nearest_miss or (np.inf, ""), (float(violation[row]), why))

    def _own_scores(self, genomes: Genomes) -> Scores:
        name = f"the evaluator '{self._evaluator_name}'"
        with blaming(name, self._evaluator):
            scores = self._evaluator(genomes, self)
            if not isinstance(scores, tuple | list) or len(scores) != 2:
                raise PartError(f"{name} returned {shown(scores)}, not Scores(objectives, violation)")
            objectives, violation = (np.asarray(each, np.float64) for each in scores)
        needed = (len(genomes), len(self.goal.own)), (len(genomes),)
        if (objectives.shape, violation.shape) != needed:
            raise PartError(f"{name} returned shapes {objectives.shape} and {violation.shape}, not {needed}")
        if np.isnan(objectives).any() or np.isnan(violation).any():
            raise PartError(f"{name} returned NaN")
        if (violation < 0).any() or np.isinf(objectives[violation == 0]).any():
            raise PartError(f"{name} returned a negative violation, or an infinite objective for a valid genome")
        return Scores(objectives, violation)

    def _keep_valid(self, genomes: Genomes, scores: Scores) -> None:
        valid = np.flatnonzero(scores.violation == 0)
        self._keep_best(genomes, valid, scores.objectives[valid])
        best = self.best_objectives[0, 0] if len(self.best) else None
        if best is not None and breaks_ties(self.goal):
            best = round(float(f"{best:.7g}"), 9)
        self._report(best)

    def _report(self, best: float | None) -> None:
        # A search that is nested in one with a swapped evaluator has not asked that evaluator.
        vouches = self._is_swapped or not self.goal.varied or goal_of(self.problem).varied
        self.run._report(best=best if vouches else None, front=self.best_objectives)

    def _keep_best(self, genomes: Genomes, rows: NDArray[np.intp], objectives: NDArray[np.float64]) -> None:
        held = len(self.best)
        objectives = np.concatenate([self.best_objectives, objectives])
        kept = undominated(objectives)
        new = kept >= held
        if new.any():
            pool = genomes[rows[kept[new] - held]]
            if not new.all():
                pool = self.encoding.join([self.best, pool])[np.where(new, held + np.cumsum(new) - 1, kept)]
            self.best, self.best_objectives = pool, objectives[kept]


def _made(part: Part, problem: Problem) -> Encoding:
    encoding = part(problem)
    if not isinstance(encoding, Encoding):
        fault = "must be a subclass of linkwright.Encoding"
    elif not hasattr(encoding, "width"):
        fault = "sets no width: give the length of a genome, or None if it varies"
    elif encoding.kind == "bits" and encoding.dtype != np.uint8:
        fault = "is of the kind bits, so its dtype must be uint8"
    else:
        return encoding
    raise PartError(f"the encoding '{part.name}' {fault}")
