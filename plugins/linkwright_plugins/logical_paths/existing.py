"""A network whose links are all built."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from linkwright import Design, kernel
from linkwright_problems.fault_tolerant.layout import Layout
from linkwright_problems.fault_tolerant.traffic import delay, offered
from linkwright_problems.graph.arrays import Flags
from linkwright_problems.graph.blocks import Blocks, find_blocks, new_blocks
from linkwright_problems.graph.structure import Graph


def bridges(layout: Layout) -> Flags:
    blocks = new_blocks(layout.graph)
    _find(layout.graph, blocks)
    return blocks.bridge


@kernel
def _find(graph: Graph, blocks: Blocks) -> None:
    find_blocks(graph, blocks)


def routed(layout: Layout, routes: Sequence[Sequence[int]]) -> Design:
    """The design in which each flow takes these arcs."""
    flows, bridge, arcs = layout.flows, bridges(layout), np.concatenate(routes)
    load = np.bincount(arcs, np.repeat(flows.traffic, [len(each) for each in routes]))
    total = sum(delay(flows, offered(flows, bridge, arc >> 1), load[arc]) for arc in arcs)
    return replace(layout.design(range(len(layout.links)), routes), objectives={"delay": float(total)})
