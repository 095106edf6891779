"""Kinds of input that are easily misread, each in several formats. A warning that no test expects fails it."""

import json
import math
import re
import zipfile

import networkx as nx
import pytest

import linkwright
from linkwright import InputError, LinkwrightWarning, Row, Tables
from spreadsheets import GRAPHS, SHEETS, ods, records, saved, xls, xlsx
from support import ROOT, write

sheets, graphs = pytest.mark.parametrize("form", SHEETS), pytest.mark.parametrize("form", GRAPHS)
everywhere = pytest.mark.parametrize("form", SHEETS + GRAPHS)
SITES = [("id", "lat", "lon"), ("A", 60, 10), ("B", 60, 11), ("C", 60.6, 10)]
AB, AC = 55.597, 66.717
"""Great circles in km, by the haversine formula."""


@pytest.fixture
def load(tmp_path, form):
    return lambda parameters=None, **tables: linkwright.load(*saved(tmp_path, form, **tables), parameters=parameters)


def warned(pattern):
    return pytest.warns(LinkwrightWarning, match=pattern)


def lengths(instance):
    return pytest.approx([link.length for link in instance.links], rel=1e-4)


def costs(instance):
    return pytest.approx([link.cost for link in instance.links], rel=1e-4)


def places(instance):
    assert instance.geographic
    return pytest.approx([value for node in instance.nodes for value in (node.y, node.x)])


def pairs(instance, records):
    label = {node.id: node.attributes.get("label", node.id) for node in instance.nodes}
    return [label[each.source] + label[each.target] for each in records]


# Nothing is dropped unsaid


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


# A gap is filled with its own kind and unit


@everywhere
def test_a_blank_price_is_not_a_length(load):
    links = [("from", "to", "km", "cost", "existing"), ("A", "B", 58, 1200), ("A", "C", 70), ("B", "C", 9, None, 1)]
    with warned("a link with no cost is left out: A .*- C"):
        assert costs(load(links=links)) == [1200, 0]
    assert costs(load({"price_per_length": 2}, links=links)) == [1200, 140, 18]


@everywhere
def test_added_links_are_measured_and_priced_as_the_others(load, tmp_path):
    links = [("from", "to", "length_m", "cost"), ("A", "B", 60_000, 30)]
    stored = write(tmp_path / "stored.json", load(sites=SITES, links=links).to_dict())
    for given in load(sites=SITES, links=links), stored:
        with warned("get the others' mean of 0.0005"):
            added = linkwright.load(given, parameters={"links": "all-pairs"}).links[1]
        assert (added.length, added.cost) == pytest.approx((AC * 1000, AC / 2), rel=1e-4)


def test_the_instance_file_keeps_its_defaults_but_says_so(tmp_path):
    links = [{"source": "a", "target": "b", "length": 1, "cost": 9}, {"source": "b", "target": "c", "length": 2}]
    with warned("a link with no cost costs its length"):
        assert costs(linkwright.load(write(tmp_path / "links.json", {"links": links}))) == [9, 2]


@everywhere
@pytest.mark.parametrize(("header", "per_km"), [("length_m", 1000), ("LengthMiles", 0.621371), ("ft", 3280.84)])
def test_a_blank_length_is_in_the_unit_of_the_others(load, header, per_km):
    made = load(sites=SITES, links=[("from", "to", header), ("A", "B", 7), ("A", "C")])
    assert lengths(made) == [7, AC * per_km]


@everywhere
def test_metres_that_nobody_names(load):
    links = [("from", "to", "length"), ("A", "B", 58_000), ("A", "C")]
    with warned("seem to be in metres"):
        assert lengths(load(sites=SITES, links=links)) == [58_000, AC * 1000]
    assert lengths(load({"length_unit": "metres"}, sites=SITES, links=links)) == [58_000, AC * 1000]


