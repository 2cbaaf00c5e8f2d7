"""A run's output folder, in which no file is lost: neither a user's nor an earlier record."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

from variatebench.reports._formats.csv import results_csv
from variatebench.reports._formats.junit import junit_xml
from variatebench.reports._formats.markdown import run_markdown
from variatebench.reports._record.results import RunRecord
from variatebench.reports._record.storage import RUN_FILE, to_json, write_atomically
from variatebench.validators._data.errors import UsageError

PAGE = "report.html"
SUMMARIES = ("junit.xml", "summary.md", "results.csv")
EARLIER_RUNS = "run-????-??-??T*.json"  # as `keep_earlier` names them
# How each of the bench's files begins, in every version so far.
_BEGINNINGS = {
    RUN_FILE: r'\{\s*"format":\s*\d+,\s*"verdict"',
    PAGE: r"\s*<!doctype html>.*· variatebench</title>",
    "junit.xml": r'(<\?xml.*?>)?\s*<testsuites name="variatebench"',
    "summary.md": r"# \S+ variatebench: ",
    "results.csv": r"case,validator,verdict,statistic,p_value,",
    "audit.json": r'\{\s*"verdict": "(pass|fail)"',
    "unfinished.jsonl": r'\{"suite": [^,]+, "seed": \d+, "n": ',
}
_BEGINNING_BYTES = 1024


def run_files(html: bool) -> tuple[str, ...]:
    return (RUN_FILE, *SUMMARIES, PAGE) if html else (RUN_FILE, *SUMMARIES)


def prepare_folder(folder: str | PathLike[str], names: Iterable[str] = run_files(False)) -> Path:
    """Create the folder and prove that `names` can be written, before any work is spent."""
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except FileExistsError as error:
        raise UsageError(f"cannot write to {path}: it is a file, not a folder") from error
    except OSError as error:
        raise UsageError(f"cannot write to {path}: {error.strerror}") from error
    for file in (path / name for name in names):
        if file.is_dir():
            raise UsageError(f"cannot write {file}: it is a folder")
        if os.path.lexists(file) and not _is_ours(file):
            raise UsageError(
                f"cannot write {file}: a file of that name is there, and variatebench did not "
                "write it; choose another folder, or move the file"
            )
    return path


def _is_ours(file: Path) -> bool:
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as stream:
                beginning = stream.read(_BEGINNING_BYTES).decode(errors="replace")
            return re.match(_BEGINNINGS[file.name], beginning, re.S) is not None
    return False


def write_run(
    run: RunRecord,
    folder: str | PathLike[str],
    *,
    html: bool = True,
    record: str = "",
    is_kept: Callable[[bytes], bool] = lambda record: False,
) -> Path | None:
    """Write run.json first, since every other file can be made again from it.

    `record` is the run's JSON, if the caller has it. An earlier record is copied aside, unless it
    `is_kept` elsewhere. Return the place of the copy, if there is one.
    """
    path, record = prepare_folder(folder), record or to_json(run)
    with taking_turns(path):
        earlier = keep_earlier(path / RUN_FILE, lambda old: old == record.encode() or is_kept(old))
        write_atomically(path / RUN_FILE, record)
        if _is_ours(path / PAGE):  # an earlier run's page must not stand beside this record
            (path / PAGE).unlink()
        write_atomically(path / "junit.xml", junit_xml([("variatebench", run)]))
        write_atomically(path / "summary.md", run_markdown(run))
        write_atomically(path / "results.csv", results_csv(run))
        if html:
            from variatebench.reports._page.html import report_html

            write_atomically(prepare_folder(path, [PAGE]) / PAGE, report_html(run))
    return earlier


def keep_earlier(file: Path, is_kept: Callable[[bytes], bool] = lambda text: False) -> Path | None:
    """Copy `file` into the folder `earlier` beside it, unless its text `is_kept` anyway."""
    try:
        text, changed = file.read_bytes(), file.stat().st_mtime
    except FileNotFoundError:
        return None
    if is_kept(text):
        return None
    when = datetime.fromtimestamp(changed, UTC).strftime("%Y-%m-%dT%H%M%S")
    name = f"{file.stem}-{when}-{hashlib.sha256(text).hexdigest()[:8]}{file.suffix}"
    copy = prepare_folder(file.parent / "earlier", ()) / name
    write_atomically(copy, text.decode(errors="replace"))
    return copy


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Runs that end at once write one after the other, where the system can lock a folder."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
