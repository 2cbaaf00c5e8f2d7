"""Inside a worker process: finding cases, and leaving a trace if one crashes or hangs."""

import ctypes
import faulthandler
import os
import platform
import signal
import sys
import threading
import time
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from threadpoolctl import threadpool_limits

from variatebench._execution import parcel, threads
from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task, measure
from variatebench._judging.trial import build_claims
from variatebench._suites.plugins import load_plugins
from variatebench._suites.selection import known_cases, pinned
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.validators import Claim

MAX_PRINTED = 500_000  # bytes, by one case on one seed
FLOODED = "Stopped for its flood of output"


class _Drain:
    """Discards what generators print, and stops the worker if a task prints a flood."""

    def __init__(self) -> None:
        self.trace: TextIO | None = None
        self.printed = 0

    def install(self) -> None:
        source, sink = os.pipe()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for descriptor in (1, 2):
            os.dup2(sink, descriptor)
        sys.stdout = sys.stderr = os.fdopen(sink, "w", buffering=1, errors="replace")
        threading.Thread(target=self._discard, args=(source,), daemon=True).start()

    def _discard(self, source: int) -> None:
        while data := os.read(source, 1 << 16):
            self.printed += len(data)
            if self.printed > MAX_PRINTED and (trace := self.trace):
                print(FLOODED, file=trace, flush=True)
                if hasattr(signal, "pthread_kill"):  # so that the generator's stack is dumped
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
                    time.sleep(1)
                os._exit(1)


_drain = _Drain()
_cases: dict[str, Case] = {}
_failure: CapturedError | None = None


def start(
    cases: dict[str, Case] | bytes | None, settings: Settings, search: tuple[str, ...], parent: int
) -> None:
    """A forked worker inherits `cases`; a fresh one imports them, or unpacks them."""
    global _failure
    if hasattr(os, "setpgrp"):
        os.setpgrp()  # so that whatever a generator starts can be killed with the worker
        threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    _drain.install()
    if settings.threads > 1:
        threads.set_limit(settings.threads)
    try:
        if not isinstance(cases, dict):
            sys.path[:0] = search
            load_plugins(settings.plugins)
        if cases is None:
            cases = {case.name: case for case in pinned(known_cases(settings.suite), settings.at)}
        elif isinstance(cases, bytes):
            cases = parcel.unpack(cases)
        _cases.clear()
        _cases.update(cases)
    except Exception as error:
        _failure = CapturedError.of(error)
    _claims.cache_clear()
    threadpool_limits(settings.threads)
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """By default glibc returns each call's arrays to the system, and faults them in again."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        ctypes.CDLL(None).mallopt(trim_threshold, 1 << 28)
        ctypes.CDLL(None).mallopt(mmap_threshold, 1 << 25)


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os.killpg(0, signal.SIGKILL)


@lru_cache(maxsize=4)
def _claims(name: str) -> tuple[Claim, ...]:
    return () if _cases[name].ranges else build_claims(_cases[name])


def work(task: Task, trace: str) -> Outcome:
    """Measure `task`. The file `trace` gets the process id, and the stack on a crash or a kill."""
    if _failure or task.case not in _cases:
        return Outcome(error=_failure or CapturedError(f"The worker does not know {task.case}."))
    with open(trace, "w") as file:
        print(os.getpid(), file=file, flush=True)
        faulthandler.enable(file, all_threads=False)
        if hasattr(faulthandler, "register"):
            faulthandler.register(signal.SIGTERM, file, all_threads=False, chain=True)
        _drain.trace, _drain.printed = file, 0
        try:
            outcome = measure(_cases[task.case], _claims(task.case), task)
        except KeyboardInterrupt as error:  # the generator's own, since workers ignore Ctrl-C
            outcome = Outcome(error=CapturedError.of(error))
        _drain.trace = None
    Path(trace).unlink()
    return outcome