@everywhere
def test_a_drawing_is_scaled_to_the_stated_lengths(load):
    sites = [("id", "x", "y"), ("A", 0, 0), ("B", 300, 400), ("C", 100, 0)]
    with warned("about 0.01 times the distances"):
        assert lengths(load(sites=sites, links=[("from", "to", "km"), ("A", "B", 5), ("A", "C")])) == [5, 1]


@everywhere
@pytest.mark.parametrize(
    "links",
    [
        [("from", "to", "length", "length_unit"), ("A", "B", 9, "km"), ("A", "C", 800, "m")],
        [("from", "to", "length", "Units"), ("A", "B", 9, "kilometres"), ("A", "C", 800, "Meters")],
        [("from", "to", "length"), ("A", "B", "9 km"), ("A", "C", "800m")],
        [("from", "to", "km", "metres"), ("A", "B", 9), ("A", "C", None, 800)],
    ],
)
def test_units_that_differ_become_the_first(load, links):
    with warned("m is converted to km"):
        assert lengths(load(links=links)) == [9, 0.8]


@sheets
def test_units_across_tables_and_in_a_problems_own_columns(load):
    with warned("is converted to") as said:
        made = load(
            links=[("from", "to", "Length (m)", "Cost (k€)"), ("A", "B", 900, 2)],
            demands=[("from", "to", "traffic", "Max delay"), ("A", "B", "2 Gbit/s", "5 ms"), ("B", "A", "500M", "1 s")],
            sites=[("site", "relayCost"), ("A", "500 EUR"), ("B", "€1.5k")],
            link_types=[("name", "Capacity (Tbps)", "Cost (EUR/km)"), ("thin", 0.1, 4000)],
            settings=[("parameter", "value", "unit"), ("reach", 80, "km"), ("amplifier spacing", "1 mi")],
        )
    assert lengths(made) == [900] and costs(made) == [2] and len(said) == 7
    assert [(x.traffic, x.attributes["max_delay"]) for x in made.demands] == [(2, 5), (0.5, 1000)]
    assert [node.attributes["relay_cost"] for node in made.nodes] == [0.5, 1.5]
    thin = {"name": "thin", "capacity": 100, "cost_per_length": 0.004}
    assert made.parameters == {"link_types": [thin], "reach": 80_000, "amplifier_spacing": 1609.344}


def test_gnpy_states_km(tmp_path):
    more = write(tmp_path / "more.csv", "from,to,Length (m)\nPorto,Faro,500000\n")
    with warned("m is converted to km"):
        assert lengths(linkwright.load(ROOT / "tests/formats/samples/gnpy.json", more)) == [55.5, 410, 600, 225, 500]


@sheets
def test_a_row_of_units(load):
    links = [("from", "to", "length", "cost"), ("-", None, "[m]", "EUR"), ("A", "B", 40, 900), ("A", "C", None, 7)]
    assert lengths(load(sites=[SITES[0], (None, "-", "-"), *SITES[1:]], links=links)) == [40, AC * 1000]


@everywhere
def test_prices_as_they_are_shown(load):
    sites = [("id", "RelayCost"), ("A", "$1,500.00"), ("B", "US$ 1,200"), ("C", "$2k")]
    made = load(sites=sites, links=[("from", "to", "km", "price"), ("A", "B", 1, "$9,000"), ("A", "C", 1, "70 USD")])
    assert costs(made) == [9000, 70] and [x.attributes["relay_cost"] for x in made.nodes] == [1500, 1200, 2000]
    for other in ("A", "C", 1, "€7"), ("A", "C", 1, 7, "GBP"):
        with pytest.raises(InputError, match="give all in one currency"):
            load(links=[("from", "to", "km", "price", "currency"), ("A", "B", 1, "$9"), other])


# Positions


