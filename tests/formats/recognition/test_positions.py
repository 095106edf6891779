"""Positions."""

import math

import networkx as nx
import pytest

import linkwright
from linkwright import InputError
from recognising import AB, AC, SITES, everywhere, lengths, places, sheets, warned
from spreadsheets import GRAPHS
from support import write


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
