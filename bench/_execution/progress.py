"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
from typing import Any

from variatebench._suites.settings import Settings
from variatebench.reports._record.results import CaseResult


class Progress:
    def __init__(self, cases: int, settings: Settings, done: int = 0) -> None:
        self._cases, self._seeds, self._done = cases, settings.seeds, done
        self._heading = (
            f"Root seed {settings.seed}: {settings.seeds} seeds of {settings.n:,} values"
        )
        self._terminal = sys.stderr.isatty()
        self._bar: Any = None

    def task(self) -> None:
        if self._heading:  # only once work has begun, so that a refusal stays one line
            print(self._heading, file=sys.stderr, flush=True)
            self._heading = ""
        if not self._terminal:
            return
        if self._bar is None:  # only now, since the bar starts a thread and workers fork
            from tqdm import tqdm

            total, initial = self._cases * self._seeds, self._done * self._seeds
            self._bar = tqdm(total=total, initial=initial, unit="seed", leave=False)
        self._bar.update()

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
