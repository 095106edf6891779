"""A run's budget, random streams, threads and progress: all that an engine needs from outside."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import clock
from ..model.design import Design, with_existing
from ..model.goal import Goal, goal_of, measured
from ..model.part import Part, timer
from ..model.problem import Problem

Item = TypeVar("Item")
Done = TypeVar("Done")

UNLIMITED = 2**62


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What an engine returns. Its designs are checked before anyone sees them."""

    designs: Sequence[Design] = ()
    lower_bound: float | None = None
    proven: bool = False
    """The designs are optimal; if there is none, none exists."""
    reason: str | None = None
    """Why there is no design."""
    details: dict[str, Any] = field(default_factory=dict)
    objectives: tuple[str, ...] | None = None
    """What the proof and the bound are about, if not the problem's own objectives."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    fraction: float
    """How much of the budget is used, from 0 to 1."""
    evaluations: int
    seconds: float
    best: float | None
    """The least first objective of a valid design so far."""
    front: NDArray[np.float64] | None = field(default=None, compare=False, repr=False)
    """The objectives of the best valid designs that the reporting lane holds, a row each, where it tells of them."""


class Monitor:
    """What a run shares with its lanes and the runs nested in it."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.on_progress = on_progress
        self.lock = threading.RLock()
        self.halted = False
        self.best: float | None = None
        self.history: list[dict[str, float]] = []
        self.operators: dict[str, dict[str, float]] = {}
        self.nearest_miss: tuple[float, str] | None = None
        """The least violation of a design that was turned down for the goal's sake alone, and why it was."""

    def operator_counts(self) -> dict[str, dict[str, float]]:
        """One that no engine credits, such as an initialisation, counts as applied to all that it made."""
        return {
            label: {
                "calls": counts.get("calls", 0),
                "applied": counts.get("applied", counts.get("made", 0)),
                "improved": counts.get("improved", 0),
                "seconds": round(counts.get("seconds", 0.0), 6),
            }
            for label, counts in sorted(self.operators.items())
        }


