"""The `Operator` interface: a function on a batch of genomes, held to its contract."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from .encoding import Encoding, Genomes
from .errors import InputError, PartError, describe, shown, suggest
from .parts import Names, Part, as_names, default_name

if TYPE_CHECKING:
    from .search import Search

Role = Literal["initialisation", "crossover", "mutation", "local-search"]


@dataclass(frozen=True, kw_only=True)
class Operator(Part):
    """A part that makes or changes genomes. Its kind is its role, which fixes its arguments:

        initialisation(count, rng, search)
        crossover(mothers, fathers, rng, search)
        mutation(genomes, rng, search)
        local-search(genomes, rng, search)

    It gets copies, which it may change, and returns one genome per row. What it returns is checked.
    """

    batch: bool = True
    """False if the function takes and returns single genomes; an initialisation then gets no count."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Genomes:
        *inputs, rng, search = arguments
        count = inputs[0] if self.kind == "initialisation" else len(inputs[0])
        inputs = [each.copy() if isinstance(each, np.ndarray) else each for each in inputs]
        try:
            if self.batch:
                return _well_formed(self.function(*inputs, rng, search, **self.settings), count, search.encoding)
            return self._one_by_one(inputs, count, rng, search)
        except (InputError, PartError):
            raise
        except _Malformed as error:
            raise PartError(f"the {self.kind} '{self.name}' returned {error}") from None
        except Exception as error:
            raise PartError(f"the {self.kind} '{self.name}' raised {describe(error)}") from error

    def _one_by_one(self, inputs: list[Any], count: int, rng: np.random.Generator, search: "Search") -> Genomes:
        rows = [()] * count if self.kind == "initialisation" else zip(*inputs, strict=True)
        made = [self.function(*row, rng, search, **self.settings) for row in rows]
        return search.encoding.join([_well_formed(None if one is None else [one], 1, search.encoding) for one in made])


class _Malformed(Exception):
    pass


def _well_formed(output: Any, count: int, encoding: Encoding) -> Genomes:
    genomes = np.asarray(output)
    if genomes.ndim != 2 or genomes.dtype.kind not in "biuf":
        raise _Malformed(f"{shown(output)}, not genomes")
    needed = count, genomes.shape[1] if encoding.width is None else encoding.width
    if genomes.shape != needed:
        raise _Malformed(f"genomes of shape {genomes.shape}, where {needed} was needed")
    with np.errstate(invalid="ignore"):
        typed = np.require(genomes, encoding.dtype, ["C_CONTIGUOUS", "WRITEABLE"])
    if typed is not genomes and not np.array_equal(typed, genomes):
        raise _Malformed(f"values that are not {np.dtype(encoding.dtype)}")
    if fault := encoding.fault(typed):
        raise _Malformed(f"a malformed genome: {fault}")
    return typed


def operator(
    role: Role, name: str | None = None, *, fits: Names, problems: Names = (), batch: bool = True
) -> Callable[[Callable[..., Any]], Operator]:
    """Make a function an operator for the encodings, or kinds of encoding, that `fits` names."""
    if role not in get_args(Role):
        raise ValueError(f"unknown role '{role}'. {suggest(role, get_args(Role))}")

    def record(function: Callable[..., Any]) -> Operator:
        return Operator(
            kind=role,
            name=name or default_name(function),
            function=function,
            fits=as_names(fits),
            problems=as_names(problems),
            batch=batch,
        )

    return record
