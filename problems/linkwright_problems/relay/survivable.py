"""The `survivable-relay` problem."""

from dataclasses import replace
from typing import Annotated, Literal

from linkwright import Instance

from .problem import Reach, Relay, RelayCost, Revisits


class SurvivableRelay(Relay):
    """Buy links and relays so that each demand has two disjoint paths with no stretch beyond the reach."""

    def __init__(
        self,
        instance: Instance,
        *,
        reach: Reach = None,
        relay_cost: RelayCost = 0,
        revisits: Revisits = False,
        disjoint: Annotated[Literal["link", "node"], "what a demand's two paths may not share"] = "link",
    ) -> None:
        super().__init__(instance, reach=reach, relay_cost=relay_cost, revisits=revisits)
        self.rules = replace(self.rules, paths=2, node_disjoint=disjoint == "node")
