"""KML as Google Earth and GIS programs write it, and KMZ, which is KML in a zip file."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import linkwright
from linkwright import InputError, Source, Tables, shown, some, warn

from ..markup import Document, Element, read_xml
from .features import Feature, map_tables

_AREAS = ("Polygon", "Model")
# Each takes far more memory than its few bytes, so a small KMZ could hold too many.
_LIMITS = ("<", "tags", 10_000_000), (",", "commas between coordinates", 20_000_000)
_LOOSE_COMMA = re.compile(r"(?<!\s)\s++,\s*+|,\s++")
_TABLE_ROW = re.compile(r"<tr[^<>]*+>" + r"\s*+<t[dh][^<>]*+>([^<]*+)</t[dh]>" * 2 + r"\s*+</tr>", re.IGNORECASE)
_AMOUNT_IN_TEXT = re.compile(r"\b(cost|price|capex)\b[^\d\n<>]{0,12}\d", re.IGNORECASE)


@linkwright.part("reader", "kml", fits=".kml")
def read_kml(source: Source) -> Tables:
    """A map in KML: points are sites, and paths are candidate links."""
    return _tables(source)


@linkwright.part("reader", "kmz", fits=".kmz")
def read_kmz(source: Source) -> Tables:
    """A map in zipped KML, as Google Earth saves it."""
    name, content = _unpacked(source)
    return _tables(_Member(source.path, source.charset, source.decimal, source.settings, name=name, content=content))


@dataclass(frozen=True, kw_only=True)
class _Member(Source):
    """A file inside the zip file, decoded as any other."""

    name: str
    content: bytes

    def __str__(self) -> str:
        return f"{self.path}, {self.name}"

    def data(self) -> bytes:
        return self.content


def _unpacked(source: Source) -> tuple[str, bytes]:
    """The main file. The others are pictures, or files that it would have to link to."""
    data = source.data()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
            entries = [each for each in entries if not each.filename.startswith("__MACOSX/")]
            if not entries:
                raise InputError(f"{source}: the zip file holds no .kml file")
            main, *others = sorted(entries, key=lambda each: (each.filename != "doc.kml", "/" in each.filename))
            Tables.admit(main.file_size, "bytes", f"{source}, unpacked")
            if main.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without bound
                raise InputError(f"{source}: {main.filename} is packed in a way that KMZ does not allow")
            if others:
                warn(f"{source}: only {main.filename} is read, not {some(each.filename for each in others)}")
            with archive.open(main) as file:
                return main.filename, file.read(main.file_size)  # and no more, whatever the entry really holds
    except InputError:
        raise
    except (zipfile.BadZipFile, ValueError, EOFError, RuntimeError, OSError, zlib.error):
        cause = "it is damaged, cut off, or has a password" if data else "the file is empty"
        raise InputError(f"{source}: not a whole KMZ file: {cause}") from None


def _tables(source: Source) -> Tables:
    place = str(source)
    for mark, what, most in _LIMITS:
        if source.text().count(mark) > most:
            raise InputError(f"{place}: more than the limit of {most:,} {what}")
    document = read_xml(source)
    if document.root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{place}: not KML: it begins with <{document.root.tag}>")
    for link in document.tagged["NetworkLink"][:1]:
        address = link.first("href")
        raise InputError(
            f"{place}, line {link.line}: a NetworkLink to {shown(address.text if address else '')} is refused, since "
            "nothing is fetched. Save the places themselves in a file, and give that."
        )
    headers, placemarks = _display_names(document), document.tagged["Placemark"]
    features = [_feature(each, f"{place}, line {each.line}", headers) for each in placemarks]
    given = {key for feature in features for key in feature.properties}
    if "cost" not in Tables.roles(list(given), "links"):
        _point_out_prices(placemarks, place)
    if "existing" not in map(str.lower, given):
        _point_out_existing(document.tagged["Folder"], place)
    return map_tables(source, features)


def _display_names(document: Document) -> dict[str, str]:
    """Those that tell what a field holds, where its own name is only a code."""
    fields = (*document.tagged["SimpleField"], *document.tagged["Data"]) if document.tagged["displayName"] else ()
    called = {each.attributes.get("name", ""): label.text for each in fields if (label := each.first("displayName"))}
    called = {name: re.sub(r"<[^<>]*+>", "", label).strip() for name, label in called.items()}

    def is_amount(header: str) -> bool:
        return not {"cost", "length"}.isdisjoint(Tables.roles([header], "links"))

    return {name: label for name, label in called.items() if is_amount(label) and not is_amount(name)}


def _point_out_prices(placemarks: list[Element], place: str) -> None:
    for placemark in placemarks:
        description = placemark.first("description")
        if description and (found := _AMOUNT_IN_TEXT.search(description.text)) and placemark.first("LineString"):
            warn(f"{place}, line {description.line}: the {found[1]} in a description is not used. Give it as a field.")
            return


def _point_out_existing(folders: list[Element], place: str) -> None:
    for folder in folders:
        name = next((child.text for child in folder.children if child.tag == "name"), "")
        if re.match(r"existing\b", name, re.IGNORECASE) and folder.first("LineString"):
            warn(
                f"{place}, line {folder.line}: the lines in {shown(name)} are read as candidates. "
                "To keep them at no cost, give them the field 'existing' as yes."
            )
            return


def _feature(placemark: Element, place: str, headers: Mapping[str, str]) -> Feature:
    properties: dict[str, Any] = {}
    for child in placemark.children:
        if child.tag == "name":
            properties.setdefault("name", child.text)
        elif child.tag == "ExtendedData":
            properties.update((headers.get(key, key), value) for key, value in _extended_data(child))
    if not properties.keys() - {"name"} and (description := placemark.first("description")):
        properties = dict(_described(description.text)) | properties
    geometries = list(_geometries(placemark, place))
    return Feature(place, properties, {"type": "GeometryCollection", "geometries": geometries})


def _described(description: str) -> Iterator[tuple[str, str]]:
    """ArcGIS keeps a feature's attributes only as a table in its balloon."""
    for row in _TABLE_ROW.findall(description):
        key, value = (html.unescape(cell).strip() for cell in row)
        if value != "<Null>":
            yield key, value


