"""Worker processes on this machine. A run that kills its process takes no other run with it.

They are started as plain programs. `multiprocessing` would run the user's script again in each, and its pools break
as a whole when one process dies.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any

from ..errors import InputError
from .worker import Setup, Task, crashed

Job = tuple[Task, bytes]
"""A task with its pickled instance."""

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class _Died(Exception):
    pass


class Worker:
    """A handle on one process, which is started when needed, and again after its death."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._process: subprocess.Popen[bytes] | None = None
        self._instance = b""
        self._closed = False
        self._lock = threading.Lock()

    def start(self) -> list[str]:
        """Returns what keeps the process from doing this study's runs."""
        with self._lock:
            if self._closed:
                return ["is closed"]
            self._instance = b""
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__package__}.worker import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                start_new_session=True,  # Ctrl-C is the coordinator's to handle
            )
        try:
            return list(self._ask(self.setup))
        except _Died as death:
            return [f"did not start: {death}"]

    def run(self, task: Task, instance: bytes) -> dict[str, Any]:
        """The run's row. A death may have come from outside, so it takes two to blame the run."""
        for _ in range(2):
            if (self._process is None or self._process.poll() is not None) and (faults := self.start()):
                self.close()
                raise InputError(f"a worker {', and '.join(faults)}")
            try:
                row: dict[str, Any] = self._ask((task, None if instance == self._instance else instance))
            except _Died as death:
                row = crashed(task, str(death))
            else:
                self._instance = instance
                break
        return row

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process:
                _end(self._process)

    def _ask(self, message: Any) -> Any:
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            code = _end(process)
        how = f"by the signal '{signal.strsignal(-code)}'" if code < 0 else f"with exit code {code}"
        raise _Died(f"the process ended {how}")


def _end(process: "subprocess.Popen[bytes]") -> int:
    process.kill()
    code = process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return code


def run_locally(setup: Setup, jobs: Iterable[Job], processes: int) -> Generator[dict[str, Any]]:
    """Rows as their runs end. Few jobs are drawn ahead, so memory does not grow with the study."""
    workers, jobs = [Worker(setup) for _ in range(processes)], iter(jobs)
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(job: Job) -> dict[str, Any]:
        worker = idle.get()
        try:
            return worker.run(*job)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(processes, "linkwright-study")
    try:
        pending: set[Future[dict[str, Any]]] = set()
        while pending := pending | {threads.submit(run, job) for job in islice(jobs, 2 * processes - len(pending))}:
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
