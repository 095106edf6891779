"""What a run returns, and its file."""

from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ..errors import InputError, PartError, suggest
from ..files.json_layout import plain
from ..files.source import PathLike, Source, refuse_other_format
from .design import Design
from .instance import Instance
from .parameters import describe_error

FORMAT = "linkwright-result"
VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "not-found"]


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredResult:
    """What a result file holds. `Result` adds the writing of files, which needs checkers and plugins."""

    problem: str
    status: Status
    designs: list[Design]
    """Only valid designs: one, or a front sorted by its first objective."""
    lower_bound: float | None = None
    reason: str | None = None
    """Why there is no design."""
    seed: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    budget: dict[str, Any] = field(default_factory=dict)
    algorithm: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    instance: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    history: list[dict[str, float]] = field(default_factory=list)
    """Each improvement of the first objective: `evaluations`, `seconds` and `best`."""
    details: dict[str, Any] = field(default_factory=dict)
    """Whatever else the engine recorded."""
    _solved: Instance | None = field(default=None, compare=False)
    """The instance itself, which pictures need and the file leaves out."""

    def __repr__(self) -> str:
        found = self.designs[0].objectives if self.designs else self.reason
        return f"<Result {self.status}: {found}>"

    @property
    def design(self) -> Design:
        """The best design; of a front, the first."""
        if not self.designs:
            raise LookupError(f"the result holds no design: {self.reason or self.status}")
        return self.designs[0]

    def best(self, objective: str, /, **limits: float) -> Design:
        """The design that is least in one objective, among those within limits: `best("cost", delay=0.2)`."""
        known = self.design.objectives
        for name in (objective, *limits):
            if name not in known:
                raise InputError(f"unknown objective '{name}'. {suggest(name, known)}")
        within = self.designs
        for name, limit in limits.items():
            least = min(design.objectives[name] for design in within)
            within = [design for design in within if design.objectives[name] <= limit + 1e-9 * abs(limit)]
            if not within:
                raise LookupError(f"no design has a {name} of {limit:.10g} or less; the least is {least:.10g}")
        return min(within, key=lambda design: design.objectives[objective])

    @property
    def gap(self) -> float | None:
        """How far above the optimum the design can be at most: (cost - lower bound) / lower bound."""
        if not self.designs or self.lower_bound is None:
            return None
        excess = next(iter(self.design.objectives.values())) - self.lower_bound
        if excess <= 0:
            return 0.0
        return excess / self.lower_bound if self.lower_bound > 0 else None

    def to_dict(self) -> dict[str, Any]:
        """The content of a result file."""
        content = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "_solved"}
        designs = [design.to_dict() for design in content.pop("designs")]
        return {"format": FORMAT, "version": VERSION, **content, "designs": designs}

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Open a result file. Its designs are as stored; `check` says whether they are valid."""
        content = _ResultFile(Path(path)).json()
        refuse_other_format(content, FORMAT, VERSION, str(path))
        try:
            stored = _StoredResult.model_validate(content).model_dump()
        except ValidationError as error:
            raise InputError(f"{path}: {describe_error(error)}") from None
        stored["designs"] = [Design(**design) for design in stored["designs"]]
        return cls(**stored)


class _ResultFile(Source):
    """The routes of very many demands can outgrow the limit on inputs, and what we wrote must open again."""

    def data(self) -> bytes:
        with suppress(OSError):
            if self.path.is_file():  # a pipe can be read only once
                with self.path.open("rb") as file:
                    if FORMAT.encode() in file.read(100):
                        return self.path.read_bytes()
        return super().data()


def storable(design: Design) -> Design:
    """An engine's design in plain values, if it has the shape that a result file gives it."""
    if isinstance(design.routes, list) and design.routes and all(map(_is_plain_route, design.routes)):
        return replace(storable(replace(design, routes=None)), routes=design.routes)
    content = plain(design.to_dict()) | {"objectives": {}}
    try:
        _StoredDesign.model_validate(content)
    except ValidationError as error:
        raise PartError(f"the algorithm returned a malformed design: {describe_error(error)}") from None
    return Design(**content | {"objectives": design.objectives})


def _is_plain_route(route: Any) -> bool:
    """Such need no copy, which for a million would take seconds and much memory."""
    if type(route) is not dict or tuple(route) != ("source", "target", "paths") or type(route["paths"]) is not list:
        return False
    walks = [route["source"], route["target"]], *route["paths"]
    return all(type(walk) is list and set(map(type, walk)) == {str} for walk in walks)


class _Stored(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _StoredNode(_Stored, extra="allow"):
    id: str


class _StoredLink(_Stored, extra="allow"):
    source: str
    target: str


class _StoredRoute(_StoredLink):
    paths: list[list[str]]


class _StoredDesign(_Stored):
    objectives: dict[str, float] = {}
    links: list[_StoredLink]
    nodes: list[_StoredNode] = []
    routes: list[_StoredRoute] | None = None


class _StoredResult(_Stored):
    problem: str
    status: Status
    designs: list[_StoredDesign]
    lower_bound: float | None = None
    reason: str | None = None
    seed: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    budget: dict[str, Any] = {}
    algorithm: dict[str, Any] = {}
    parameters: dict[str, Any] = {}
    instance: dict[str, Any] = {}
    versions: dict[str, str] = {}
    history: list[dict[str, float]] = []
    details: dict[str, Any] = {}
