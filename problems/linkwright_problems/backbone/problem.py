"""The `backbone` problem."""

import math
from collections import Counter
from functools import cached_property
from typing import Annotated, Literal

from linkwright import Count, Design, InputError, Instance, Item, Problem, Report

from ..needs import Positive, missing_demands, missing_traffic
from .layout import Layout
from .rules import Capacity, Need, Rules, Switch


class Backbone(Problem):
    """Choose links, capacities, switches and routes together, under delay limits and with node-disjoint paths."""

    def __init__(
        self,
        instance: Instance,
        *,
        capacities: Annotated[tuple[Capacity, ...], "what a link's direction can get: capacity, cost"] = (),
        switches: Annotated[tuple[Switch, ...], "what a switch site can get: name, fabric, ports, cost"] = (),
        max_delay: Annotated[Positive | None, "the delay limit of a demand that has none of its own"] = None,
        max_average_delay: Annotated[Positive | None, "the limit of the delay averaged over all traffic"] = None,
        disjoint_paths: Annotated[Count, "node-disjoint paths for a demand that asks no number of its own"] = 1,
    ) -> None:
        super().__init__(instance)
        roles = self.attribute(instance.nodes, "role", Literal["user", "switch"], "user")
        sites = frozenset(node.id for node, its in zip(instance.nodes, roles, strict=True) if its == "switch")
        if missing := _missing(instance, bool(capacities), bool(switches or not sites)):
            raise InputError(f"{instance.place}: {' Also, '.join(missing)}")
        if twice := [name for name, count in Counter(each.name for each in switches).items() if count > 1]:
            raise InputError(f"{instance.place} or --set: switches lists '{twice[0]}' twice")
        limits = self.attribute(instance.demands, "max_delay", Positive, max_delay or math.inf)
        counts = self.attribute(instance.demands, "disjoint_paths", Count, disjoint_paths)
        self.rules = Rules(
            instance=instance,
            switch_sites=sites,
            capacities={each.capacity: each.cost for each in sorted(capacities, key=lambda each: -each.cost)},
            switches={each.name: each for each in switches},
            needs=[
                Need(
                    name=f"{instance.called(demand.source)} - {instance.called(demand.target)}",
                    source=demand.source,
                    target=demand.target,
                    traffic=demand.traffic or 0.0,
                    max_delay=limit,
                    disjoint_paths=count,
                )
                for demand, limit, count in zip(instance.demands, limits, counts, strict=True)
            ],
            max_average_delay=max_average_delay or math.inf,
        )

    @cached_property
    def layout(self) -> Layout:
        """The instance as searches see it."""
        return Layout(self.rules)

    # networkx takes a while to import, so these load it only when called.

    def check(self, design: Design) -> Report:
        from .checker import check

        return check(self.rules, design)

    def failures(self, design: Design) -> dict[str, str]:
        from .accounts import worst_failures

        return worst_failures(self.rules, design)

    def bill(self, design: Design) -> list[Item]:
        from .accounts import bill

        return super().bill(design) + bill(self.rules, design)

    def explain(self, design: Design) -> Design:
        from .accounts import explain

        return explain(self.rules, design)

    def why_impossible(self) -> str | None:
        from .obstacles import why_impossible

        return why_impossible(self.rules)


def _missing(instance: Instance, has_capacities: bool, has_switches: bool) -> list[str]:
    """All that is lacking at once, since a bare topology lacks most of it."""
    missing = [each for each in (missing_demands(instance, traffic=True), missing_traffic(instance)) if each]
    if not has_capacities:
        missing.append(
            "there are no capacities to choose from. "
            "Give a table with the columns capacity and cost, or "
            "--set 'capacities=[{capacity=100, cost=40}, {capacity=400, cost=100}]'."
        )
    if not has_switches:
        missing.append(
            "there are no switches to choose from. "
            "Give a table with the columns name, fabric, ports and cost, or "
            """--set 'switches=[{name="core", fabric=2000, ports=16, cost=300}]'."""
        )
    return missing
