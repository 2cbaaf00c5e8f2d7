"""How a command that made a run ends: files, summary, exit status."""

import contextlib
import signal
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from variatebench._suites.settings import Settings
from variatebench.reports._formats.text import summary
from variatebench.reports._output import write_run
from variatebench.reports._record.results import RunRecord
from variatebench.reports._run import Run

if TYPE_CHECKING:
    from variatebench.reports._nightly import Nightly


def exit_status(run: RunRecord) -> int:
    return {"pass": 0, "fail": 1}.get(run.verdict, 3)


def finish(run: Run, settings: Settings) -> int:
    with _undisturbed(run):
        earlier = write_run(run, settings.out, html=settings.html)
    _tell([summary(run)], earlier, settings)
    return exit_status(run)


def finish_night(
    run: Run, settings: Settings, nightly: "Nightly", on_filed: Callable[[], None]
) -> int:
    """With `--history`. A run that was stopped waits for `--resume`, so that it is filed once."""
    if not run.complete:
        with _undisturbed(run):
            earlier = nightly.write(run, html=settings.html)
        unfiled = "This run is not in the history yet: finish it with --resume."
        _tell([summary(run), unfiled], earlier, settings)
        return exit_status(run)
    earlier = nightly.file(run)
    on_filed()
    merged = nightly.report(html=settings.html)
    told = summary(merged.run, merged.history, merged.unread)
    _tell([told, *nightly.remarks(merged)], earlier, settings)
    return exit_status(merged.run)


@contextlib.contextmanager
def _undisturbed(run: Run) -> Iterator[None]:
    """The results are in hand: an impatient second Ctrl-C must not lose them."""
    stops = (signal.SIGINT, signal.SIGTERM) if not run.complete else ()
    handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)


def _tell(lines: Sequence[str], earlier: Path | None, settings: Settings) -> None:
    with contextlib.suppress(BrokenPipeError):
        print(*lines, sep="\n")
        if earlier:
            print("The earlier record is kept as", earlier)
        print("Results:", Path(settings.out, "report.html" if settings.html else "run.json"))
