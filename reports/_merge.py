"""Reports from stored runs: find them, read those that can be read, and write one report."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from variatebench.reports._formats.csv import merged_csv, results_csv
from variatebench.reports._formats.junit import junit_xml
from variatebench.reports._formats.markdown import run_markdown
from variatebench.reports._history.evidence import ALPHA
from variatebench.reports._history.folder import HistoryFolder, digest, whole_record
from variatebench.reports._history.history import History
from variatebench.reports._history.tracks import Entry
from variatebench.reports._output import EARLIER_RUNS, PAGE, SUMMARIES, prepare_folder
from variatebench.reports._record.outline import Outline
from variatebench.reports._record.outline_file import SUFFIX, read_header, read_outline
from variatebench.reports._record.results import CaseResult, RunRecord, combine
from variatebench.reports._record.storage import RUN_FILE, load_run, read_record, write_atomically
from variatebench.reports._summary.wording import count
from variatebench.validators._data.errors import UsageError

_ONLY_OUTLINED = "Only the outline of this result is kept, without its plots and seeds."


@dataclass(frozen=True)
class Merged:
    run: RunRecord  # the present state of every case
    history: History | None  # None for a single run
    unread: tuple[str, ...]  # why each file that is left out could not be read
    records: frozenset[str | Path]  # the digest of each run's record


@dataclass
class _Copies:
    """The files that hold one run."""

    outlines: list[Path] = field(default_factory=list)
    records: list[Path] = field(default_factory=list)


def merge(paths: Iterable[str | PathLike[str]], alpha: float = ALPHA) -> Merged:
    """Read run.json files, run folders, histories and folders of those. One run must be read."""
    files = [file for path in paths for file in _files(Path(path))]
    unread: list[str] = []
    runs = _runs(files)
    # A year of records would not fit in memory. Only those with a present result are read whole.
    entries: dict[Entry, _Copies | None] = {}  # with its files, until it has been read whole
    for copies in runs.values():
        if len(runs) == 1 and not copies.outlines:
            entries |= dict.fromkeys(_read_whole(None, copies, unread))
        else:
            entries |= dict.fromkeys(_read_outline(copies, unread), copies)
    while needed := {e for e in History(list(entries), alpha).counted if entries[e]}:
        outlined, entries = entries, {}
        for entry, source in outlined.items():
            if source and entry in needed:
                entries |= dict.fromkeys(_read_whole(entry, source, unread))
            else:
                entries[entry] = source
    if not entries:
        others = f" (and {len(unread) - 1} more that cannot be read)" if len(unread) > 1 else ""
        raise UsageError(unread[0] + others)
    newly_lost, lost_before = _losses(files)
    unread += newly_lost
    history = History(list(entries), alpha, lost_before) if len(entries) > 1 else None
    run = history.run if history else next(iter(entries)).run
    if unread:
        run = replace(run, verdict=combine([run.verdict, "error"]))
    return Merged(run, history, tuple(unread), frozenset(runs))


def write_merged(merged: Merged, folder: str | PathLike[str], *, html: bool = True) -> None:
    """Write every report, and no run.json: the records stay as their runs wrote them."""
    path = prepare_folder(folder, [*SUMMARIES, PAGE] if html else SUMMARIES)
    with suppress(UsageError):  # there is no record here
        if digest(read_record(path / RUN_FILE)) not in merged.records:
            print(
                f"{path / RUN_FILE} is another run's record. It stays, but the reports beside it "
                f"are replaced; `variatebench report {path / RUN_FILE} --out DIR` remakes them.",
                file=sys.stderr,
            )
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
    if html:
        from variatebench.reports._page.html import report_html

        write_atomically(path / PAGE, report_html(run, history, unread))


def _files(path: Path) -> list[Path]:
    """A path that holds no run is returned too, so that reading it names the cause."""
    try:
        if not path.is_dir():
            return [path]
        runs = [*path.rglob(RUN_FILE), *path.rglob(f"*{SUFFIX}")]
        return sorted(runs or path.glob(EARLIER_RUNS)) or [path / RUN_FILE]
    except OSError:
        return [path]


def _runs(files: Iterable[Path]) -> dict[str | Path, _Copies]:
    """A run that is named twice, was copied, or is there with its outline, is one run."""
    runs: dict[str | Path, _Copies] = {}
    for file in dict.fromkeys(files):
        key: str | Path = file
        is_outline = file.name.endswith(SUFFIX)
        with suppress(UsageError):  # reading it names the cause
            if is_outline:
                key = read_header(file).record
            elif record := read_record(file):
                key = digest(record)
        copies = runs.setdefault(key, _Copies())
        (copies.outlines if is_outline else copies.records).append(file)
    return runs


def _read_outline(copies: _Copies, unread: list[str]) -> Iterator[Entry]:
    """The run from the first of its files that can be read, if there is one."""
    for file in [*copies.outlines, *copies.records[:1]]:
        try:
            if file in copies.outlines:
                run, outlines = read_outline(file)
            else:
                run = load_run(file, outline=True)
                outlines = list(map(Outline.of, run.cases))
        except UsageError as error:
            unread.append(str(error))
        else:
            yield Entry(file, replace(run, cases=tuple(o.case for o in outlines)), outlines)
            return


def _read_whole(outlined: Entry | None, copies: _Copies, unread: list[str]) -> Iterator[Entry]:
    """The run in full. Where a history has only its outline, that stands in."""
    kept = [file for file in map(whole_record, copies.outlines) if file.exists()]
    for file in [*copies.records, *kept][:1]:
        try:
            yield Entry(file, load_run(file))
        except UsageError as error:
            unread.append(str(error))
        else:
            return
    if outlined and copies.outlines:
        cases = (replace(o.result(), notes=(_ONLY_OUTLINED,)) for o in outlined.outlines.values())
        yield replace(outlined, run=replace(outlined.run, cases=tuple(cases)))


def _losses(files: Iterable[Path]) -> tuple[list[str], list[str]]:
    """Of each history that is shorter than it was: in the first list if that is news."""
    news: list[str] = []
    known: list[str] = []
    for folder in dict.fromkeys(file.parent for file in files if file.name.endswith(SUFFIX)):
        gone, gone_before = HistoryFolder(folder).missing()
        runs = f"{count(gone, 'run')} that {folder} once held"
        if gone > gone_before:
            news.append(f"{runs}. THE HISTORY IS SHORTER THAN IT WAS; restore it if you can")
        elif gone:
            known.append(f"The history is shorter than it was: it lacks {runs}.")
    return news, known