def _extended_data(parent: Element) -> Iterator[tuple[str, str]]:
    """Untyped, typed by a schema, or in a namespace of the author's own."""
    for child in parent.children:
        if child.tag == "Data":
            value = child.first("value")
            yield child.attributes.get("name", ""), value.text if value else ""
        elif child.children:
            yield from _extended_data(child)
        else:
            yield child.attributes.get("name", child.tag), child.text


def _geometries(parent: Element, place: str) -> Iterator[dict[str, Any]]:
    for child in parent.children:
        if child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries(child, place)
        elif child.tag in _AREAS:
            yield {"type": "Polygon"}
        elif child.tag == "Track":
            fixes = [each.text.split() for each in child.children if each.tag == "coord" and each.text]
            yield {"type": "LineString", "coordinates": _positions(fixes, place)}
        elif child.tag in ("Point", "LineString", "LinearRing") and (listed := child.first("coordinates")):
            tuples = [each.split(",") for each in _LOOSE_COMMA.sub(",", listed.text).split()]
            kind = "MultiPoint" if child.tag == "Point" else "LineString"
            yield {"type": kind, "coordinates": _positions(tuples, place)}


def _positions(tuples: list[list[str]], place: str) -> list[list[float]]:
    positions = []
    for each in tuples:
        try:
            longitude, latitude, *altitude = each
            if len(altitude) > 1:
                raise ValueError
            positions.append([float(longitude), float(latitude)])
        except ValueError:
            wrong = shown(",".join(each))
            raise InputError(f"{place}: {wrong} is not a longitude, a latitude and maybe an altitude") from None
    return positions
