"""Reports from stored runs: find them, read those that can be read, and write one report."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from variatebench.reports._formats.csv import merged_csv, results_csv
from variatebench.reports._formats.junit import junit_xml
from variatebench.reports._formats.markdown import run_markdown
from variatebench.reports._history.evidence import ALPHA
from variatebench.reports._history.history import History
from variatebench.reports._history.tracks import Entry
from variatebench.reports._output import PAGE, SUMMARIES, prepare_folder
from variatebench.reports._page.html import report_html
from variatebench.reports._record.results import CaseResult, RunRecord, combine
from variatebench.reports._record.storage import RUN_FILE, load_run, write_atomically
from variatebench.validators._data.errors import UsageError


@dataclass(frozen=True)
class Merged:
    run: RunRecord  # the present state of every case
    history: History | None  # None for a single run
    unread: tuple[str, ...]  # why each file that is left out could not be read


def merge(paths: Iterable[str | PathLike[str]], alpha: float = ALPHA) -> Merged:
    """Read run.json files, run folders and folders of those. One of them must be readable."""
    files = list(_distinct(file for path in paths for file in _files(Path(path))))
    unread: list[str] = []
    # A year of nightly records would not fit in memory, and most are needed only in outline.
    entries = _load(files, unread, whole=set(files) if len(files) == 1 else set())
    while entries and len(files) > 1:
        needed = {entry.file for entry in History(entries, alpha).counted}
        whole = {entry.file: entry for entry in _load(sorted(needed), unread, whole=needed)}
        entries = [whole.get(e.file, e) for e in entries if e.file in whole or e.file not in needed]
        if len(whole) == len(needed):
            break
    if not entries:
        others = f" (and {len(unread) - 1} more that cannot be read)" if len(unread) > 1 else ""
        raise UsageError(unread[0] + others)
    history = History(entries, alpha) if len(entries) > 1 else None
    run = history.run if history else entries[0].run
    if unread:
        run = replace(run, verdict=combine([run.verdict, "error"]))
    return Merged(run, history, tuple(unread))


def write_merged(merged: Merged, folder: str | PathLike[str]) -> None:
    """Write every report, and no run.json: the records stay as their runs wrote them."""
    path = prepare_folder(folder, [*SUMMARIES, PAGE])
    run, history, unread = merged.run, merged.history, merged.unread
    suites, table = [("variatebench", run)], results_csv(run)
    if history:
        suites = [(track.latest.environment, history.present(track)) for track in history.tracks]
        table = merged_csv([(track.current, history.present(track)) for track in history.tracks])
    if unread:
        errors = tuple(CaseResult(reason, "error", message=reason) for reason in unread)
        suites.append(("unread records", RunRecord("error", errors)))
    write_atomically(path / "junit.xml", junit_xml(suites))
    write_atomically(path / "summary.md", run_markdown(run, history, unread))
    write_atomically(path / "results.csv", table)
    write_atomically(path / "report.html", report_html(run, history, unread))


def _files(path: Path) -> list[Path]:
    """A path that holds no record is returned too, so that reading it names the cause."""
    try:
        if not path.is_dir():
            return [path]
        return sorted(path.rglob(RUN_FILE)) or [path / RUN_FILE]
    except OSError:
        return [path]


def _distinct(files: Iterable[Path]) -> Iterator[Path]:
    """A record that is named twice, or was copied, is one run."""
    seen: set[bytes | Path] = set()
    for file in files:
        key: bytes | Path
        try:
            with file.open("rb") as stream:
                key = hashlib.file_digest(stream, "sha256").digest() if stream.peek(1) else file
        except OSError:
            key = file
        if key not in seen:
            seen.add(key)
            yield file


def _load(files: Iterable[Path], unread: list[str], *, whole: set[Path]) -> list[Entry]:
    entries = []
    for file in files:
        try:
            entries.append(Entry(file, load_run(file, outline=file not in whole)))
        except UsageError as error:
            unread.append(str(error))
    return entries
