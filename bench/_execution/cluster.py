"""Running the same tasks on a Dask cluster.

Dask cannot stop running code, and would retry a segfault until its workers are gone. So a thread
of a Dask worker hands its task to a process of that run's own, with the deadline of a local one.
"""

import asyncio
import multiprocessing
import tempfile
import threading
import uuid
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from variatebench._execution.pools import Workers
from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task
from variatebench._suites.plugins import place_in_sources, sources
from variatebench._suites.settings import Settings
from variatebench._version import __version__
from variatebench.validators._data.errors import UsageError

_CONNECT_SECONDS, _WORKER_SECONDS = 5, 60
# A killed client cannot say that its run is over, so a process with nothing to do ends by itself.
# Starting another takes about a second, which is little beside this wait.
_IDLE_SECONDS = 15.0
_WATCH_SECONDS = 0.2  # between looks at whether a task is still wanted


@dataclass(frozen=True)
class _Job:
    """What a remote worker needs to rebuild the cases: the settings and the plugins' sources."""

    token: str
    settings: Settings
    sources: tuple[dict[str, bytes], ...]  # for each plugin
    places: tuple[str, ...]  # of each plugin among its sources


class Cluster:
    def __init__(self, settings: Settings) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError("--scheduler needs Dask: install variatebench[dask]") from None
        where = f"the Dask scheduler at {settings.scheduler}"
        try:
            self._client = distributed.Client(
                settings.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise UsageError(f"{where} cannot be reached: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            versions = set(
                self._client.run(lambda: __import__("variatebench").__version__).values()
            )
            if versions != {__version__}:
                raise ImportError(f"they have {', '.join(sorted(versions))}")
        except (TimeoutError, ImportError) as error:
            self._client.close()
            raise UsageError(
                f"{where} needs workers with variatebench {__version__}: {error}"
            ) from None
        self.capacity = 3 * sum(self._client.nthreads().values())
        files = tuple(map(sources, settings.plugins))
        places = tuple(map(place_in_sources, settings.plugins))
        self._job = _Job(uuid.uuid4().hex, settings, files, places)
        self._remote: dict[futures.Future[Any], Any] = {}

    def submit(self, task: Task) -> "futures.Future[Any]":
        """The future only says when to ask for the outcome.

        Dask's own executor would carry the outcome too, but it turns one into a TypeError if the
        worker that made it dies while it is being fetched.
        """
        ready: futures.Future[None] = futures.Future()
        self._remote[ready] = self._client.submit(_work, self._job, task, pure=False)

        def announce(_: object) -> None:
            with suppress(futures.InvalidStateError):  # it was cancelled
                ready.set_result(None)

        self._remote[ready].add_done_callback(announce)
        ready.add_done_callback(self._withdraw)
        return ready

    def _withdraw(self, future: "futures.Future[Any]") -> None:
        if future.cancelled():
            self._remote.pop(future).cancel()

    def outcome(self, future: "futures.Future[Any]") -> Outcome:
        try:
            outcome: Outcome = self._remote.pop(future).result()
        except (Exception, futures.CancelledError) as error:
            return Outcome(error=CapturedError(f"The cluster lost this task: {error!r}"))
        return outcome

    def close(self) -> None:
        try:
            if self._client.status == "running":
                self._client.run(_release, self._job.token, on_error="ignore")
        finally:
            self._client.close()


class _Process:
    """On a Dask worker: a process of one run, and the folder with its plugins' files."""

    def __init__(self, job: _Job) -> None:
        multiprocessing.current_process().daemon = False  # else it may have no children
        self.token = job.token
        self._folder = tempfile.TemporaryDirectory(prefix="variatebench-")
        self.workers = _spawn(job, Path(self._folder.name))

    def close(self) -> None:
        self.workers.close()
        self._folder.cleanup()


# The processes that wait for a task, each with the timer that will end it. A busy process belongs
# to the thread that took it from here, and no other thread touches it.
_idle: dict[_Process, threading.Timer] = {}
_idle_lock = threading.Lock()


def _work(job: _Job, task: Task) -> Outcome:
    from distributed import Reschedule

    process = _take_idle(job.token) or _Process(job)
    try:
        future = process.workers.submit(task)
        while not futures.wait([future], _WATCH_SECONDS).done:
            if _is_cancelled():
                raise Reschedule  # which leaves no result, should Dask want the task after all
        outcome = process.workers.outcome(future)
    except BaseException:
        process.close()
        raise
    with _idle_lock:
        timer = _idle[process] = threading.Timer(_IDLE_SECONDS, _expire, [process])
        timer.daemon = True
        timer.start()
    return outcome


def _is_cancelled() -> bool:
    """Whether this thread's task was withdrawn, or its client is gone."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    return state is None or bool(state.state == "cancelled")


def _take_idle(token: str) -> _Process | None:
    with _idle_lock:
        process = next((process for process in _idle if process.token == token), None)
        if process:
            _idle.pop(process).cancel()
        return process


def _expire(process: _Process) -> None:
    with _idle_lock:
        if _idle.get(process) is not threading.current_thread():  # it was taken just in time
            return
        del _idle[process]
    process.close()


def _spawn(job: _Job, folder: Path) -> Workers:
    plugins, roots = [], []
    for index, (plugin, files) in enumerate(zip(job.settings.plugins, job.sources, strict=True)):
        root = folder / str(index)
        for name, source in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(source)
        roots.append(str(root))
        place = job.places[index]
        plugins.append(str(root / place) if place in files else plugin)
    return Workers(1, replace(job.settings, plugins=tuple(plugins)), None, search=tuple(roots))


async def _release(token: str) -> None:
    """Dask calls this on a worker's event loop, which other runs need meanwhile."""
    while process := _take_idle(token):
        await asyncio.to_thread(process.close)