class Run:
    """One algorithm at work on one problem."""

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int | np.random.SeedSequence = 0,
        time: float | None = None,
        evaluations: int | None = None,
        jobs: int = 1,
        monitor: Monitor | None = None,
    ) -> None:
        self.problem = problem
        self.goal: Goal = goal_of(problem)
        self.jobs = jobs
        self.evaluations = 0
        self.limited = time is not None or evaluations is not None
        """The caller set a budget, which replaces the engine's own."""
        self.known: Sequence[Design] = ()
        """Valid designs that were found before, which a solver may start from."""
        self._seeds = seed if isinstance(seed, np.random.SeedSequence) else np.random.SeedSequence(seed)
        self.rng = np.random.default_rng(self._seeds)
        self._time = math.inf if time is None else time
        self._allowed = UNLIMITED if evaluations is None else evaluations
        self._monitor = monitor or Monitor()
        self._root = self
        self._counted = [self]
        self._done = 0.0
        self._reserved = 0.0
        self._started = clock.now()

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit, and 0 after Ctrl-C."""
        return 0.0 if self._monitor.halted else max(0.0, self._time - self._reserved - self.seconds)

    @property
    def evaluations_left(self) -> int:
        return max(0, self._allowed - self.evaluations)

    @property
    def stopped(self) -> bool:
        """The engine should return its best now."""
        return not self.evaluations_left or not self.seconds_left

    @property
    def fraction(self) -> float:
        """How much of the budget is used, from 0 to 1."""
        return min(1.0, max(self._done, self.evaluations / max(1, self._allowed), self.seconds / (self._time or 1)))

    def accepted(self, design: Design) -> Design | None:
        """The design with the existing links and at the checker's values, or None if it breaks a rule or a limit."""
        goal, design = self.goal, with_existing(replace(design, objectives={}), self.problem.instance)
        if not (report := self.problem.check(design)):
            return None
        values = report.objectives | measured(self.problem, design, goal.names[len(goal.own) :])
        return None if goal.faults(values) else replace(design, objectives={x: values[x] for x in goal.objectives})

    def spend(self, evaluations: int) -> None:
        """Count candidates that were scored outside `Search.evaluate`. Keep within `evaluations_left`."""
        with self._monitor.lock:
            for run in self._counted:
                run.evaluations += int(evaluations)

    def credit(self, operator: Part, applied: int, improved: int) -> None:
        """Record how many genomes an operator made, and how many of them were better than their parents."""
        self._count(f"{operator.kind} {operator.name}", applied=applied, improved=improved)
        for value in operator.settings.values():  # a nested part shares in what comes of the operator
            for inner in value if isinstance(value, list) else [value]:
                if isinstance(inner, Part) and inner.kind not in ("move", "acceptance", "engine"):
                    self.credit(inner, applied, improved)

    def _count(self, label: str, **amounts: float) -> None:
        with self._monitor.lock:
            if self._counted[-1] is self._root:
                counts = self._monitor.operators.setdefault(label, {})
                for name, amount in amounts.items():
                    counts[name] = counts.get(name, 0) + (float(amount) if name == "seconds" else int(amount))

    @contextmanager
    def _timing(self, operator: Part, made: int) -> Iterator[None]:
        """Count a call of an operator, and those of the parts that it calls."""

        def tell(part: Part, seconds: float) -> None:
            if part.kind not in ("engine", "encoding", "evaluator", "measure", "problem"):
                self._count(f"{part.kind} {part.name}", calls=1, made=made, seconds=seconds)

        started, token = clock.now(), timer.set(tell)
        try:
            yield
        finally:
            timer.reset(token)
        tell(operator, clock.now() - started)

    def report(
        self, *, best: float | None = None, done: float | None = None, front: NDArray[np.float64] | None = None
    ) -> None:
        """Tell of a valid design's first objective, or of the share of the engine's own budget that is used.

        Unless the goal is plain, `best` is passed over: only a `Search` can vouch that the goal accepts the design.
        """
        self._report(best=best if self.goal.plain else None, done=done, front=front)

    def _report(
        self, *, best: float | None = None, done: float | None = None, front: NDArray[np.float64] | None = None
    ) -> None:
        monitor, root = self._monitor, self._root
        with monitor.lock:
            if done is not None:
                self._done = done
            counts = self.problem is root.problem and self._counted[-1] is root
            if counts and best is not None and (monitor.best is None or best < monitor.best - 1e-9 * abs(best)):
                monitor.best = float(best)
                point = {"evaluations": root.evaluations, "seconds": round(root.seconds, 6), "best": monitor.best}
                monitor.history.append(point)
            if monitor.on_progress:
                monitor.on_progress(
                    Progress(
                        fraction=root.fraction,
                        evaluations=root.evaluations,
                        seconds=root.seconds,
                        best=monitor.best,
                        front=front if counts else None,
                    )
                )

    def map(self, work: Callable[["Run", Item], Done], items: Sequence[Item]) -> list[Done]:
        """Do `work(lane, item)` for all items, on up to `jobs` threads.

        Each lane has a random stream and an equal share of the evaluations, by its place in the list. So nothing that
        it does depends on the number of threads.
        """
        share, extra = divmod(self.evaluations_left, max(1, len(items)))
        lanes = [self._child(self.problem, share + (place < extra), math.inf, 1) for place in range(len(items))]
        for lane in lanes:
            lane.limited = self.limited
        if self.jobs == 1 or len(items) < 2:
            return list(map(work, lanes, items))

        def guarded(lane: Run, item: Item) -> Done:
            try:
                return work(lane, item)
            except BaseException:
                self._monitor.halted = True  # or the error would wait for the other lanes to use up their time
                raise

        pool = ThreadPoolExecutor(self.jobs, "linkwright")
        try:
            return list(pool.map(guarded, lanes, items))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def nest(self, algorithm: Part, problem: Problem | None = None, *, share: float = 1.0) -> Outcome:
        """Run another algorithm on its own budget, but on no more than a share of what is left of this one's."""
        allowed = min(self.evaluations_left, int(self.evaluations_left * share))
        child, token = (
            self._child(problem or self.problem, allowed, self.seconds_left * share, self.jobs),
            timer.set(None),
        )
        try:
            outcome: Outcome = algorithm(child)
        finally:
            timer.reset(token)
        return outcome

    def _child(self, problem: Problem, evaluations: int, time: float, jobs: int) -> "Run":
        seed, time = self._seeds.spawn(1)[0], min(time, self.seconds_left)
        child = Run(problem, seed=seed, time=time, evaluations=evaluations, jobs=jobs, monitor=self._monitor)
        child.limited = False
        child._root = self._root
        child.goal = self.goal if problem is self.problem else child.goal
        child._counted += self._counted
        return child

    @contextmanager
    def _within(self, share: float) -> Iterator[None]:
        """Keep back the rest of the time for what follows."""
        self._reserved = (1 - share) * self._time if self._time < math.inf else 0.0
        try:
            yield
        finally:
            self._reserved = 0.0

    @contextmanager
    def _after_the_search(self) -> Iterator[None]:
        """Writing out the routes of a result is no more a part of its seconds than checking them is."""
        began = clock.now()
        yield
        if self is self._root:
            self._started += clock.now() - began

    def _aside(self) -> "Run":
        """A run in the time that is left, whose evaluations and designs are not this one's."""
        aside = self._child(self.problem, UNLIMITED, math.inf, self.jobs)
        aside._counted, aside.limited = [aside], self._time < math.inf
        return aside
