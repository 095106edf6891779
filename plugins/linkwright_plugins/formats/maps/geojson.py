"""GeoJSON, with the nodes and spans of the Open Fibre Data Standard."""

import re
from collections.abc import Iterator
from typing import Any

import linkwright
from linkwright import InputError, Source, Tables, shown

from .features import Feature, map_tables
from .reference_systems import to_degrees
from .shapes import Transform

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "GeometryCollection", "Polygon", "MultiPolygon")
_MEMBERS = ("features", "bbox", "crs", "geometry", "geometries", "coordinates", "properties")
_SYSTEM = re.compile(r"(EPSG|ESRI)[:/]+(?:[\d.]*[:/])?(\d{1,9})$", re.IGNORECASE)


@linkwright.part("reader", "geojson", fits=(".geojson", ".json"))
def read_geojson(source: Source) -> Tables | None:
    """A map in GeoJSON: points are sites, and lines are candidate links."""
    content = source.json()
    kind = content.get("type") if isinstance(content, dict) else None
    if kind not in ("FeatureCollection", "Feature", *_GEOMETRIES):
        if source.path.suffix.lower() == ".json":
            return None
        raise InputError(f'{source}: not GeoJSON: it lacks "type": "FeatureCollection"')
    features = content.get("features") if kind == "FeatureCollection" else [content]
    if not isinstance(features, list):
        raise InputError(f"{source}: features must be a list, not {shown(features)}")
    transform, planar = _transform(source, content.get("crs")), content.get("planar") is True
    tables = map_tables(source, _features(str(source), features), transform=transform, planar=planar)
    others = {key: value for key, value in content.items() if key not in _MEMBERS}
    tables.graph = {key: value for key, value in others.items() if isinstance(value, list | dict)}  # demands, perhaps
    if "problem" in content and isinstance(content.get("name"), str):  # a GIS puts the name of a layer there
        tables.name = content["name"]
    return tables


def _features(file: str, features: list[Any]) -> Iterator[Feature]:
    for number, feature in enumerate(features):
        place = f"{file}, features[{number}]"
        if not isinstance(feature, dict):
            raise InputError(f"{place}: must be an object, not {shown(feature)}")
        properties = feature.get("properties") or {}
        if not isinstance(properties, dict):
            raise InputError(f"{place}: properties must be an object, not {shown(properties)}")
        geometry = feature if feature.get("type") in _GEOMETRIES else feature.get("geometry")
        yield Feature(place, properties, geometry, feature.get("id"))


def _transform(source: Source, crs: Any) -> Transform | None:
    """The standard allows only WGS 84, but a GIS still writes the member `crs` of its first edition."""
    if crs is None:
        return None
    said = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(said, dict) and "href" in said:
        raise InputError(
            f"{source}: crs is a link to {shown(said['href'])}, and nothing is fetched. Name an EPSG code."
        )
    name = str(said.get("name", f"EPSG:{said.get('code')}") if isinstance(said, dict) else crs)
    if name.endswith(("CRS84", "CRS84h")):
        return None
    if not (code := _SYSTEM.search(name[-100:])):
        raise InputError(f"{source}: the reference system must be an EPSG code, not {shown(crs)}")
    return None if code[2] in ("4326", "4979") else to_degrees(f"{code[1].upper()}:{code[2]}", str(source))
