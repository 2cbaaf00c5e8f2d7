"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
from typing import Any

from variatebench._suites.settings import Settings
from variatebench.reports._record.results import CaseResult

_BAR = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"


class Progress:
    """Without `logs`, it writes nothing but the bar."""

    def __init__(self, cases: int, settings: Settings, done: int = 0, logs: bool = True) -> None:
        self._cases, self._done = cases, done
        heading = f"Root seed {settings.seed}: {settings.seeds} seeds of {settings.n:,} values"
        self._heading = heading if logs else ""
        notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self._terminal = sys.stderr.isatty() or notebook
        self._bar: Any = None

    def task(self, share: float, doing: str) -> None:
        """A further `share` of one case is done."""
        if self._heading:  # only once work has begun, so that a refusal stays one line
            print(self._heading, file=sys.stderr, flush=True)
            self._heading = ""
        if not self._terminal:
            return
        if self._bar is None:  # only now, since the bar starts a thread and workers fork
            from tqdm import tqdm

            self._bar = tqdm(total=self._cases, initial=self._done, bar_format=_BAR, leave=False)
        self._bar.n = min(self._bar.n + share, self._cases)
        self._bar.set_postfix_str(doing)  # it redraws at once, so that a hang shows where it is

    def case(self, result: CaseResult) -> None:
        self._done += 1
        name = result.name if result.name.isprintable() else ascii(result.name)
        line = f"[{self._done}/{self._cases}] {result.verdict} {name}"
        if not self._terminal:
            print(line, file=sys.stderr, flush=True)
        elif self._bar is not None and result.verdict != "pass":
            self._bar.write(line, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
