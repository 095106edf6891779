"""The axes of a front, and which of its designs stand for the rest."""

import numpy as np
from numpy.typing import NDArray

from linkwright import Result


def values(result: Result) -> NDArray[np.float64]:
    """A row for each design, of its first two objectives. With one objective, the second is the design's number."""
    return np.array([[*design.objectives.values(), at][:2] for at, design in enumerate(result.designs, 1)], float)


def axis_names(result: Result) -> list[str]:
    return [*result.design.objectives, "design"][:2]


def is_logarithmic(column: NDArray[np.float64]) -> bool:
    return bool(column.min() > 0 and column.max() > 8 * column.min())


def knee(result: Result) -> int:
    """The design nearest to the ideal corner of the plot, other than the two at the ends if there is another."""
    distances = np.hypot(*_as_plotted(result).T)[1:-1]
    return 1 + int(distances.argmin()) if len(distances) else 0


def spread(result: Result, count: int) -> list[int]:
    """At most so many designs, evenly along the plot, with both ends."""
    if len(result.designs) <= count:
        return list(range(len(result.designs)))
    along = np.hypot(*np.diff(_as_plotted(result), axis=0, prepend=0).T).cumsum()
    return sorted(set(np.searchsorted(along, np.linspace(along[0], along[-1], count)).tolist()))


def _as_plotted(result: Result) -> NDArray[np.float64]:
    columns = [np.log(column) if is_logarithmic(column) else column for column in values(result).T]
    return np.column_stack([(column - column.min()) / (np.ptp(column) or 1) for column in columns])
