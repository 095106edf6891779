"""Other people's files, where they are at hand."""

import networkx as nx
import openpyxl
import pytest

import linkwright
from support import command, public


@pytest.mark.filterwarnings("ignore::linkwright.LinkwrightWarning")
def test_both_forms_of_the_topology_zoo_give_the_graph_that_networkx_finds():
    paths = sorted(public("topology-zoo").glob("*.graphml"))
    assert paths
    for path in paths:
        made, graph = linkwright.load(path), nx.read_graphml(path)
        assert made == linkwright.load(path.with_suffix(".gml"))
        assert [node.id for node in made.nodes] == list(graph)
        assert {frozenset((x.source, x.target)) for x in made.links} == {
            frozenset((a, b)) for a, b in graph.edges() if a != b
        }


def test_coronet_and_a_spreadsheet_become_a_survivable_design_and_its_map(tmp_path):
    topology, book = public("gnpy/CORONET_CONUS_Topology.json"), openpyxl.Workbook()
    for row in ["Forecast"], [], ["From", "To"], ["Seattle", "Miami"], ["Boston", "San_Diego"]:
        book.active.append(row)
    book.save(tmp_path / "demands.xlsx")
    flags = "--problem survivable-relay --set reach=1500 --set relay_cost=400 --evaluations 200 --out map.html"
    done = command("solve", topology, "demands.xlsx", *flags.split(), cwd=tmp_path)
    assert done.returncode == 0 and "75 sites, 99 candidate links, 2 demands" in done.stdout
    assert "Seattle" in (tmp_path / "map.html").read_text(encoding="utf-8")
