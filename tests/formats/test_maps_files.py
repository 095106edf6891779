"""The formats of maps, and files that are damaged or hostile."""

import json
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from pyogrio import raw
from pyproj import Transformer

import linkwright
from linkwright import InputError
from linkwright.files.limits import LIMITS

SITES = {"Älvdal": (9.1, 48.2), "007": (9.12, 48.21), "Mill": (9.111, 48.203)}
LINES = [
    ("North Road", 1, "bridge;duct", [(9.1, 48.2), (9.105, 48.206), (9.11, 48.207), (9.12, 48.21002)]),
    ("South Road", 0, None, [(9.1, 48.2), (9.11, 48.2), (9.12, 48.21)]),
    ("Lane", None, None, [(9.105, 48.206), (9.11, 48.2)]),
]


def geojson(path, project=lambda x, y: (x, y), **members):
    def feature(kind, coordinates, **properties):
        return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}

    features = [feature("Point", project(*at), name=name) for name, at in SITES.items()]
    features += [feature("LineString", [project(*at) for at in c], name=n, existing=e, risks=r) for n, e, r, c in LINES]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return path


def kml_text(more=""):
    points = "".join(
        f"<Placemark id='p{x}'><name>{name}</name><LookAt><longitude>1</longitude></LookAt>"
        f"<Point><coordinates>{x},{y},0</coordinates></Point></Placemark>"
        for name, (x, y) in SITES.items()
    )
    lines = "".join(
        f"<Placemark><name><![CDATA[{name}]]></name><description>Dug in 1999</description><ExtendedData>"
        f"<Data name='Existing'><displayName>Built?</displayName><value>{existing or ''}</value></Data>"
        f"<SchemaData schemaUrl='#s'><SimpleData name='risks'>{risks or ''}</SimpleData></SchemaData></ExtendedData>"
        "<MultiGeometry><LineString><coordinates>\n"
        + "\n\t".join(f"{x}, {y},420" for x, y in course)
        + "</coordinates></LineString></MultiGeometry></Placemark>"
        for name, existing, risks, course in LINES
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"<Folder><name>Sites</name>{points}</Folder><Folder><Folder>{lines}</Folder></Folder>{more}</Document></kml>"
    )


def kml(path, text=None):
    path.write_text(text or kml_text(), encoding="utf-8")
    return path


