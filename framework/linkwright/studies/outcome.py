"""A study's folder: the files that are made from its database, and the same from Python."""

import json
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..design import Design
from ..errors import InputError
from ..files import write_atomically
from ..result import Result
from . import findings, wording
from .database import reading
from .scores import Scores
from .spreadsheets import RUN_COLUMNS, csv_bytes, run_rows

FILES = ("report.html", "runs.csv", "summary.csv")


@dataclass(frozen=True, kw_only=True, repr=False)
class Study:
    """What `study` returns. Printed, it is the summary table."""

    folder: Path
    summary: list[dict[str, Any]]
    """The rows of `summary.csv`, one for each arm, the baseline first."""
    warnings: list[str]
    """What the report says must be known to trust it."""
    ran: int
    """How many runs this call made. The rest were in the folder already."""
    _text: str = field(compare=False)

    def __repr__(self) -> str:
        return self._text

    def runs(self) -> list[dict[str, Any]]:
        """The rows of `runs.csv`."""
        with reading(self.folder) as database:
            return list(run_rows(database, Scores(database)))

    def result(self, instance: str, algorithm: str, seed: int) -> Result:
        """One run's whole result, with its designs."""
        with reading(self.folder) as database:
            query = "SELECT result, error FROM current_runs WHERE (instance, algorithm, seed) = (?, ?, ?)"
            run = database.execute(query, [instance, algorithm, seed]).fetchone()
        if run is None or run["result"] is None:
            cause = f"crashed: {run['error']}" if run else "is not in the study"
            raise InputError(f"the run of '{algorithm}' on '{instance}' with seed {seed} {cause}")
        content = json.loads(zlib.decompress(run["result"]))
        del content["format"], content["version"]
        content["algorithm"]["name"], content["instance"]["name"] = algorithm, instance
        return Result(**content | {"designs": [Design(**design) for design in content["designs"]]})


def publish(folder: Path, ran: int = 0) -> Study:
    """Write the tables and the report, from the database alone."""
    from .report import report

    with reading(folder) as database:
        scores = Scores(database)
        lines = findings.lines(scores, findings.distinct(scores))
        cautions = list(findings.cautions(database, scores, lines))
        write_atomically(folder / "runs.csv", csv_bytes(RUN_COLUMNS, run_rows(database, scores)))
    summary = [line.to_dict() for line in lines]
    write_atomically(folder / "summary.csv", csv_bytes(list(summary[0]), summary))
    write_atomically(folder / "report.html", report(scores, lines, cautions).encode())
    text = f"{scores.study['title']}: {wording.extent(scores)}\n\n{wording.summary_table(lines)}"
    return Study(folder=folder, summary=summary, warnings=cautions, ran=ran, _text=text)
