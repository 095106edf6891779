"""`runs.csv` and `summary.csv`."""

import codecs
import csv
import io
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .scores import FrontGaps, Scores

RUN_COLUMNS = (
    "instance", "algorithm", "seed", "status", "cost", "evaluations", "seconds", "gap", "designs", "hypervolume",
    "lower_bound", "error",
)  # fmt: skip
_STORED = (
    "instance, algorithm, status, cost, evaluations, seconds, lower_bound, error, json_array_length(front) AS designs"
)


def run_rows(database: sqlite3.Connection, scores: Scores) -> Iterator[dict[str, Any]]:
    for place, measure in enumerate(scores.measures):
        for at, run in scores.runs(database, place, _STORED):
            gap = None if math.isnan(scores.gaps[at]) else round(float(scores.gaps[at]), 7)
            volume = round(1 - gap / 100, 9) if gap is not None and isinstance(measure, FrontGaps) else None
            row = dict(run) | {"gap": gap, "hypervolume": volume}
            yield {column: row[column] for column in RUN_COLUMNS}


def csv_bytes(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> bytes:
    content = io.BytesIO()
    text = io.TextIOWrapper(content, "utf-8", newline="", write_through=True)
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_as_text(row[column]) for column in columns] for row in rows)
    # Excel reads UTF-8 only after a byte-order mark, which other programs are better off without.
    return content.getvalue() if content.getvalue().isascii() else codecs.BOM_UTF8 + content.getvalue()


def _as_text(value: Any) -> Any:
    """A spreadsheet would run a name that begins like a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