@everywhere
@pytest.mark.parametrize(
    "columns",
    [
        {"latitude": "40°10\u203230\u2033N", "longitude": "0°30'W"},
        {"Lat": "N 40 10.5", "Long": "-0° 30' 00\""},
        {"gps_lat": "40-10-30.0N", "gps_lng": "0.5 W"},
        {"Y": "40d10m30s", "X": "0:30:00W"},
        {"LatD": 40, "LatM": 10, "LatS": 30, "NS": "N", "LonD": 0, "LonM": 30, "LonS": 0, "EW": "W"},
        {"lat_degrees": 40, "lat_minutes": 10.5, "lon_degrees": 0, "lon_minutes": 30, "lon_direction": "West"},
        {"deg_lat": 40, "min_lat": 10, "sec_lat": 30, "deg_lon": -0.0, "min_lon": -30},
        {"geometry": "POINT Z (-0.5 40.175 12)"},
        {"WKT": "SRID=4326;Point(-0.5 40.175)"},
        {"LatLng": "(40.175, -0.5)"},
        {"location": "40°10'30\"N 0°30'W"},
        {"x_deg": -0.5, "y_deg": 40.175},
        {"X_Longitude": -0.5, "Y_Latitude": 40.175},
        {"x": -0.5, "y": 40.175, "crs": "EPSG:4326"},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_ways_to_write_a_position(load, columns):
    assert places(load(sites=[("name", *columns), ("A", *columns.values())])) == [40.175, -0.5]


@pytest.mark.parametrize("form", ["csv", "json"])
def test_degrees_under_x_and_y_and_pairs_in_no_stated_order(load):
    assert places(load(sites=[("name", "X (Longitude)", "Y (Latitude)"), ("A", 10, 60)])) == [60, 10]
    with warned("'coordinates' is read as latitude, longitude"):
        assert places(load(sites=[("name", "coordinates"), ("A", "60.5, 10.5")])) == [60.5, 10.5]
    assert not load(sites=[("name", "geom"), ("A", "POINT (500000 6600000)")]).geographic
    for cell, message in ("10°E", "columns swapped"), ("60°61'N", "must be a number"), ("10-05-20", "must be a number"):
        with pytest.raises(InputError, match=message):
            load(sites=[("name", "lat", "lon"), ("A", cell, 1)])


@everywhere
def test_south_is_not_seconds(load):
    sites = [("name", "lat", "lon"), ("A", "33.9 S", "18.4E"), ("B", "26S", "28 E")]
    assert places(load(sites=sites)) == [-33.9, 18.4, -26, 28]


@sheets
def test_positions_under_headers_that_lean_on_others(load):
    sites = [("Site", "Latitude", "Min", "Hemisphere", "Longitude", "Min"), ("A", 40, 30, "S", 75, 15)]
    assert places(load(sites=sites)) == [-40.5, 75.25]
    made = load(sites=[("Site", "Position", None), (None, "Lat", "Lon"), ("A", 60, 10)])
    assert places(made) == [60, 10] and made.nodes[0].id == "A"


def test_a_position_in_one_attribute_of_a_graph(tmp_path):
    graph = nx.Graph([("a", "b")])
    nx.set_node_attributes(graph, {"a": (0.0, 0.0), "b": (30.0, 40.0)}, "pos")
    nx.write_gml(graph, tmp_path / "net.gml")
    inputs = [graph.copy(), tmp_path / "net.gml", write(tmp_path / "net.json", nx.cytoscape_data(graph))]
    nx.set_node_attributes(graph, {"a": "0,0", "b": "30,40!"}, "pos")
    nx.write_graphml(graph, tmp_path / "net.graphml")
    for each in *inputs, tmp_path / "net.graphml":
        assert lengths(linkwright.load(each)) == [50]


@everywhere
def test_lengths_in_km_show_x_and_y_to_be_degrees(load):
    sites = [("id", "x", "y"), *((name, lon, lat) for name, lat, lon in SITES[1:])]
    made = load({"links": "all-pairs"}, sites=sites, links=[("from", "to", "dist"), ("A", "B", 55.6)])
    assert made.geographic and made.links[1].length == pytest.approx(AC, rel=1e-4)


def test_a_street_graph_says_its_reference_system_and_draws_its_links(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326", created_with="OSMnx 2.0")
    graph.add_nodes_from([(1, {"x": "10.0", "y": "60.0"}), (2, {"x": "11.0", "y": "60.0"})])
    graph.add_edge(1, 2, geometry="LINESTRING (11 60, 10.5 60, 10 60)")
    graph.add_edge(2, 3, length="5")
    graph.add_node(3, x=11, y=60.00001)
    nx.write_graphml(graph, tmp_path / "net.graphml")
    for each in graph, tmp_path / "net.graphml":
        made = linkwright.load(each)
        assert lengths(made) == [AB * 1000, 5] and made.links[0].attributes["course"][0] == [10, 60]


@sheets
def test_links_that_place_their_ends(load):
    links = [("from", "to", "from_lat", "from_lon", "to_lat", "to_lon"), ("A", "B", 60, 10, 60, 11)]
    assert lengths(load(links=links)) == [AB]
    with pytest.raises(InputError, match="'A' lies elsewhere here"):
        load(links=[*links, ("A", "C", 45, 10, 60, 11)])
    assert lengths(load(sites=SITES[:3], layer=[("WKT", "name"), ("LINESTRING (10 60,11 60)", "road")])) == [AB]


@pytest.mark.parametrize("form", ["csv", "xlsx", *GRAPHS])
@pytest.mark.parametrize("unknown", [math.nan, "N/A", 0])
def test_an_unknown_position(load, form, unknown):
    unknown = "NaN" if form == "xlsx" and unknown is math.nan else unknown
    links = [("from", "to"), ("A", "B"), ("A", "C"), ("B", "Elder")]
    with warned("Elder"):
        assert lengths(load(sites=[*SITES, ("Elder", unknown, unknown)], links=links)) == [AB, AC, 0]


@everywhere
def test_a_drawing_under_lon_and_lat(load):
    sites = [("id", "lon", "lat"), ("A", 300, 250), ("B", 330, 210)]
    with pytest.raises(InputError, match=r"past 90. For a drawing or a flat map, use --set coordinates=planar"):
        load(sites=sites)
    assert lengths(load({"coordinates": "planar"}, sites=sites)) == [50]


def test_yed_gives_the_corner_in_graphml_and_the_centre_in_gml(tmp_path):
    node = '<node id="{}"><data key="g"><y:N><y:Geometry x="{}" y="0" width="{}" height="30"/></y:N></data></node>'
    nodes = f'<node id="g" yfiles.foldertype="group"><graph>{node.format(0, 0, 20)}</graph></node>'
    text = f'<graphml xmlns:y="urn:y"><key id="g"/><graph>{nodes}{node.format(1, 50, 100)}</graph></graphml>'
    gml = "graph [ node [ id 0 graphics [ x 10 y 15 w 20 ] ] node [ id 1 graphics [ x 100 y 15 w 100 ] ] ]"
    made = linkwright.load(write(tmp_path / "net.graphml", text))
    assert lengths(made) == [90] and made == linkwright.load(write(tmp_path / "net.gml", gml))


def test_nodes_that_spell_their_keys_differently():
    graph = nx.Graph([("A", "B")])
    graph.add_nodes_from([("A", {"lat": 60, "lon": 10}), ("B", {"Latitude": 60, "Longitude": 11})])
    assert lengths(linkwright.load(graph)) == [AB]


# What only looks like a number


@everywhere
def test_a_weight_of_one_is_a_default(load):
    links = [("Source", "Target", "Weight"), ("A", "B", 1), ("A", "C", 1.0)]
    with warned("'Weight' is 1 on every link"):
        assert lengths(load(sites=SITES, links=links)) == [AB, AC]
    assert lengths(load({"columns.length": "Weight"}, sites=SITES, links=links)) == [1, 1]


@everywhere
@pytest.mark.parametrize("date", ["01.05.2031", "1. Mai", "5/1/31", "1-May", "2031年5月1日"])
def test_a_date_as_text(load, date):
    with pytest.raises(InputError, match="length must be a number"):
        load(sites=SITES, links=[("from", "to", "fibre_length"), ("A", "B", date)])


def styled(path, *codes, change=("", ""), values=(40, 50)):
    """A workbook whose prices have those number formats, with a change to its XML."""
    book = xlsx(path, {"links": [("from", "to", "km", "cost"), ("A", "B", 1, values[0]), ("B", "C", 1, values[1])]})
    for row, code in enumerate(codes, 2):
        book["links"].cell(row, 4).number_format = code
    book.save(path)
    with zipfile.ZipFile(path) as plain:
        parts = {name: plain.read(name).decode() for name in plain.namelist()}
    with zipfile.ZipFile(path, "w") as changed:
        for name, text in parts.items():
            changed.writestr(name, re.sub(*change, text))
    return path


@pytest.mark.parametrize("code", ["TT.MM.JJJJ", "jj/aa", '[$-411]ge"年"', "[$-F800]dddd", "mm:ss.0", 31, 57, 71])
def test_a_date_in_any_locales_format(tmp_path, code):
    builtin = isinstance(code, int)
    path = styled(tmp_path / "a.xlsx", "0.00" if builtin else code, change=('numFmtId="2"', f'numFmtId="{code}"'))
    with pytest.raises(InputError, match="row 2: cost must be a number, not 'a date"):
        linkwright.load(path)


def test_currencies_in_number_formats(tmp_path):
    same = styled(tmp_path / "a.xlsx", "#,##0.00\\ [$€-407];[Red]\\-#,##0", '_-* #,##0 "EUR"_-')
    assert costs(linkwright.load(same)) == [40, 50]
    assert costs(linkwright.load(styled(tmp_path / "a.xlsx", "0.0E+00", 'General "each"'))) == [40, 50]
    cell = '<table:table-cell office:value-type="currency" office:currency="{}" office:value="4"/>'
    ods(tmp_path / "a.ods", {"links": [("from", "to", "cost"), *(("A", x, cell.format(x)) for x in ("EUR", "USD"))]})
    for path in tmp_path / "a.ods", styled(tmp_path / "a.xlsx", "[$€-407]0", '"$"#,##0.00_)'):
        with pytest.raises(InputError, match=r"row 3: a price in .* one currency"):
            linkwright.load(path)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ('table:formula="of:=1+1"/>', "never calculated"),
        ('office:value-type="date" office:date-value="2031-05-01"/>', "a date"),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>', "#DIV/0!"),
    ],
)
def test_cells_of_ods_that_are_no_numbers(tmp_path, cell, shown):
    ods(tmp_path / "a.ods", {"links": [("from", "to", "km"), ("A", "B", f"<table:table-cell {cell}")]})
    with pytest.raises(InputError, match=f"row 2: length must be a number, not .*{shown}"):
        linkwright.load(tmp_path / "a.ods")


def test_a_formula_stored_as_zero_until_it_is_calculated(tmp_path):
    path = styled(tmp_path / "a.xlsx", change=(r"<v ?/>|<v></v>", "<v>0</v>"), values=("=C2*100", 5))
    with pytest.raises(InputError, match=r"row 2: cost must be a number, not .*never calculated"):
        linkwright.load(path)
    change = r'(?:(</f>)(?:<v ?/>|<v></v>))|fullCalcOnLoad="1"', lambda found: "</f><v>0</v>" if found[1] else ""
    assert costs(linkwright.load(styled(path, change=change, values=("=C2*0", 5)))) == [0, 5]


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_merged_cells_hold_for_each_row(tmp_path, form):
    path, rows = tmp_path / f"a.{form}", [["from", "to", "km", "cost"], ["A", "B", 1, 1000], [None, "C", 2, None]]
    if form == "xlsx":
        book = xlsx(path, {"links": rows})
        book["links"].merge_cells("A2:A3")
        book["links"].merge_cells("D2:D3")
        book.save(path)
    elif form == "xls":
        xls(path, {"links": rows}, merged=[(1, 2, 0, 0), (1, 2, 3, 3)])
    else:
        tall = '<table:table-cell table:number-rows-spanned="2" {}><text:p>{}</text:p></table:table-cell>'
        rows[1][::3] = tall.format("", "A"), tall.format('office:value-type="float" office:value="1000"', 1000)
        rows[2][::3] = ["<table:covered-table-cell/>"] * 2
        ods(path, {"links": rows})
    with warned("row 2: 1000 stands in merged cells"):
        made = linkwright.load(path)
    assert pairs(made, made.links) == ["AB", "AC"] and costs(made) == [1000, 1000]


def test_an_ods_cell_that_repeats_past_the_limit(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="99999999999"{}</table:table-cell>'
    ods(tmp_path / "a.ods", {"links": [("from", "to", "km", cell.format(">")), ("A", "B", 1)]})
    assert lengths(linkwright.load(tmp_path / "a.ods")) == [1]
    ods(tmp_path / "a.ods", {"links": [(cell.format("><text:p>x</text:p>"),)]})
    with pytest.raises(InputError, match="cells are more than the limit"):
        linkwright.load(tmp_path / "a.ods")


# Names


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


# The habits of particular tools and trades


def geojson(folder, kind, coordinates, **properties):
    feature = {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
    return write(folder / "map.geojson", json.dumps(feature))


@sheets
@pytest.mark.parametrize(
    ("headers", "cells", "place"),
    [
        (("Latitude (°N)", "Longitude (°W)"), (42, 71), [42, -71]),
        (("Latitude (°N)", "Longitude (°W)"), (42, -71), [42, -71]),
        (("Lat (S)", "Long (E)"), (34, 18), [-34, 18]),
        (("lat_N", "lon_E"), (42, 71), [42, 71]),
        (("Lat (N/S)", "Lon (E/W)"), (42, 71), [42, 71]),
        ((".geo",), ('{"type": "Point", "coordinates": [71, 42]}',), [42, 71]),
        (("geom",), ("0101000020E61000000000000000C051400000000000004540",), [42, 71]),
    ],
)
def test_positions(load, headers, cells, place):
    assert places(load(sites=[("id", *headers), ("A", *cells)])) == place


@sheets
def test_hemispheres_in_a_row_of_units(load):
    assert places(load(sites=[SITES[0], (None, "degrees_north", "degrees_west"), ("A", 42, 71)])) == [42, -71]


@sheets
def test_ends_over_their_names_and_positions(load):
    upper, lower = ("From", None, None, "To", None, None, "Cost"), ("Name", "Lat", "Lon") * 2
    made = load(links=[upper, lower, (*SITES[1], *SITES[2], 5)])
    assert lengths(made) == [AB] and costs(made) == [5] and [node.id for node in made.nodes] == ["A", "B"]


@everywhere
@pytest.mark.parametrize("header", ["Shape_Length", "footage", "monthlyFee", "cost_km"])
def test_an_amount_is_not_dropped_unsaid(load, header):
    with warned(f"'{header}' is not used.*--set columns"):
        assert costs(load(sites=SITES, links=[("from", "to", header), ("A", "B", 5)])) == [AB]


@sheets
def test_a_unit_in_a_title(load):
    links = [("All distances in miles", None, None), ("from", "to", "length"), ("A", "B", 40), ("A", "C", None)]
    assert lengths(load(sites=SITES, links=links)) == [40, 41.456]


@sheets
def test_a_unit_tells_what_a_matrix_holds(load):
    made = load(sites=SITES, m=[("Gbps", "A", "B"), ("A", None, 5), ("B", 7, None)])
    assert [each.traffic for each in made.demands] == [5, 7]
    assert (
        "in mi)" in load(m=[("Distances in miles", None, None), (None, "A", "B"), ("A", 0, 5), ("B", 5, 0)]).readings[0]
    )


@everywhere
def test_two_currencies_that_we_do_not_know(load):
    with pytest.raises(InputError, match="currency is 'TRY'"):
        load(sites=SITES, links=[("from", "to", "cost", "currency"), ("A", "B", 5, "TRY"), ("A", "C", 5, "PHP")])


@everywhere
def test_what_exists_and_what_is_shared(load):
    made = load(sites=SITES, links=[("from", "to", "is_existing", "sharedRisks"), ("A", "B", "yes", "a;b")])
    assert made.links[0].attributes["existing"] and list(made.links[0].attributes["risks"]) == ["a", "b"]
    with warned("'status' is not used"):
        load(sites=SITES, links=[("from", "to", "status"), ("A", "B", "Existing")])
    with warned("a comma does not separate risks"):
        load(sites=SITES, links=[("from", "to", "risks"), ("A", "B", "a, b")])


def test_tables_in_json(tmp_path):
    sites, links = records(SITES), [{"from": "A", "to": "B"}]
    files = write(tmp_path / "sites.json", json.dumps(sites)), write(tmp_path / "links.json", json.dumps(links))
    assert lengths(linkwright.load(*files)) == [AB]
    assert lengths(linkwright.load(write(tmp_path / "net.json", json.dumps({"sites": sites, "links": links})))) == [AB]


def test_a_length_that_does_not_fit_its_line(tmp_path):
    with warned("taken as stated, 34.5, though the line runs 55.6"):
        linkwright.load(geojson(tmp_path, "LineString", [[10, 60], [11, 60]], length=34.5))
    assert lengths(linkwright.load(geojson(tmp_path, "LineString", [[10, 60], [11, 60]], Shape_Leng=1))) == [AB]


def test_x_and_y_that_lie_on_the_map(tmp_path):
    sites = write(tmp_path / "sites.csv", "X,Y,name\n10,60,A\n11,60,B\n")
    with warned("x and y are taken for longitude and latitude"):
        assert lengths(linkwright.load(geojson(tmp_path, "LineString", [[10, 60], [11, 60]]), sites)) == [AB]


def test_a_position_that_another_file_rounds(tmp_path):
    point = geojson(tmp_path, "Point", [10.123456, 60], name="A")
    assert places(linkwright.load(point, write(tmp_path / "a.csv", "id,lon,lat\nA,10.1235,60\n"))) == [60, 10.123456]
    with pytest.raises(InputError, match="lon of 'A'"):
        linkwright.load(point, write(tmp_path / "a.csv", "id,lon,lat\nA,10.13,60\n"))


def test_attributes_in_a_balloon(tmp_path):
    rows = '<tr bgcolor="#D4E4F3">\n<td>Cost</td>\n<td>5</td>\n</tr><tr><td>Length</td><td>&lt;Null&gt;</td></tr>'
    line = "<LineString><coordinates>10,60 11,60</coordinates></LineString>"
    text = f"<kml><Placemark><description><![CDATA[<table>{rows}</table>]]></description>{line}</Placemark></kml>"
    made = linkwright.load(write(tmp_path / "map.kml", text))
    assert lengths(made) == [AB] and costs(made) == [5]


@sheets
def test_a_ditto_mark_is_pointed_out(load):
    with warned('" is read as a site.s name'):
        load(links=[("from", "to", "length"), ("A", "B", 1), ('"', "C", 2)])


@everywhere
def test_a_column_called_risk_is_pointed_out(load):
    links = [("source", "target", "length", "Risk"), ("A", "B", 56, "duct"), ("A", "C", 67, "bridge")]
    with warned("'Risk' is not used.*columns.risks=Risk"):
        load(sites=SITES, links=links)
    assert list(load({"columns.risks": "Risk"}, sites=SITES, links=links).links[0].attributes["risks"]) == ["duct"]
