"""The problem `tree`, with an encoding, operators and a preset."""

from pathlib import Path

import linkwright

from .problem import Tree, scattered
from .search import Priorities, PrioritiesEvaluator, blend, near_cost, redraw


@linkwright.hookimpl
def linkwright_parts():
    yield linkwright.part("problem", "tree")(Tree)
    yield linkwright.part("encoding", "priorities", problems="tree")(Priorities)
    yield linkwright.part("evaluator", "priorities", fits="priorities")(PrioritiesEvaluator)
    yield from (scattered, near_cost, blend, redraw)


@linkwright.hookimpl
def linkwright_presets():
    yield linkwright.Preset(name="auto", path=Path(__file__).with_name("auto.toml"), problems=("tree",))
