"""The `cost-delay` problem."""

import math
from collections import Counter
from functools import cached_property
from typing import Annotated

from linkwright import Amount, Design, InputError, Instance, Item, Problem, Report, warn

from ..needs import Positive, missing_demands, missing_traffic
from .network import Network, build_network
from .rules import Equipment, LinkType, Rules

MOST_SITES = 1000
"""Every design is routed between all pairs of sites, in tables that grow with the square of their number."""

Spacing = Annotated[Positive | None, "the length that one amplifier serves"]


class CostDelay(Problem):
    """Choose links and each site's equipment for the least cost and the least average delay.

    Demands take shortest paths, no link may fill up, and no site's failure may split the network.
    """

    objectives = ("cost", "delay")
    reroutes = True

    def __init__(
        self,
        instance: Instance,
        *,
        equipment: Annotated[list[Equipment], "what a site can get: a list of name, capacity and cost"],
        link_types: Annotated[list[LinkType], "what a link can be: a list of name, capacity and cost_per_length"],
        amplifier_cost: Annotated[Amount, "the price of an amplifier"] = 0,
        amplifier_spacing: Spacing = None,
    ) -> None:
        super().__init__(instance)
        _refuse_bad_catalogue(instance, "equipment", equipment, "cost")
        _refuse_bad_catalogue(instance, "link_types", link_types, "cost_per_length")
        _refuse_missing_traffic(instance)
        if amplifier_cost and amplifier_spacing is None:
            raise InputError(f"{instance.place}: amplifier_cost needs a spacing. Use --set amplifier_spacing=80, say.")
        if len(instance.nodes) > MOST_SITES:
            raise InputError(f"{instance.place}: cost-delay takes {MOST_SITES:,} sites, not {len(instance.nodes):,}")
        if priced := next((link for link in instance.links if link.cost != link.length), None):
            warn(f"{priced.place}: a link's own cost is not used; cost-delay prices links by length and link_types")
        self.rules = Rules(
            instance=instance,
            equipment=equipment,
            link_types=link_types,
            amplifier_cost=amplifier_cost,
            amplifier_spacing=amplifier_spacing or math.inf,
        )

    @cached_property
    def network(self) -> Network:
        """The instance as searches see it."""
        return build_network(self.rules)

    # networkx takes a while to import, so these load it only when called.

    def check(self, design: Design) -> Report:
        from .checker import check

        return check(self.rules, design)

    def why_impossible(self) -> str | None:
        from .obstacles import why_impossible

        return why_impossible(self.rules)

    def failures(self, design: Design) -> dict[str, str]:
        from .explaining import worst_failures

        return worst_failures(self.rules, design)

    def bill(self, design: Design) -> list[Item]:
        from .explaining import bill

        return bill(self.rules, design)

    def explain(self, design: Design) -> Design:
        from .explaining import explain

        return explain(self.rules, design)


def _refuse_bad_catalogue(instance: Instance, key: str, entries: list[Equipment] | list[LinkType], price: str) -> None:
    if not entries:
        raise InputError(
            f"{instance.place}: the catalogue {key} is empty. Give at least one entry, as in "
            f"""--set '{key}=[{{name="small", capacity=1000, {price}=5}}]'."""
        )
    name, count = Counter(entry.name for entry in entries).most_common(1)[0]
    if count > 1:
        raise InputError(f"{instance.place}: the catalogue {key} lists '{name}' {count} times")


def _refuse_missing_traffic(instance: Instance) -> None:
    if missing := missing_demands(instance, traffic=True) or missing_traffic(instance):
        raise InputError(f"{instance.place}: {missing}")
    if not any(demand.traffic for demand in instance.demands):
        raise InputError(f"{instance.place}: every demand's traffic is 0, so there is no delay to weigh against cost")
