"""A design, and what a checker says of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from typing import Any

from .instance import Instance, Link

_Along = Callable[[Sequence[str], Sequence[int] | None], list[int]]


@dataclass(frozen=True, kw_only=True)
class Design:
    """What to build, in the shape of the result file. Each problem adds its own keys to the entries."""

    objectives: dict[str, float] = field(default_factory=dict)
    """An engine may leave them out: a result holds the checker's."""
    links: list[dict[str, Any]]
    """The links to buy, each with `source` and `target`, and where the pair has parallel links, a `key`."""
    nodes: list[dict[str, Any]] = field(default_factory=list)
    """The sites that get equipment, each with `id`."""
    routes: list[dict[str, Any]] | None = None
    """One per demand, in order, each with `source`, `target` and `paths`. None where routes follow from the links."""

    @property
    def cost(self) -> float:
        if "cost" not in self.objectives:
            raise KeyError("cost is not among this design's objectives; linkwright.check(instance, design) gives it")
        return self.objectives["cost"]

    def hops(self) -> Iterator[list[list[int]]]:
        """For each route and each of its paths, the places in `links` of the links that it takes."""
        along = self.hop_numbering()
        for route in self.routes or ():
            numbered = []
            for path, keys in zip_longest(route["paths"], route.get("keys", ())):
                try:
                    numbered.append(along(path, keys))
                except KeyError:  # a problem's routes may have steps that need no link
                    numbered.append(_built_only(along, path, keys))
            yield numbered

    def hop_numbering(self) -> _Along:
        """A function from a path and its keys, or None, to the place of each hop's link in `links`.

        It raises `KeyError` for a link that is not there. It is quick, for designs with millions of hops.
        """
        keyed: dict[tuple[str, str, int], int] = {}
        onward: dict[str, dict[str, int]] = {}
        for at, link in enumerate(self.links):
            a, b, key = link["source"], link["target"], link.get("key", 0)
            keyed[a, b, key] = keyed[b, a, key] = at
            if not key:
                onward.setdefault(a, {})[b] = onward.setdefault(b, {})[a] = at

        def along(path: Sequence[str], keys: Sequence[int] | None) -> list[int]:
            if keys:
                return [keyed[hop] for hop in zip(path, path[1:], keys, strict=False)]
            return [onward[a][b] for a, b in pairwise(path)]

        return along

    def to_dict(self) -> dict[str, Any]:
        content = {"objectives": self.objectives, "links": self.links, "nodes": self.nodes}
        return content if self.routes is None else content | {"routes": self.routes}


def _built_only(along: _Along, path: Sequence[str], keys: Sequence[int] | None) -> list[int]:
    links = []
    for at in range(len(path) - 1):
        with suppress(KeyError):
            links += along(path[at : at + 2], keys and keys[at : at + 1])
    return links


@dataclass(frozen=True, kw_only=True)
class Report:
    """A checker's verdict. It is true when the design is valid."""

    faults: list[str] = field(default_factory=list)
    """Each rule that is broken, and where."""
    objectives: dict[str, float] = field(default_factory=dict)
    """As the checker computed them."""
    measures: dict[str, float] = field(default_factory=dict)
    """Each installed measure of a design that keeps the problem's rules. `linkwright.check` fills it."""
    facts: dict[str, str] = field(default_factory=dict)
    """Lines for the summary, such as the cost of the links."""
    failures: dict[str, str] = field(default_factory=dict)
    """What the worst single failure of each kind cuts. Only `check` fills it."""
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """By title, rows with the same keys, such as each flow's delay. `check` prints them. None is an empty cell."""

    @property
    def valid(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.valid


def existing_links(instance: Instance) -> list[Link]:
    if "_existing" not in vars(instance):
        vars(instance)["_existing"] = [link for link in instance.links if link.attributes.get("existing")]
    return vars(instance)["_existing"]  # type: ignore[no-any-return]


def left_out(design: Design, instance: Instance) -> list[Link]:
    """The existing links that the design does not list."""
    if not (existing := existing_links(instance)):
        return []
    listed = {(frozenset((each["source"], each["target"])), str(each.get("key", 0))) for each in design.links}
    return [link for link in existing if (frozenset((link.source, link.target)), str(link.key)) not in listed]


def with_existing(design: Design, instance: Instance) -> Design:
    """A search need not list the existing links that it has no use for."""
    missing = [
        {"source": link.source, "target": link.target} | ({"key": link.key} if link.key else {})
        for link in left_out(design, instance)
    ]
    return replace(design, links=[*design.links, *missing]) if missing else design
