"""How a command that made a run ends: files, summary, exit status."""

import contextlib
import signal
from pathlib import Path

from variatebench._suites.settings import Settings
from variatebench.reports._formats.text import summary
from variatebench.reports._output import write_run
from variatebench.reports._run import Run


def finish(run: Run, settings: Settings) -> int:
    # The results are in hand: an impatient second Ctrl-C must not lose them.
    stops = (signal.SIGINT, signal.SIGTERM) if not run.complete else ()
    handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in stops}
    try:
        earlier = write_run(run, settings.out, html=settings.html)
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
    with contextlib.suppress(BrokenPipeError):
        print(summary(run))
        if earlier:
            print("The earlier record is kept as", earlier)
        print("Results:", Path(settings.out, "report.html" if settings.html else "run.json"))
    return {"pass": 0, "fail": 1}.get(run.verdict, 3)
