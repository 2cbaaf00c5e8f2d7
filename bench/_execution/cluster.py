"""Running the same tasks on a Dask cluster.

Dask cannot stop running code, and would retry a segfault until its workers are gone. So each
thread of a Dask worker keeps one process of its own, with the same deadline as a local one.
"""

import multiprocessing
import tempfile
import threading
import uuid
from concurrent import futures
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
        self._executor = self._client.get_executor(pure=False)

    def submit(self, task: Task) -> "futures.Future[Any]":
        future: futures.Future[Any] = self._executor.submit(_work, self._job, task)
        return future

    def outcome(self, future: "futures.Future[Outcome]") -> Outcome:
        try:
            return future.result()
        except (Exception, futures.CancelledError) as error:
            return Outcome(error=CapturedError(f"The cluster lost this task: {error!r}"))

    def close(self) -> None:
        try:
            if self._client.status == "running":
                self._client.run(_release, self._job.token, on_error="ignore")
        finally:
            self._client.close()


# On a Dask worker: by run and thread, its process and the folder with the plugins' files.
_held: dict[tuple[str, int], tuple[Workers, tempfile.TemporaryDirectory[str]]] = {}
_starting = threading.Lock()


def _work(job: _Job, task: Task) -> Outcome:
    key = job.token, threading.get_ident()
    with _starting:
        if key not in _held:
            multiprocessing.current_process().daemon = False  # else it may have no children
            folder = tempfile.TemporaryDirectory(prefix="variatebench-")
            _held[key] = _spawn(job, Path(folder.name)), folder
    workers, _ = _held[key]
    return workers.outcome(workers.submit(task))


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


def _release(token: str) -> None:
    for key in [key for key in _held if key[0] == token]:
        workers, folder = _held.pop(key)
        workers.close()
        folder.cleanup()
