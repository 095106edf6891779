"""The encoding that holds each backbone demand's paths, its operators, and the genetic algorithm on them."""

from collections.abc import Iterator
from pathlib import Path

import linkwright

from . import ruins
from .encoding import Routes, RoutesEvaluator
from .operators import greedy, mix_routes, reroute


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("encoding", "routes", problems="backbone")(Routes)
    yield linkwright.part("evaluator", "routes", fits="routes")(RoutesEvaluator)
    yield from (greedy, mix_routes, reroute)
    yield from (ruins.demand, ruins.user, ruins.link, ruins.hub, ruins.close, ruins.relocate)


@linkwright.hookimpl
def linkwright_presets() -> Iterator[linkwright.Preset]:
    path = Path(__file__).with_name("backbone-ga.toml")
    yield linkwright.Preset(name="backbone-ga", path=path, problems=("backbone",))
