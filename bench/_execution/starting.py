"""How a worker starts: by a fork where that is safe, and else as a fresh Python."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import ModuleType
from typing import Any

_FORK_PROOF_THREADS = ("jemalloc_bg_thd",)  # pyarrow's allocator, which handles a fork itself
_LAST_WORDS_SECONDS = 0.1  # ample for a thread to read what is already in its pipe
_hiding_script = threading.Lock()


def why_not_fork() -> str:
    """Empty if a fork is safe. It loses the other threads, and the child may wait for them."""
    if "fork" not in multiprocessing.get_all_start_methods() or not hasattr(os, "fork"):
        return "this platform cannot fork"
    if multiprocessing.get_start_method(allow_none=True) == "spawn":
        return "the start method is spawn"
    if sys.platform != "linux":
        return "a fork is not safe on this platform"
    if _native_threads():
        _stop_blas_threads()
    if _native_threads():
        return "a library such as jax or OpenMP has started threads, so a fork could deadlock"
    return ""


def _native_threads() -> int:
    count = -len(sys._current_frames())
    for task in Path("/proc/self/task").iterdir():
        try:
            count += (task / "comm").read_text().strip() not in _FORK_PROOF_THREADS
        except OSError:  # it has just ended
            continue
    return max(count, 0)


def _stop_blas_threads() -> None:
    """OpenBLAS ends its threads before any fork, and starts them again when it needs them."""
    with warnings.catch_warnings(action="ignore"):
        child = os.fork()
    if child == 0:
        os._exit(0)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)


class _Worker(BaseProcess):
    dismissed = False  # its pool has ended it

    def terminate(self) -> None:
        self.dismissed = True
        super().terminate()

    def is_alive(self) -> bool:
        """A crash is told after a pause, in which pebble reads which task the worker had taken.

        Else, on a busy machine, pebble finds no task to blame: it gives up the whole pool, or
        leaves that task to its deadline.
        """
        alive = super().is_alive()
        if not alive and not self.dismissed:
            time.sleep(_LAST_WORDS_SECONDS)
        return alive


if sys.platform != "win32":

    class _ForkedWorker(_Worker, multiprocessing.context.ForkProcess):
        pass


class _FreshWorker(_Worker, multiprocessing.context.SpawnProcess):
    """It does not run the caller's script again, which so needs no `if __name__` guard."""

    def start(self) -> None:
        with _hiding_script:
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class Starter:
    """One pool's multiprocessing context. It knows that pool's processes from any other's."""

    def __init__(self, fork: bool) -> None:
        self._context = multiprocessing.get_context("fork" if fork else "spawn")
        self._kind = _ForkedWorker if fork else _FreshWorker
        self._workers: list[_Worker] = []

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def Process(self, **arguments: Any) -> BaseProcess:
        worker = self._kind(**arguments)
        self._workers = [*(other for other in self._workers if other.exitcode is None), worker]
        return worker

    def dismiss(self) -> list[int]:
        """The ids of the processes that still run, which the caller is about to kill."""
        for worker in self._workers:
            worker.dismissed = True
        return [worker.pid for worker in self._workers if worker.pid and worker.exitcode is None]
