"""The `Encoding` and `Evaluator` interfaces."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import PartError, shown
from ..model.design import Design
from .outline import Outline

Genomes = NDArray[Any]
"""A batch of genomes, one per row."""


class Scores(NamedTuple):
    objectives: NDArray[np.float64]
    """A row per genome and a column per objective."""
    violation: NDArray[np.float64]
    """How far each genome is from valid; 0 if it is valid."""


class Encoding(ABC):
    """How a genome stands for a design. It is made from a problem, and does not know which engine runs."""

    kind: ClassVar[str] = ""
    """The family whose operators fit. `"bits"` promises rows of 0 and 1 in the default `dtype`."""
    dtype: ClassVar[type[np.generic]] = np.uint8
    decodes_misses: ClassVar[bool] = False
    """`decode` also takes a genome with a violation, so a search that finds nothing valid can show its nearest miss."""
    repairs: ClassVar[bool] = False
    """A genome's design may have links that `links_of` does not show, so measures need it decoded."""
    width: int | None
    """The length of every genome. None if lengths vary; shorter rows of a batch then end in -1."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    @abstractmethod
    def decode(self, genome: NDArray[Any]) -> Design:
        """The design that a genome with no violation stands for."""

    def encode(self, design: Design) -> NDArray[Any]:
        """A genome for a valid design. With it, another algorithm's designs can seed a search."""
        raise NotImplementedError

    def links_of(self, genomes: Genomes) -> NDArray[np.bool_]:
        """A boolean for each of `instance.links`, in a row for each genome. With `from_links`, link operators fit."""
        raise NotImplementedError

    def from_links(self, genomes: Genomes | None, links: NDArray[np.bool_], rng: np.random.Generator) -> Genomes:
        """A genome for each row of links: the one in the same row, changed as little as may be, or else a new one."""
        raise NotImplementedError

    def outlines(self, genomes: Genomes) -> Iterator[Outline]:
        """Each valid genome's design, without scratch space. With it, no compiled measure needs a decoded design."""
        raise NotImplementedError

    def keys(self, genomes: Genomes) -> Sequence[Hashable]:
        """A value per genome that is equal for duplicates."""
        return [(row if self.width is not None else np.trim_zeros(row + 1, "b")).tobytes() for row in genomes]

    def fault(self, genomes: Genomes) -> str | None:
        """What is malformed in a batch of the right shape and type. Kernels trust whatever passes here."""
        if self.kind == "bits" and genomes.size and genomes.max() > 1:
            return "a value other than 0 or 1"
        return None

    def join(self, batches: Sequence[Genomes]) -> Genomes:
        """Several batches as one."""
        if self.width is not None:
            return np.concatenate(batches)
        joined = np.full((sum(map(len, batches)), max(batch.shape[1] for batch in batches)), -1, self.dtype)
        row = 0
        for batch in batches:
            joined[row : row + len(batch), : batch.shape[1]] = batch
            row += len(batch)
        return joined


def shows_links(encoding: Any) -> bool:
    """Whether an encoding, or its class, has opted in to operators on links."""
    kind = encoding if isinstance(encoding, type) else type(encoding)
    methods = [getattr(kind, name, None) for name in ("links_of", "from_links")]
    return not {*methods} & {None, Encoding.links_of, Encoding.from_links}


class Evaluator(ABC):
    """Scores genomes. It is made from an encoding, and may be called from several threads at once.

    It counts nothing and keeps nothing: `Search.evaluate` wraps it for that.
    """

    def __init__(self, encoding: Any) -> None:
        self.encoding = encoding

    @abstractmethod
    def __call__(self, genomes: Genomes, search: Any) -> Scores:
        """The objectives and violation of each row. With `search.run` it can nest another algorithm."""


def shaped(batch: Any, encoding: Encoding, blame: str, count: int | None = None) -> Genomes:
    """The batch as an array of the encoding's width and type. `blame` begins the message if it is no such thing."""
    try:
        genomes = np.asarray(batch)
    except ValueError:
        raise PartError(f"{blame} genomes of unequal lengths; pad the shorter ones with -1") from None
    if genomes.ndim != 2 or genomes.dtype.kind not in "biuf":
        raise PartError(f"{blame} {shown(batch)}, not genomes in rows")
    needed = len(genomes) if count is None else count, genomes.shape[1] if encoding.width is None else encoding.width
    if genomes.shape != needed:
        raise PartError(f"{blame} genomes of shape {genomes.shape}, where {needed} was needed")
    if genomes.dtype == encoding.dtype and genomes.flags.carray:
        return genomes
    with np.errstate(invalid="ignore"):
        typed = genomes.astype(encoding.dtype, order="C")
    if not np.array_equal(typed, genomes):
        raise PartError(f"{blame} values that are not {np.dtype(encoding.dtype)}")
    return typed


def well_formed(batch: Any, encoding: Encoding, blame: str, count: int | None = None) -> Genomes:
    """As `shaped`, and fit for kernels, which check nothing."""
    genomes = shaped(batch, encoding, blame, count)
    if len(genomes) and (fault := encoding.fault(genomes)):
        raise PartError(f"{blame} a malformed genome: {fault}")
    return genomes
