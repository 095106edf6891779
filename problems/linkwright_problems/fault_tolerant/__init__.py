"""Fault-tolerant networks: disjoint paths for every pair of sites, and a deadline for every flow."""

from collections.abc import Iterator

import linkwright

from .generator import generate
from .problem import FaultTolerant, FlowRouting


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("problem", "fault-tolerant")(FaultTolerant)
    yield linkwright.part("problem", "flow-routing")(FlowRouting)
    yield generate
