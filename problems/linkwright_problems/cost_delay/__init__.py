"""Cost against delay: choose links and equipment, and see what each step in budget buys."""

from collections.abc import Iterator

import linkwright

from .generator import generate
from .problem import CostDelay


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("problem", "cost-delay")(CostDelay)
    yield generate
