"""Where tasks run: in this process, or in worker processes that can be killed."""

import contextlib
import os
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from concurrent import futures
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any, Protocol

from threadpoolctl import ThreadpoolController

from variatebench._execution import worker
from variatebench._execution.starting import Starter, why_not_fork
from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task, measure
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators import Claim
from variatebench.validators._core import calling, stream


class Pool(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks should be under way to keep every worker busy."""

    def submit(self, task: Task) -> "futures.Future[Any]": ...

    def outcome(self, future: "futures.Future[Any]") -> Outcome: ...

    def close(self) -> None: ...


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@lru_cache(maxsize=16)
def _libraries(modules: int, called: object) -> ThreadpoolController:
    """The search is slow, and can find more only after an import or a call of other code."""
    return ThreadpoolController()


class InProcess:
    """No isolation and no deadline, but any function works, and so does a debugger."""

    capacity = 1

    def __init__(self, cases: dict[str, tuple[Case, Sequence[Claim]]], threads: int) -> None:
        self._cases = cases
        self._threads, self._limits = threads, contextlib.ExitStack()
        self._limit_threads(None)

    def _limit_threads(self, called: object) -> None:
        """Of the libraries that are loaded by now. Several threads would reorder sums."""
        code: Any = getattr(called, "__code__", type(called))
        libraries = _libraries(len(sys.modules), code)
        self._limits.enter_context(libraries.limit(limits=self._threads))

    def submit(self, task: Task) -> "futures.Future[Any]":
        future: futures.Future[Outcome] = futures.Future()
        future.set_result(measure(*self._cases[task.case], task))
        if task.first_of_case:  # the generator may have loaded one
            self._limit_threads(self._cases[task.case][0].function)
        return future

    def outcome(self, future: "futures.Future[Outcome]") -> Outcome:
        return future.result()

    def close(self) -> None:
        self._limits.close()


def forking_is_safe() -> bool:
    """Whether this process has one thread: a fork loses the others, and the locks they hold."""
    return len(sys._current_frames()) == 1 and not why_not_fork()


class Workers:
    """Processes with a deadline for each task.

    They fork if given the `cases` themselves. Else they start afresh, and unpack a parcel of the
    cases or import them, looking for the plugins' modules in `search` too.
    """

    def __init__(
        self,
        jobs: int,
        settings: Settings,
        cases: dict[str, Case] | bytes | None,
        search: tuple[str, ...] = (),
    ) -> None:
        from pebble import ProcessPool

        self.capacity = 3 * jobs
        self._deadline = settings.deadline
        self._folder = tempfile.TemporaryDirectory(prefix="variatebench-")
        self._traces: dict[futures.Future[Any], tuple[Path, float]] = {}
        self._serial = count()
        self._starter = Starter(fork=isinstance(cases, dict))
        self._pool = ProcessPool(
            jobs,
            initializer=worker.start,
            initargs=[cases, settings, search, os.getpid()],
            context=self._starter,
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*fork.*", DeprecationWarning)
            _ = self._pool.active  # this starts the workers, before the pool's own threads

    def submit(self, task: Task) -> "futures.Future[Any]":
        trace = Path(self._folder.name, str(next(self._serial)))
        deadline = task.deadline or self._deadline
        future = self._pool.schedule(worker.work, [task, str(trace)], timeout=deadline)
        self._traces[future] = trace, deadline
        return future

    def outcome(self, future: "futures.Future[Outcome]") -> Outcome:
        from pebble import ProcessExpired

        trace, deadline = self._traces.pop(future)
        try:
            return future.result()
        except TimeoutError:
            told = f"Timed out: one seed took more than {deadline:g} s (see --timeout)."
        except ProcessExpired as error:
            told = f"The worker process crashed, with {_ending(error.exitcode)}."
        except Exception as error:  # such as a tally that cannot be sent back
            return Outcome(error=CapturedError.of(error))
        stack = _clean_up(trace)
        if worker.FLOODED in stack:
            told = f"The generator printed a flood: over {worker.MAX_PRINTED:,} bytes on one seed."
        return Outcome(error=CapturedError(told, stack))

    def close(self) -> None:
        """Kill this pool's processes and no others, and cancel what they had not finished."""
        self._pool.stop()  # type: ignore[no-untyped-call]
        for leader in self._starter.dismiss():
            _kill_group(leader)
        for trace, _ in self._traces.values():
            _clean_up(trace, wait=0)
        self._pool.join()
        for future in self._traces:  # pebble would leave them pending for ever
            future.cancel()
        self._folder.cleanup()


def _ending(code: int) -> str:
    if code >= 0:
        return f"exit status {code}"
    names = {number.value: number.name for number in signal.Signals}  # real-time ones have none
    return f"signal {names.get(-code, -code)}"


def _clean_up(trace: Path, wait: float = 1.0) -> str:
    """Kill what a dead or dying worker left running; return the user's part of its last stack."""
    end = time.monotonic() + wait
    while True:
        lines = trace.read_text(errors="replace").splitlines() if trace.exists() else []
        if not lines or worker.__file__ in "".join(lines) or time.monotonic() > end:
            break
        time.sleep(0.02)
    if not lines:
        return ""
    _kill_group(int(lines[0]))
    callers = calling.__file__, stream.__file__, measure.__code__.co_filename
    ours = (i for i, line in enumerate(lines) if any(file in line for file in callers))
    return "\n".join(lines[1 : next(ours, None)]).strip()


def _kill_group(leader: int) -> None:
    if leader and hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
