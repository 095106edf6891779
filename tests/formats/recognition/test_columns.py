"""Nothing is dropped unsaid."""

import re

import networkx as nx
import pytest

import linkwright
from linkwright import InputError, Row, Tables
from recognising import AB, SITES, costs, everywhere, lengths, pairs, sheets, warned
from spreadsheets import saved
from support import write


@everywhere
@pytest.mark.parametrize("header", ["fibreLength", "ROUTE_KM", "span_length_km", "Distance"])
def test_a_length_under_another_name_is_used(load, header):
    made = load(sites=SITES, links=[("from", "to", header), ("A", "B", 91)])
    assert lengths(made) == [91] and f"length='{header}'" in made.readings[-1]


@everywhere
def test_a_lookalike_is_named_with_the_setting_that_uses_it(load):
    links = [("from", "to", "spareLength", "Rent_EUR"), ("A", "B", 91, 5)]
    with warned("is not used") as said:
        assert lengths(load(sites=SITES, links=links)) == [AB]
    assert [re.search("--set (.*).", str(x.message))[1] for x in said] == [
        "columns.length=spareLength",
        "columns.cost=Rent_EUR",
    ]
    made = load({"columns.length": "spare length", "columns": {"cost": "Rent_EUR"}}, sites=SITES, links=links)
    assert lengths(made) == [91] and costs(made) == [5] and made.settings["columns.cost"] == "Rent_EUR"
    assert lengths(load({"columns.length": "none", "columns.cost": "none"}, sites=SITES, links=links)) == [AB]


@everywhere
def test_two_length_columns(load):
    with warned("'dist_mi' is not used"):
        assert lengths(load(links=[("from", "to", "dist_mi", "dist_km"), ("A", "B", 36, 58)])) == [58]


@sheets
def test_columns_that_the_user_names(load):
    links = [("id", "Here", "There", "length"), (1, "A", "B", 158)]
    with pytest.raises(InputError, match=r"--set columns.source=HEADER"):
        load(links=links)
    made = load({"columns.source": "Here", "columns.target": "there"}, sites=SITES, links=links)
    assert lengths(made) == [158]
    with pytest.raises(InputError, match=r"columns.cost: no table .* column 'lenth'. Did you mean 'length'"):
        load({"columns.cost": "lenth"}, links=[("from", "to", "length"), ("A", "B", 1)])


@sheets
def test_a_named_column_leaves_other_kinds_of_table_alone(load):
    links, demands = [("id", "peer", "Weight"), ("A", "B", 1)], [("from", "to", "Weight"), ("A", "B", 4)]
    given = {"columns.length": "Weight", "columns.source": "id", "columns.target": "peer"}
    made = load(given, sites=SITES, links=links, demands=demands)
    assert lengths(made) == [1] and made.demands[0].traffic == 4


def test_a_result_repeats_the_columns_for_check(tmp_path):
    path = write(tmp_path / "links.csv", "Here,There,Per km (EUR/km),Length (m)\nA,B,200,1500\n")
    given = {"columns.source": "Here", "columns.target": "There", "columns.cost": "Per km (EUR/km)"}
    with warned("km is converted to m|m is converted to km"):
        result = linkwright.solve(path, "ch1", problem="relay", parameters=given | {"demands": "all-pairs"})
        assert result.design.cost == 300 and linkwright.check(path, result).valid


@sheets
def test_a_sheet_that_is_not_ours_is_named_and_left_out(tmp_path, form):
    tables = {
        "Links": [("Node A", "Node Z", "km"), ("A", "B", 61)],
        "Eqpt": [("Node A", "Node Z", "amp"), ("A", "B", "x")],
    }
    tables["History"] = [("Name", "Change", "Why"), ("first", "all", "new"), ("first", "some", "old")]
    if form == "csv":
        text = "\n".join("".join(",".join(map(str, row)) + "\n" for row in [[k], *x]) for k, x in tables.items())
        inputs = [write(tmp_path / "all.csv", text)]
    else:
        inputs = saved(tmp_path, form, **tables)
    with warned("left out") as said:
        assert lengths(linkwright.load(*inputs)) == [61]
    assert len(said) == 2


@sheets
@pytest.mark.parametrize("beside", [False, True])
def test_several_tables_in_one_sheet(load, beside):
    links, demands = [("from", "to", "km"), ("A", "B", 58), ("B", "C", 9)], [("from", "to", "traffic"), ("A", "C", 5)]
    rows = [("LINKS", None, None), *links, (), ("DEMANDS",), *demands]
    if beside:
        rows = [(*left, None, *right) for left, right in zip(links, [*demands, ()], strict=True)]
    made = load(model=rows)
    assert lengths(made) == [58, 9] and pairs(made, made.demands) == ["AC"] and len(made.readings) == 2


@sheets
def test_a_matrix_that_is_not_square(load):
    made = load(sites=SITES, traffic=[("Site", "B", "C"), ("A", 5, 9), ("C", 7, None)])
    assert pairs(made, made.demands) == ["CB", "AB", "AC"]
    assert lengths(load(distances=[("m", "C"), ("A", 700), ("B", 900)])) == [700, 900]
    with pytest.raises(InputError, match="the columns are sites, such as 'B', so this is a matrix"):
        load(sites=SITES, data=[("Site", "B", "C"), ("A", 5, 9)])


@pytest.mark.parametrize("kept", [{"a": {"b": 5, "a": 0}}, [{"from": "a", "to": "b", "volume": 5}]])
def test_demands_among_a_graphs_own_attributes(tmp_path, kept):
    graph = nx.Graph([("a", "b", {"dist": 2})], demands=kept)
    nx.write_gml(graph, tmp_path / "net.gml")
    for each in graph, tmp_path / "net.gml", write(tmp_path / "net.json", nx.node_link_data(graph, edges="edges")):
        made = linkwright.load(each)
        assert pairs(made, made.demands) == ["ab"] and made.demands[0].traffic == 5
    graph.graph["demands"] = "see the annex"
    nx.write_graphml(graph, tmp_path / "net.graphml")
    with warned("the graph's 'demands' is not used"):
        linkwright.load(tmp_path / "net.graphml")


@pytest.mark.parametrize(("name", "comment", "prize"), [("a.stp", 'Problem "Prize-Collecting"', 2), ("a.gr", "", 7.5)])
def test_prizes_are_not_demands(tmp_path, name, comment, prize):
    text = "SECTION Comment\n{}\nEND\nNodes 2\nE 1 2 10\nTerminals 1\nTP 1 {}\n"
    with pytest.raises(InputError, match="prize-collecting"):
        linkwright.load(write(tmp_path / name, text.format(comment, prize)))
    with warned("If b is a prize"):
        linkwright.load(write(tmp_path / name, text.format("", 2)))


def test_a_plugins_reader_is_recognised_and_keeps_its_keys(tmp_path, install):
    @linkwright.part("reader", "raw", fits=".raw")
    def raw(source):
        return Tables(links=[Row("here", {"Side A": "a", "Side Z": "b", "Length": "1,5 km", "ducts": [1, 2]})])

    install(raw)
    (link,) = linkwright.load(write(tmp_path / "net.raw", "")).links
    assert (link.source, link.length, link.attributes["ducts"], link.attributes["Length"]) == (
        "a",
        1.5,
        [1, 2],
        "1,5 km",
    )
