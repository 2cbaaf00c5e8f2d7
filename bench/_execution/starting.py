"""How a worker starts: by a fork where that is safe, and else as a fresh Python."""

import multiprocessing
import os
import signal
import sys
import warnings
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from types import ModuleType

_FORK_PROOF_THREADS = ("jemalloc_bg_thd",)  # pyarrow's allocator, which handles a fork itself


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


class _FreshProcess(SpawnProcess):
    """It does not run the caller's script again, which so needs no `if __name__` guard."""

    def start(self) -> None:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class FreshContext(SpawnContext):
    Process = _FreshProcess
