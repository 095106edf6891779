"""Names."""

import json

import pytest

import linkwright
from linkwright import InputError
from recognising import AB, SITES, everywhere, lengths, pairs, sheets, warned
from spreadsheets import saved
from support import write


@pytest.mark.parametrize("form", ["csv", "ods"])
@pytest.mark.parametrize(
    "ends",
    ["Source Node,Destination Node", "start,end", "u,v", "from_id,to_id", "Side A,Side Z", "FNODE,TNODE", "bus0,bus1",
     "fromSchool,toSchool", "A-End,B-End", "tx_site,rx_site", "router,remote router", "spans/0/start,spans/0/end"],
)  # fmt: skip
def test_the_ends_that_tools_write(load, ends):
    made = load(sites=SITES, table=[("id", *ends.split(","), "length"), (1, "B", "A", 158)])
    assert pairs(made, made.links) == ["BA"] and lengths(made) == [158]


def test_ends_and_ids_in_json(tmp_path):
    nodes = [{"school_id": 11, "properties": {"lat": 60, "lng": 10}}, {"school_id": 12, "lat": 60, "lng": 11}]
    content = {"type": "NetworkGraph", "version": "0.6", "nodes": nodes, "edges": [{"from_id": 11, "to_id": 12}]}
    assert lengths(linkwright.load(write(tmp_path / "net.json", json.dumps(content)))) == [AB]


@sheets
def test_the_ids_that_tools_write(load):
    rows = [(3, 11, "Alder", 60, 10), (3, 12, "Birch", 60, 11)]
    demands = [("from", "to", "source"), ("Birch", "11.0", "survey")]
    for name, first in ("school_name", "11"), ("name", "Alder"):
        made = load(schools=[("region_id", "school_id", name, "lat", "lon"), *rows], demands=demands)
        assert made.demands[0].target == made.nodes[0].id == first


@sheets
def test_two_sites_of_one_name_stay_two(load):
    rows = [("Newport", 1, 51.6, -3), ("Newport", 2, 50.7, -1.3)]
    with warned("'name' does not tell the sites apart"):
        assert [x.called for x in load(sites=[("name", "fid", "lat", "lon"), *rows]).nodes] == ["1", "2"]
    with pytest.raises(InputError, match="'Newport' is listed twice"):
        load(sites=[("name", "floors", "lat", "lon"), *rows])


@pytest.mark.parametrize("form", ["csv", "xlsx", "gml"])
def test_names_that_are_numbers(load, form):
    sites = [("id", "label", "x", "y"), *((at, at + 1, at, 0) for at in range(3))]
    made = load(sites=[row[1:] for row in sites] if form == "gml" else sites, demands=[("from", "to"), (1, 3), (2, 3)])
    assert [(x.source, x.target) for x in made.demands] == [("0", "2"), ("1", "2")]


@sheets
def test_a_header_says_whether_numbers_are_ids_or_names(load):
    sites = [("id", "name", "x", "y"), (1, 2, 0, 0), (2, 3, 0, 5), (3, 1, 9, 9)]
    for word, ends in ("id", "12"), ("name", "31"):
        (link,) = load(sites=sites, links=[(f"from_{word}", f"to_{word}"), (1, 2)]).links
        assert link.source + link.target == ends


@everywhere
def test_namesakes_among_the_ends_of_links(load):
    links = [("from", "to", "fromState", "toState", "km"), ("Salem", "A", "OR", "OR", 1), ("Salem", "B", "MA", "MA", 1)]
    with warned("of MA and of OR is taken for one site"):
        load(links=links)


@sheets
def test_the_costs_of_sites_are_no_matrix(load):
    for header in "relay_cost", "Rent":
        made = load(sites=SITES, costs=[("site", header), ("A", 5), ("B", 7)])
        assert made.nodes[1].attributes == {header.lower(): 7}


def test_what_is_nested_in_json(tmp_path):
    links = [{"source": "a", "target": "b", "length": 1, "offer": {"price": 5}}]
    content = {"nodes": [{"id": "a"}, {"id": "b"}], "links": links, "traffic": {"a": {"b": 2}}}
    with warned("the cost within 'offer' is not used"):
        assert linkwright.load(write(tmp_path / "net.json", content)).demands[0].traffic == 2


def test_the_summary_has_a_line_for_each_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = linkwright.load(
        *(x.name for x in saved(tmp_path, "xlsx", sites=SITES, L=[("A", "Z", "Miles"), ("A", "B", 3)]))
    )
    assert made.readings == (
        "net.xlsx, sheet 'sites': 3 sites (id, lon, lat)",
        "net.xlsx, sheet 'L': 1 link (source='A', target='Z', length='Miles' in mi)",
    )