def kmz(path, text=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/icon.png", b"")
        archive.writestr("doc.kml", text or kml_text())
    return path


def layers(sites, lines, crs):
    """Through GDAL, into one GeoPackage or two shapefiles."""

    def write(path, layer, geometries, **fields):
        moved = shapely.transform(
            geometries, Transformer.from_crs(4326, crs, always_xy=True).transform, interleaved=False
        )
        kind = geometries[0].geom_type
        raw.write(
            path, shapely.to_wkb(moved), list(fields.values()), list(fields), layer=layer, geometry_type=kind, crs=crs
        )

    write(sites, "sites", shapely.points(list(SITES.values())), name=np.array(list(SITES), object))
    names, existing, risks, courses = zip(*LINES, strict=True)
    fields = {"NAME": np.array(names, object), "existing": np.array(existing, float), "risks": np.array(risks, object)}
    write(lines, "streets", list(map(shapely.LineString, courses)), **fields)
    return list(dict.fromkeys([sites, lines]))


def geopackage(folder):
    return layers(folder / "map.gpkg", folder / "map.gpkg", "EPSG:3857")[0]


def shapefiles(folder):
    return layers(folder / "sites.shp", folder / "streets.shp", "EPSG:25832")


def projected_geojson(folder):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::31467"}}  # its northing comes first
    return geojson(folder / "map.geojson", Transformer.from_crs(4326, 31467, always_xy=True).transform, crs=crs)


@pytest.mark.parametrize(
    "save",
    [lambda at: [kml(at / "map.kml")], lambda at: [kmz(at / "map.KMZ")], lambda at: [geopackage(at)], shapefiles,
     lambda at: [projected_geojson(at)]],
    ids=["kml", "kmz", "gpkg", "shp", "projected geojson"],
)  # fmt: skip
def test_every_format_gives_the_same_instance(tmp_path, save):
    def told(instance):
        return [(x.source, x.target, *map(x.attributes.get, ("name", "existing", "risks"))) for x in instance.links]

    plain, other = linkwright.load(geojson(tmp_path / "plain.geojson")), linkwright.load(*save(tmp_path))
    assert [node.id for node in other.nodes] == [node.id for node in plain.nodes] and len(plain.nodes) == 6
    assert told(other) == told(plain) and told(plain)[0][2:] == ("North Road", True, ["bridge", "duct"])
    assert [x.length for x in other.links] == pytest.approx([x.length for x in plain.links], rel=1e-4)


def test_a_course_survives_convert(cli, tmp_path):
    assert cli("convert", geojson(tmp_path / "map.geojson"), "--out", "instance.json")[0] == 0
    assert linkwright.load("instance.json").digest() == linkwright.load("map.geojson").digest()


def test_a_track_is_a_line(tmp_path):
    fixes = "<when>2020</when><gx:coord>0 0 5</gx:coord><gx:coord>0 1 5</gx:coord>"
    (link,) = linkwright.load(
        kml(tmp_path / "a.kml", f"<kml><Placemark><gx:Track>{fixes}</gx:Track></Placemark></kml>")
    ).links
    assert link.length == pytest.approx(111.195, abs=1e-3)


@pytest.mark.parametrize(("save", "name"), [(kml, "map.kml"), (kmz, "map.kmz")])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kml_text("<NetworkLink><href>other.kml</href></NetworkLink>"), "other.kml.*nothing is fetched"),
        (kml_text().replace("<kml", '<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml'), "XML entities"),
        (kml_text()[:-40], "is it cut off"),
        (kml_text().replace("9.1,48.2,0", "9,1,48,2,0"), "line 2: '9,1,48,2,0' is not a longitude"),
        (kml_text().replace("9.1,48.2,0", "48.2,99.1"), "swapped"),
        (kml_text().replace("9.1,48.2,0", "nan,1"), "must be finite"),
        ("<kml><Document/></kml>", "no points and no lines"),
        ("<html/>", "not KML"),
    ],
    ids=lambda value: value[:16],
)  # fmt: skip
def test_wrong_kml(tmp_path, save, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        linkwright.load(save(tmp_path / name, text))


def test_a_small_kmz_of_too_many_tags(tmp_path):
    with pytest.raises(InputError, match="limit of 10,000,000 tags"):
        linkwright.load(kmz(tmp_path / "map.kmz", kml_text("<a/>" * 10_000_000)))


def test_a_kmz_that_expands_past_the_limit_or_is_damaged(tmp_path, monkeypatch):
    path = kmz(tmp_path / "map.kmz", kml_text(" " * 200_000))
    monkeypatch.setitem(LIMITS, "bytes", 100_000)
    with pytest.raises(InputError, match=r"unpacked: .* more than the limit of 100,000"):
        linkwright.load(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="not a whole KMZ file"):
        linkwright.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"crs": {"type": "link", "properties": {"href": "system.wkt"}}}, "system.wkt.*nothing is fetched"),
        ({"crs": {"type": "name", "properties": {"name": "+init=grids"}}}, "must be an EPSG code"),
        ({"crs": {"type": "name", "properties": {"name": "EPSG:1"}}}, "'EPSG:1' is unknown"),
        ({"type": "Topology"}, "not GeoJSON"),
        ({"features": {}}, "features must be a list"),
        ({"features": [7]}, r"features\[0\]: must be an object"),
        ({"features": [{"type": "Point", "coordinates": [512000, 5340000]}]}, "names no other reference system"),
        ({"features": [{"type": "Point", "coordinates": ["9", "48"]}]}, "must be two or three numbers"),
        ({"features": [{"type": "LineString", "coordinates": [[9, 48]]}]}, "needs two points"),
        ({"features": [{"geometry": {"type": "Curve"}}]}, "'Curve' is not a type of geometry"),
    ],
)  # fmt: skip
def test_wrong_geojson(tmp_path, change, message):
    path = geojson(tmp_path / "map.geojson")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=f"map.geojson.*{message}"):
        linkwright.load(path)


