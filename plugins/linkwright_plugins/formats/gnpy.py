"""GNPy's topology JSON: sites are ROADMs, and links the chains of fibres and amplifiers between them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import linkwright
from linkwright import InputError, Row, Source, Tables, warn
from linkwright.errors import nearest, shown, some, suggest
from linkwright.graphs import renamed
from linkwright.tables import amount, site_name

from .native import rows_of

_KINDS = {
    kind.lower(): kind
    for kind in ("Roadm", "Transceiver", "Fiber", "RamanFiber", "Edfa", "Multiband_amplifier", "Fused")
}
_PER_KM = {"km": 1, "m": 1000}


@linkwright.part("reader", "gnpy", fits=".json")
def read_gnpy(source: Source) -> Tables | None:
    """An optical network in GNPy's JSON."""
    content = source.json()
    if isinstance(content, dict):
        content = content.get("gnpy-network-topology:topology", content)
    if not isinstance(content, dict) or not isinstance(content.get("elements"), list) or "format" in content:
        return None
    elements: dict[str, Row] = {}
    for row in rows_of(source, content, "elements"):
        if elements.setdefault(uid := site_name(row, "uid"), row) is not row:
            raise InputError(f"{row.place}: the uid '{uid}' is used twice, first at {elements[uid].place}")
    kinds = {uid: _kind(row) for uid, row in elements.items()}
    sites = _sites({uid: row for uid, row in elements.items() if kinds[uid] == "Roadm"})
    if not sites:
        raise InputError(f"{source}: no element is a Roadm, so there are no sites")
    if "connections" not in content:
        raise InputError(f"{source}: 'connections' is missing")
    onward = defaultdict(list)
    for row in rows_of(source, content, "connections"):
        start, end = site_name(row, "from_node"), site_name(row, "to_node")
        if start not in elements or end not in elements:
            uid = end if start in elements else start
            guess = nearest(uid[:200], elements, likeness=0)
            raise InputError(f"{row.place}: {shown(uid)} is no element's uid. The nearest is '{guess}'.")
        onward[start].append(end)
    links = [
        Row(
            elements[chain[1]].place,
            {
                "source": sites[chain[0]].values["id"],
                "target": sites[chain[-1]].values["id"],
                "length": math.fsum(_kilometres(elements[uid]) for uid in chain if kinds[uid].endswith("Fiber")),
            },
        )
        for chain in _chains(onward, kinds, elements)
    ]
    return Tables(nodes=list(sites.values()), links=links)


def _kind(element: Row) -> str:
    if (kind := str(element.values.get("type"))) in _KINDS.values():
        return kind
    kind = kind.rpartition(":")[2].strip()  # the YANG form has a prefix
    if kind.lower() not in _KINDS:
        raise InputError(f"{element.place}: unknown type {shown(kind)}. {suggest(kind[:200], _KINDS.values())}")
    return _KINDS[kind.lower()]


def _inner(values: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return inner if isinstance(inner := values.get(key), dict) else {}


def _sites(roadms: Mapping[str, Row]) -> dict[str, Row]:
    """A site is called by its city, unless that has several. Its uid finds it too."""
    locations = {uid: _inner(_inner(row.values, "metadata"), "location") for uid, row in roadms.items()}
    cities = {uid: str(location.get("city") or uid).strip() or uid for uid, location in locations.items()}
    uses = Counter([*cities.values(), *(uid for uid in roadms if uid != cities[uid])])
    points = {uid: renamed({k: x.get(k) for k in ("longitude", "latitude")}, "sites") for uid, x in locations.items()}
    unplaced = all(not value for point in points.values() for value in point.values())  # GNPy's default is 0, 0
    sites = {}
    for uid, row in roadms.items():
        names = {"id": cities[uid], "alias": uid} if uses[cities[uid]] == 1 and cities[uid] != uid else {"id": uid}
        sites[uid] = Row(row.place, names if unplaced else names | points[uid])
    return sites


def _chains(
    onward: Mapping[str, list[str]], kinds: Mapping[str, str], elements: Mapping[str, Row]
) -> Iterator[list[str]]:
    """Each way from a ROADM to the next."""
    passed: set[str] = set()
    used: set[str] = set()
    for start in (uid for uid, kind in kinds.items() if kind == "Roadm"):
        for chain in ([start, first] for first in dict.fromkeys(onward.get(start, ()))):
            while kinds[uid := chain[-1]] not in ("Roadm", "Transceiver") and uid in onward:
                if uid in passed or (len(onward[uid]) > 1 and len(set(onward[uid])) > 1):
                    raise InputError(f"{elements[uid].place}: ways meet or part at '{uid}', which is not a Roadm")
                passed.add(uid)
                chain.append(onward[uid][0])
            if kinds[chain[-1]] == "Roadm":
                used.update(chain)
                yield chain
    if loose := [uid for uid, kind in kinds.items() if kind.endswith("Fiber") and uid not in used]:
        warn(f"{elements[loose[0]].place}: fibres that do not join two Roadms are left out: {some(loose)}")


def _kilometres(fibre: Row) -> float:
    parameters = _inner(fibre.values, "params")
    as_text = isinstance(parameters.get("length"), str)  # as in the YANG form
    length = amount(Row(fibre.place, renamed(parameters, "links") if as_text else parameters), "length")
    if length is None:
        raise InputError(f"{fibre.place}: the fibre's params have no length")
    if (units := str(parameters.get("length_units", "km")).strip().lower()) not in _PER_KM:
        raise InputError(f"{fibre.place}: length_units must be km or m, not {shown(units)}")
    return length / _PER_KM[units]
