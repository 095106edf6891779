"""The `Problem` interface."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from .design import Design, Report
from .errors import nearest, warn
from .instance import Demand, Instance, Link, Node
from .parameters import checked


class Problem(ABC):
    """The rules of a design task, applied to one instance. It knows nothing of genomes or search.

    The keyword-only arguments of a subclass's `__init__` are its parameters, which `--set` gives.
    It raises `InputError` for an instance that lacks what it needs.
    """

    objectives: ClassVar[tuple[str, ...]] = ("cost",)
    """The names of what is minimised."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def check(self, design: Design) -> Report:
        """Judge any design, however wrong, with code that the search does not use."""

    def why_impossible(self) -> str | None:
        """The reason why no valid design exists, where that can be proven quickly."""
        return None

    def failures(self, design: Design) -> dict[str, str]:
        """What the worst single failure of each kind does to a valid design."""
        return {}

    @staticmethod
    def attribute(records: Sequence[Node | Link | Demand], name: str, kind: Any, default: Any) -> list[Any]:
        """Each record's own value of an attribute, checked against a type, or the default where it has none."""
        places = {key: record.place for record in reversed(records) for key in record.attributes if key != name}
        given = any(name in record.attributes for record in records)
        if typo := nearest(name, places, likeness=0.8 if given else 0.55):
            warn(f"{places[typo]}: '{typo}' is not used. Did you mean '{name}'?")
        return [
            checked(kind, record.attributes[name], f"{record.place}: {name}") if name in record.attributes else default
            for record in records
        ]
