"""Closing the gap between a design and a bound: the relaxation, then whole topologies, then routes as well."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from linkwright import Design
from linkwright_problems.fault_tolerant.problem import FaultTolerant
from linkwright_problems.graph.arrays import Ints

from ..highs import Model, solve_below
from ..reinforce.encoding import RoutedLinks, pack
from ..reinforce.workshop import Workshop
from ..relay_exact.proof import CLOSE
from .cuts import Cuts, Row
from .relaxation import relax
from .routes import Routing, lanes_of

_MOST_LINKS = 200_000


class Proof:
    """The best design and the best bound so far."""

    def __init__(self, problem: FaultTolerant, rng: Generator) -> None:
        self.problem, self.layout, self._rng = problem, problem.layout, rng
        self.design: Design | None = None
        self.trouble: str | None = None
        """What stopped the proof, other than time."""
        graph, cost, least = self.layout.graph, self.layout.cost, self.layout.network.least_degree
        rank = np.arange(len(graph.link)) - graph.start.repeat(graph.degree)
        self.bound = float(cost[graph.link[rank < least.repeat(graph.degree)]].sum() / 2)
        self._whole = bool((cost == np.rint(cost)).all())

    @property
    def cutoff(self) -> float:
        """A better design costs less than this."""
        if self.design is None:
            return 2 * self.layout.cost.sum() or 1.0
        return min(self.design.cost * (1 - CLOSE), self.design.cost - 0.99 if self._whole else math.inf)

    @property
    def done(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, design: Design) -> bool:
        """Whether it is valid."""
        valid = bool(self.problem.check(design))
        if valid and (self.design is None or design.cost <= self.design.cost):
            self.design = design
        return valid

    def offer_mended(self, links: Ints | None, routes: Sequence[Ints] = ()) -> None:
        """The links with what they lack and without what they do not need."""
        shop = Workshop(self.layout, None if links is None else pack(links, routes), self._rng)
        if links is None:
            shop.relieve()
        if shop.best_cost is not None:
            self.offer(RoutedLinks(self.problem).decode(shop.trimmed()))

    def close_gap(self, most_choices: int, seconds_left: Callable[[], float]) -> None:
        if len(self.layout.cost) > _MOST_LINKS:
            self.trouble = f"there are more than {_MOST_LINKS:,} candidate links"
            return
        cuts = Cuts(self.layout.network)
        self.bound = max(self.bound, relax(cuts, self.cutoff, seconds_left))
        model, routing, given = Model(), None, 0
        model.add_columns(len(cuts.cost), cost=cuts.cost, most=cuts.open, whole=True)
        choices = 2 * sum(map(len, lanes_of(cuts))) * len(self.layout.flows.ends)
        # A bound that ignores the flows is of little use where they bind, so it gets only a part of the time.
        kept = 0.7 * seconds_left() if 0 < choices <= most_choices else 0.0
        while not self.done and seconds_left():
            _add_rows(model, cuts, cuts.rows[given:])
            given, spare = len(cuts.rows), 0.0 if routing else kept
            answer = solve_below(model, self.cutoff, lambda spare=spare: max(0.0, seconds_left() - spare), lambda: None)
            self.bound, self.trouble = max(self.bound, answer.bound), answer.error
            if answer.values is not None and self._objected(answer.values, cuts, routing):
                continue
            if self.done or answer.error or not seconds_left():
                return
            if routing or not choices:
                self.trouble = (
                    "HiGHS's solution is within its tolerances, but is no design" if answer.finished else None
                )
                return
            if choices > most_choices:
                self.trouble = f"routes would take {choices:,} variables, so the bound leaves the flows out"
                return
            routing = Routing(model, cuts, self.layout)

    def _objected(self, values: np.ndarray, cuts: Cuts, routing: Routing | None) -> bool:
        """Keep what design a solution gives, and say whether rows were added that rule it out."""
        chosen = np.rint(values[: len(cuts.cost)])
        bought, unjoined = cuts.bought(chosen), bool(cuts.add_violated(chosen))
        if routing is None:
            self.offer_mended(bought)
            return unjoined
        paths = routing.read(values)
        routes = [routing.arc[path].astype(np.int32) for path in paths]
        valid = self.offer(self.layout.design(bought.tolist(), [arcs.tolist() for arcs in routes]))
        self.offer_mended(bought, routes)
        return not valid and (routing.rule_out(bought, paths) or unjoined)


def _add_rows(model: Model, cuts: Cuts, rows: Sequence[Row]) -> None:
    for row in rows:
        kept = cuts.open[row.columns]
        model.put(model.add_rows(1, least=row.least, most=math.inf), row.columns[kept], row.values[kept])
