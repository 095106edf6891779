"""What a reader must know to trust a study."""

import json
import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import some
from .findings import Line, alike, distinct
from .scores import Scores
from .statistics import units_needed
from .wording import counts

_MOST_MESSAGES = 5


def cautions(database: sqlite3.Connection, scores: Scores, overall: Sequence[Line]) -> Iterator[str]:
    counted = distinct(scores)
    if (done := int((~np.isnan(scores.valid)).sum())) < scores.planned:
        yield f"Only {done:,} of {scores.planned:,} runs are done. Run the study again to finish it."
    yield from _messages(database, "error", "current_runs", "crashed")
    yield from _messages(database, "said.value", "current_runs, json_each(warnings) AS said", "gave a warning")
    for group in alike(scores, counted):
        names = [f"'{overall[arm].name}'" for arm in group]
        yield (
            f"{', '.join(names[:-1])} and {names[-1]} behave identically: in every run they reach the same designs by "
            "the same steps. What sets them apart is unused, or has no effect on these instances at this budget."
        )
    if any(line.versus and line.versus.verdict == "cannot tell" for line in overall):
        needed, others = units_needed(len(overall) - 1), counts(len(overall) - 1, "arm")
        several = "instances, since with several the instance is the unit. The report also tests each instance alone"
        unit = several if len(counted) > 1 else "seeds"
        yield f"Too few runs: the study cannot tell. To test {others} against the baseline takes {needed} {unit}."
    if not scores.study["time"] and not scores.study["evaluations"] and len(overall) > 1:
        yield "The study sets neither evaluations nor time, so each arm ran on its own budget, and these are not equal."
    if copies := [each["name"] for at, each in enumerate(scores.instances) if at not in counted]:
        yield f"Copies of an earlier instance count only once in the summary: {some(copies)}."
    tried = (~np.isnan(scores.valid)).any(axis=(1, 2))
    if unsolved := [each["name"] for at, each in enumerate(scores.instances) if tried[at] and not scores.measures[at]]:
        yield f"No run found a valid design for {some(unsolved)}. That lowers the valid shares, and gives no gaps."


def _messages(database: sqlite3.Connection, column: str, source: str, verb: str) -> Iterator[str]:
    query = f"""SELECT {column}, count(*), json_group_array(DISTINCT algorithm), count(*) OVER () FROM {source}
        WHERE {column} NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {_MOST_MESSAGES}"""
    kinds = 0
    for message, count, arms, kinds in database.execute(query):  # noqa: B007
        yield f"{counts(count, 'run')} of {some(f'{name!r}' for name in sorted(json.loads(arms)))} {verb}: {message}"
    if kinds > _MOST_MESSAGES:
        yield f"Other runs {verb} with {counts(kinds - _MOST_MESSAGES, 'more message')}; runs.sqlite has them."
