"""The habits of particular tools and trades."""

import json

import pytest

import linkwright
from linkwright import InputError
from recognising import AB, SITES, costs, everywhere, lengths, places, sheets, warned
from spreadsheets import records
from support import write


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
