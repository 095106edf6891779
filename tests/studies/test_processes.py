"""Studies in real processes: killed, interrupted, doubled, and with runs that take their process down."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

import linkwright
from studying import RUNS, SMALL, gated_study, rows, running, started, until
from support import command, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def stored(folder):
    with closing(sqlite3.connect(folder / "runs.sqlite")) as database:
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]


def ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_study_does_only_the_missing_runs(tmp_path, study):
    line, out = [*gated_study(tmp_path), "--jobs", 2], tmp_path / "out"
    with running("linkwright", *line) as first:
        until(lambda: len(started(tmp_path)) > RUNS // 2 and len(started(tmp_path)) - stored(out) <= 2)
        with pytest.raises(linkwright.InputError, match="another study is running in this folder"):
            study({"instances": SMALL, "algorithms": "ch1"})
        first.send_signal(signal.SIGKILL)
    until(lambda: all(ended(pid) for pid, _ in started(tmp_path)), 10)
    kept, before = stored(out), len(started(tmp_path))
    assert RUNS // 2 - 1 <= kept <= RUNS // 2

    (tmp_path / "gate").unlink()
    second = command(*line)
    assert second.returncode == 0 and f"Runs made: {RUNS - kept}." in second.stdout
    assert len(started(tmp_path)) - before == RUNS - kept

    linkwright.register(tmp_path / "gated.py")
    assert study(tmp_path / "study.toml", "unbroken").runs_made == RUNS
    assert rows(out) == rows(tmp_path / "unbroken") and len(rows(out)) == RUNS


def test_ctrl_c_reports_the_runs_so_far(tmp_path):
    line, out = [*gated_study(tmp_path), "--jobs", 1], tmp_path / "out"
    with running("linkwright", *line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        until(lambda: len(started(tmp_path)) > RUNS // 2 and stored(out) == RUNS // 2)
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=60)
    assert process.returncode == 130 and "Traceback" not in errors and "lshga mutation=first-off" in printed
    assert len(rows(out)) == RUNS // 2 and f"Only 8 of {RUNS} runs" in (out / "report.html").read_text("utf-8")


def test_a_script_with_its_own_operators_of_which_one_kills_its_process(tmp_path):
    script = f"""
import os, linkwright

def talks(genome, rng, search):
    print("on the standard output", end="\\r")
    return genome

def dies(genome, rng, search):
    os._exit(7)

arms = {{each.__name__: {{"extends": "lshga", "mutation": each}} for each in (dies, talks)}}
table = {{"instances": {str(SMALL)!r}, "seeds": 1, "evaluations": 100, "algorithms": arms}}
done = linkwright.study(table, "out", jobs=1)
print([(run["status"], run["error"]) for run in done.runs()])
"""
    line = [sys.executable, write(tmp_path / "script.py", script)]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout == "[('error', 'the process ended with exit code 7'), ('feasible', None)]\n"
    assert "1 run of 'dies' crashed" in done.stderr
