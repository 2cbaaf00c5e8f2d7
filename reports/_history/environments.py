"""The grid of cases by environments, which tells a changed stream from a broken law."""

from collections.abc import Sequence
from dataclasses import dataclass

from variatebench.reports._record.results import CaseResult, RunRecord, Verdict

READINGS = (
    "the law broke",
    "fails everywhere",
    "no answer",
    "the stream changed, the law holds",
    "the law holds",
    "same stream, the law holds",
)


@dataclass(frozen=True)
class Cell:
    verdict: Verdict
    stream: str  # a letter; equal letters in a row mean equal fingerprints


@dataclass(frozen=True)
class Row:
    name: str
    cells: tuple[Cell | None, ...]
    reading: str

    @property
    def differs(self) -> bool:
        return self.reading not in READINGS[-2:]


def environment_grid(runs: Sequence[RunRecord]) -> list[Row]:
    """A column for each run and a row for each case, those that need attention first."""
    columns = [{case.name: case for case in run.cases} for run in runs]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = [_row(name, [column.get(name) for column in columns]) for name in names]
    return sorted(rows, key=lambda row: READINGS.index(row.reading))


def _row(name: str, results: Sequence[CaseResult | None]) -> Row:
    ran = [case for case in results if case]
    streams = dict.fromkeys(case.fingerprint for case in ran if case.fingerprint)
    letters = {stream: _letter(i) for i, stream in enumerate(streams)}
    cells = [Cell(c.verdict, letters.get(c.fingerprint, "")) if c else None for c in results]
    return Row(name, tuple(cells), _reading(ran, len(streams)))


def _reading(ran: Sequence[CaseResult], streams: int) -> str:
    broke, everywhere, no_answer, changed, holds, same = READINGS
    verdicts = {case.verdict for case in ran}
    if "fail" in verdicts:
        return everywhere if verdicts == {"fail"} and len(ran) > 1 else broke
    if verdicts - {"pass", "known_weakness"}:
        return no_answer
    if streams > 1:
        return changed
    return same if len(ran) > 1 and all(case.fingerprint for case in ran) else holds


def _letter(index: int) -> str:
    return chr(ord("A") + index % 26) + "′" * (index // 26)
