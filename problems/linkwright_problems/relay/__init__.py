"""Relay placement: buy links and relays so that no demand travels farther than the reach between relays."""

from collections.abc import Iterator

import linkwright

from .generator import recipe
from .problem import Relay
from .survivable import SurvivableRelay


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("problem", "relay")(Relay)
    yield linkwright.part("problem", "survivable-relay")(SurvivableRelay)
    yield from (recipe("relay", paths=1), recipe("survivable-relay", paths=2))