ENDLESS = "WITH RECURSIVE n(fid) AS (SELECT 1 UNION ALL SELECT fid + 1 FROM n) SELECT fid, NULL AS geom FROM n"


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (f"DROP TABLE sites; CREATE VIEW sites AS {ENDLESS}", "'sites' is a view"),
        (f"DROP TABLE gpkg_contents; CREATE VIEW gpkg_contents AS {ENDLESS}", "'gpkg_contents' is a view"),
        ("ALTER TABLE sites ADD COLUMN big AS (zeroblob(900000000))", "computed column"),
        (f"ALTER TABLE sites ADD COLUMN big DEFAULT '{'x' * 150_000}'", "unpacked: .* limit of 400,000"),
        ("UPDATE gpkg_geometry_columns SET srs_id = 0", "layer 'sites': it has no reference system"),
        ("UPDATE gpkg_geometry_columns SET srs_id = -1", "layer 'sites': it has no reference system"),
        ("DROP TABLE gpkg_geometry_columns", "not a whole GeoPackage"),
    ],
    ids=lambda value: value[:24],
)
def test_wrong_geopackages(tmp_path, monkeypatch, script, message):
    monkeypatch.setitem(LIMITS, "bytes", 400_000)
    with closing(sqlite3.connect(path := geopackage(tmp_path))) as database:
        database.executescript(script)
    with pytest.raises(InputError, match=f"map.gpkg.*{message}"):
        linkwright.load(path)


@pytest.mark.parametrize("name", ["other.gpkg", "other.shp"])
def test_a_file_that_only_points_to_another_is_not_followed(tmp_path, name):
    layer = f"<OGRVRTLayer name='map'><SrcDataSource>{geojson(tmp_path / 'map.geojson')}</SrcDataSource></OGRVRTLayer>"
    (tmp_path / name).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with pytest.raises(InputError, match=r"not a (GeoPackage|shapefile)"):
        linkwright.load(tmp_path / name)


@pytest.mark.parametrize("suffix", [".prj", ".shx", ".dbf"])
def test_a_shapefile_without_one_of_its_files(tmp_path, suffix):
    _, streets = shapefiles(tmp_path)
    streets.with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=f"streets{suffix} is missing"):
        linkwright.load(streets)


def test_a_shapefile_that_is_cut_off(tmp_path):
    _, streets = shapefiles(tmp_path)
    streets.write_bytes(streets.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        linkwright.load(streets)


def test_without_the_extra(tmp_path, monkeypatch):
    needing = geopackage(tmp_path), shapefiles(tmp_path)[0], projected_geojson(tmp_path)
    for module in "pyogrio", "pyproj":
        monkeypatch.setitem(sys.modules, module, None)
    for path in needing:
        with pytest.raises(InputError, match=r"needs the extra 'gis': pip install 'linkwright\[gis\]'"):
            linkwright.load(path)
    assert linkwright.load(kmz(tmp_path / "map.kmz")).links


def line_in_kml(path, inside="", folder="Routes"):
    line = f"<Placemark>{inside}<LineString><coordinates>9.1,48.2 9.2,48.2</coordinates></LineString></Placemark>"
    points = "".join(
        f"<Placemark><name>{name}</name><Point><coordinates>{x},48.2</coordinates></Point></Placemark>"
        for name, x in (("A", 9.1), ("B", 9.2))
    )
    path.write_text(f"<kml><Document>{points}<Folder><name>{folder}</name>{line}</Folder></Document></kml>")
    return path


def test_a_price_in_kml_is_used_or_pointed_out(tmp_path):
    field = "<Data name='f1'><displayName><![CDATA[<b>Price</b>]]></displayName><value>70</value></Data>"
    coded = line_in_kml(tmp_path / "a.kml", f"<ExtendedData>{field}</ExtendedData>")
    assert [link.cost for link in linkwright.load(coded).links] == [70]
    with pytest.warns(linkwright.LinkwrightWarning, match="line 1: the Cost in a description is not used"):
        linkwright.load(line_in_kml(tmp_path / "b.kml", "<description>Along the river. Cost: EUR 70</description>"))


def test_a_folder_of_existing_lines_is_pointed_out(tmp_path):
    with pytest.warns(linkwright.LinkwrightWarning, match="'Existing fibre' are read as candidates"):
        linkwright.load(line_in_kml(tmp_path / "a.kml", folder="Existing fibre"))


def test_demands_beside_the_features_are_read_and_a_nested_price_is_pointed_out(tmp_path):
    path = geojson(tmp_path / "a.geojson", demands=[{"from": "Mill", "to": "007", "traffic": 3}])
    assert [(each.source, each.target, each.traffic) for each in linkwright.load(path).demands] == [("Mill", "007", 3)]
    content = json.loads(path.read_text())
    content["features"][-1]["properties"]["tags"] = {"price": 70}
    path.write_text(json.dumps(content))
    with pytest.warns(linkwright.LinkwrightWarning, match="the cost within 'tags' is not used"):
        linkwright.load(path)
