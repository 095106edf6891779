"""Results to write, made once."""

from functools import cache

import networkx as nx
import pytest

import linkwright
from browser import chromium
from linkwright import Design, Report, Result, Row, Tables
from linkwright.inputs.assembly import assemble
from support import EXAMPLES

EXAMPLE_OF_EACH = ["valley.json", "valley-survivable.json", "cost-delay.json", "backbone.json", "fault-tolerant.json"]


@cache
def _solved(name):
    return linkwright.solve(EXAMPLES / name, evaluations=400, jobs=1)


@pytest.fixture
def solved():
    """The result of a bundled example, by its file's name."""
    return _solved


@pytest.fixture(params=EXAMPLE_OF_EACH)
def example(request):
    """Each problem's example in turn: its file and its result."""
    return EXAMPLES / request.param, _solved(request.param)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def network():
    """An instance. A site is a name, a name with its two coordinates, or a table."""

    def make(sites, links, demands, problem="relay", axes=("x", "y"), name="test", **parameters):
        def site(each):
            return (
                each
                if isinstance(each, dict)
                else dict(zip(("id", *axes), [each] if isinstance(each, str) else each, strict=False))
            )

        def pairs(ends, **more):
            return [Row("test", {"source": a, "target": b} | more) for a, b in ends]

        tables = Tables(
            name=name,
            problem=problem,
            parameters=parameters,
            nodes=[Row("test", site(each)) for each in sites],
            links=pairs(links, length=1),
            demands=pairs(demands),
        )
        return assemble({"test": tables})

    return make


class Mesh(linkwright.Problem):
    """A stranger's problem, with two objectives and a fee, that does nothing for the writers."""

    objectives = ("cost", "hops")

    def check(self, design):
        graph = nx.Graph((link["source"], link["target"]) for link in design.links)
        if len(graph) < len(self.instance.nodes) or not nx.is_connected(graph):
            return Report(faults=["not connected"])
        return Report(faults=[], objectives={"cost": graph.size() + 10, "hops": nx.wiener_index(graph)})


@pytest.fixture
def front(install, network):
    """Four designs of `Mesh`: a path of five sites, with ever more chords."""
    install(linkwright.part("problem", "mesh")(Mesh))
    links = ["ab", "bc", "cd", "de", "ae", "ac", "bd"]
    instance = network([("a", 0, 0), ("b", 2, 5), ("c", 5, 7), ("d", 8, 5), ("e", 9, 0)], links, ["ae", "ab"], "mesh")
    designs = [Design(objectives={}, links=[{"source": a, "target": b} for a, b in links[:n]]) for n in range(4, 8)]
    designs = [Design(objectives=Mesh(instance).check(each).objectives, links=each.links) for each in designs]
    return Result(problem="mesh", status="feasible", designs=designs, _solved=instance)
