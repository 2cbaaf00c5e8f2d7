"""results.csv."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence

from variatebench.reports._formats.frame import COLUMNS, Row, rows
from variatebench.reports._history.tracks import Entry
from variatebench.reports._record.results import RunRecord
from variatebench.reports._summary.wording import printable


def results_csv(run: RunRecord) -> str:
    return _table(COLUMNS, rows(run))


def merged_csv(states: Sequence[tuple[Mapping[str, Entry], RunRecord]]) -> str:
    """Each environment's present results, given with the run that each case's is from."""
    body = []
    for sources, run in states:
        for row in rows(run):
            entry = sources[str(row[0])]
            body.append((*row, entry.environment, entry.run.started, str(entry.file)))
    return _table((*COLUMNS, "environment", "started", "record"), body)


def _table(columns: Sequence[str], body: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in body)
    return text.getvalue()


def _cell(value: str | float | None) -> str | float | None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if not isinstance(value, str):
        return value if value is not None and math.isfinite(value) else None
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
