"""The encoding that holds each demand's paths, and the crossover that routes over the parents' union."""

from collections.abc import Iterator

import linkwright

from .encoding import Paths, PathsEvaluator
from .operators import random_paths, suurballe
from .placement import last_moment
from .union import edge_mutation, node_mutation


@linkwright.hookimpl
def linkwright_parts() -> Iterator[linkwright.Part]:
    yield linkwright.part("encoding", "paths", problems=("relay", "survivable-relay"))(Paths)
    yield linkwright.part("evaluator", "paths", fits="paths")(PathsEvaluator)
    yield from (random_paths, suurballe, edge_mutation, node_mutation, last_moment)
