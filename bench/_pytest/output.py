"""Where a test run's results go: a folder of reports, and perhaps a history."""

from pathlib import Path

from variatebench._suites.settings import resolve
from variatebench.reports._formats.text import summary
from variatebench.reports._nightly import Nightly
from variatebench.reports._output import prepare_folder, write_run
from variatebench.reports._run import Run


class Output:
    def __init__(self, here: Path, report: str | None, history: str | None) -> None:
        """Prove that the folders can be written, before any test runs."""
        self.folder = here / (report or resolve({}).out)
        self._nightly = Nightly(here / history, self.folder) if history else None
        self.witnesses = self._nightly.folder.witnesses() if self._nightly else {}
        prepare_folder(self.folder)

    def write(self, run: Run) -> tuple[bool, list[str]]:
        """Return whether the history, if there is one, is as expected, and what to say of it."""
        html = resolve({}).html
        if not self._nightly:
            write_run(run, self.folder, html=html)
            return True, []
        self._nightly.file(run)
        merged = self._nightly.report(html=html)
        lines = self._nightly.remarks(merged)
        if merged.history or merged.unread:
            lines.insert(0, summary(merged.run, merged.history, merged.unread))
        return merged.run.passed, lines
