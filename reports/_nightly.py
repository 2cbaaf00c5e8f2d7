"""`--history`: a run joins a history, and its output folder gets the report on all the runs."""

from os import PathLike
from pathlib import Path

from variatebench.reports._history.folder import HistoryFolder
from variatebench.reports._merge import Merged, merge, write_merged
from variatebench.reports._output import prepare_folder, taking_turns, write_run
from variatebench.reports._record.results import RunRecord
from variatebench.reports._record.storage import to_json
from variatebench.validators._data.errors import UsageError


class Nightly:
    def __init__(self, history: str | PathLike[str], out: str | PathLike[str]) -> None:
        """Prove that the history can be written, before any work is spent."""
        if not str(history):  # as from a shell variable that is not set
            raise UsageError("the history needs the name of a folder")
        if Path(out).resolve().is_relative_to(Path(history).resolve()):
            raise UsageError(
                f"the output folder {out} is inside the history {history}; give each its own folder"
            )
        self.folder, self.out = HistoryFolder(prepare_folder(history, ())), Path(out)
        with taking_turns(self.folder.path):
            self.folder.outline_plain_records()

    def file(self, run: RunRecord) -> Path | None:
        """Add `run` to the history, and `write` it."""
        record = to_json(run)
        with taking_turns(self.folder.path):
            self.folder.add(record.encode())
        return self.write(run, html=False, record=record)

    def write(self, run: RunRecord, *, html: bool, record: str = "") -> Path | None:
        """As `write_run`, but an earlier record that the history holds needs no second copy."""
        return write_run(run, self.out, html=html, record=record, is_kept=self.folder.holds)

    def report(self, *, html: bool) -> Merged:
        """Runs that end at once take turns, so that the last report is on them all."""
        with taking_turns(self.folder.path):
            merged = merge([self.folder.path])
            write_merged(merged, self.out, html=html)
            if merged.history:
                past = set(merged.history.entries) - set(merged.history.counted)
                self.folder.prune(entry.file for entry in past)
        return merged

    def remarks(self, merged: Merged) -> list[str]:
        """What the user should know of the history itself."""
        if not merged.history:
            return [f"This is the only run in the history {self.folder.path}."]
        *earlier, latest = merged.history.entries
        seed = latest.run.settings.root_seed
        if any(
            entry.run.settings.root_seed == seed and entry.cases.keys() & latest.cases.keys()
            for entry in earlier
        ):
            return [
                f"An earlier run had the root seed {seed} too. Evidence adds up only over fresh "
                "seeds: use the nightly suite, or the seed 'random'."
            ]
        return []
