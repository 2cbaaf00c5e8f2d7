"""The summary for a terminal, which is also the text of a failed assertion."""

from collections.abc import Sequence
from textwrap import indent
from typing import TYPE_CHECKING

from variatebench.reports._record.results import CaseResult, RunRecord
from variatebench.reports._summary.findings import (
    FEW_CASES,
    Finding,
    caveats,
    check_name,
    conditions,
    findings,
    headline,
    region_text,
    ruled_out,
    totals,
)
from variatebench.reports._summary.wording import PROBLEMS, printable

if TYPE_CHECKING:
    from variatebench.reports._history.history import History


def summary(run: RunRecord, history: "History | None" = None, unread: Sequence[str] = ()) -> str:
    few = len(run.cases) <= FEW_CASES
    blocks = [_passed(case) for case in run.cases if few and case.verdict == "pass"]
    blocks += [describe(found) for found in findings(run)]
    closing = [*caveats(run, unread), f"{headline(run.verdict)}: {totals(run)}"]
    if history:
        notable = [c for c in history.changes if c.verdict in PROBLEMS or c.kind == "fixed"]
        lines = [f"{c.kind}: {c.name} in {c.environment}. {c.detail}" for c in notable]
        blocks += [_block("Changes", lines)] if lines else []
        closing += history.digest()
    closing.append(history.conditions() if history else conditions(run))
    return printable("\n\n".join([*blocks, "\n".join(filter(None, closing))]))


def describe(found: Finding) -> str:
    """What is wrong with one case, ending in the line to paste."""
    case = found.case
    title = f"{headline(case.verdict)} {case.name}"
    if found.lead:
        title += f"  {check_name(case, found.lead)}"
    lines = [found.message, found.others, *case.notes, case.traceback.rstrip()]
    further = [
        _block("", [region_text(r), r.traceback.rstrip()]) + _replay(r.replay)
        for r in found.regions
    ]
    return "".join([_block(title, lines), _replay(case.replay), *further])


def _replay(line: str) -> str:
    """A line break inside the command's quotes must not gain an indent."""
    return f"\n  Replay: {line}" if line else ""


def _passed(case: CaseResult) -> str:
    weak = [check for check in case.checks if check.verdict == "known_weakness"]
    lines = [
        *case.notes,
        *(f"{check_name(case, check)}: {check.message}" for check in ruled_out(case)),
        *(f"{check_name(case, check)}, known weakness: {check.message}" for check in weak),
    ]
    return _block(f"PASS {case.name}", lines)


def _block(title: str, lines: list[str]) -> str:
    return "\n".join([title, *(indent(line, "  ") for line in lines if line)])
