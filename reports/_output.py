"""A run's output folder."""

import tempfile
from os import PathLike
from pathlib import Path

from variatebench.reports._formats.csv import results_csv
from variatebench.reports._formats.junit import junit_xml
from variatebench.reports._formats.markdown import run_markdown
from variatebench.reports._record.results import RunRecord
from variatebench.reports._record.storage import RUN_FILE, to_json, write_atomically
from variatebench.validators._data.errors import UsageError

_FILES = (RUN_FILE, "junit.xml", "summary.md", "results.csv", "report.html")


def prepare_folder(folder: str | PathLike[str]) -> Path:
    """Create the folder and prove that it can be written, before any work is spent."""
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except FileExistsError as error:
        raise UsageError(f"cannot write to {path}: it is a file, not a folder") from error
    except OSError as error:
        raise UsageError(f"cannot write to {path}: {error.strerror}") from error
    for name in _FILES:
        if (path / name).is_dir():
            raise UsageError(f"cannot write {path / name}: it is a folder")
    return path


def write_run(run: RunRecord, folder: str | PathLike[str], *, html: bool = True) -> None:
    """Write run.json first, since every other file can be made again from it."""
    path = prepare_folder(folder)
    write_atomically(path / RUN_FILE, to_json(run))
    # An earlier run's page must not stand beside this run's record.
    (path / "report.html").unlink(missing_ok=True)
    write_atomically(path / "junit.xml", junit_xml([("variatebench", run)]))
    write_atomically(path / "summary.md", run_markdown(run))
    write_atomically(path / "results.csv", results_csv(run))
    if html:
        from variatebench.reports._page.html import report_html

        write_atomically(path / "report.html", report_html(run))
