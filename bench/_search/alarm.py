"""A deadline for code that runs in this process.

It counts processor time, so it leaves a debugger's pauses and other users of `SIGALRM` alone.
Python handles a signal between its own instructions: a loop inside compiled code is not stopped.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Overdue(BaseException):
    """It is no `Exception`, which a generator's own loop might catch."""


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    main = threading.current_thread() is threading.main_thread()
    if not (seconds and main and hasattr(signal, "setitimer")):
        yield
        return

    def ring(*_: object) -> None:
        raise Overdue

    previous = signal.signal(signal.SIGVTALRM, ring)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous or signal.SIG_DFL)
