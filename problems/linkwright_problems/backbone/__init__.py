"""Backbone design: links, capacities, switches and routes, under delay limits and with node-disjoint paths."""

from collections.abc import Iterator

import linkwright

from .generator import generate
from .problem import Backbone


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("problem", "backbone")(Backbone)
    yield generate
