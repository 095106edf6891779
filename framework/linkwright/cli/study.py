"""The command `study`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..errors import InputError
from .commands import PluginFiles, app
from .terminal import say, say_table

_INTERRUPTED = "Interrupted. Finished runs are kept, and the same command does the rest."


@app.command()
def study(
    file: Annotated[Path, Argument(metavar="STUDY.toml", help="The instances, seeds, budget and algorithms.")],
    out: Annotated[Path | None, Option(metavar="FOLDER", help="Where the runs and the report go.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at a time, one core each.  [default: all]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Check the study and list its arms; run nothing.")] = False,
    plugins: PluginFiles = None,
) -> None:
    """Compare algorithms, or find which parts of one matter."""
    if dry_run:
        _list_arms(file)
        return
    if out is None:
        raise InputError("study needs --out FOLDER, for its runs and its report")
    from ..studies import running

    try:
        with _progress_bar() as show:
            done, interrupted = running.study(file, out, jobs=jobs, scheduler=scheduler, on_progress=show), False
    except running.StudyInterrupted as interruption:
        done, interrupted = interruption.study, True
    except KeyboardInterrupt:
        say(_INTERRUPTED, error=True)
        raise typer.Exit(130) from None
    say(f"{done}\n")
    say(f"Runs made: {done.runs_made:,}. Wrote {out / 'report.html'}, runs.csv and summary.csv.")
    if interrupted:
        say(_INTERRUPTED, error=True)
    raise typer.Exit(130 if interrupted else 0 if any(arm["valid"] for arm in done.summary) else 1)


def _list_arms(file: Path) -> None:
    from ..studies.plan import read_plan

    plan = read_plan(file)
    say_table([("Instance", ""), *((name, case.instance.summary()) for name, case in plan.cases.items())])
    say()
    say_table([("Arm", ""), *((name, arm.change) for name, arm in plan.arms.items())])
    if plan.kept:
        say(f"\nKept in every arm, for want of a neutral part: {', '.join(plan.kept)}")
    say(f"\nRuns in all: {sum(1 for _ in plan.runs()):,}")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.MofNCompleteColumn(), "runs,", bars.TimeRemainingColumn(), "left"
    # Arms differ in speed, so the time left must not go by the last half minute alone.
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, speed_estimate_period=86_400
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
