"""A run as a notebook shows it: a small table with no script and no style sheet."""

from html import escape

from variatebench.reports._record.results import CaseResult, RunRecord, Verdict
from variatebench.reports._summary.findings import (
    FEW_CASES,
    caveats,
    check_name,
    conditions,
    finding,
    headline,
    totals,
)
from variatebench.reports._summary.wording import (
    PROBLEMS,
    SYMBOLS,
    WORST_FIRST,
    number,
    p_value,
    printable,
    word,
)

_COLUMNS = ("case", "validator", "verdict", "statistic", "p-value", "finding")
_LEFT = ' style="text-align:left"'


def notebook_table(run: RunRecord) -> str:
    """A row for each check of a small run, or for each case of a large one."""
    cases = sorted(run.cases, key=lambda case: WORST_FIRST.index(case.verdict))
    detailed = len(cases) <= FEW_CASES
    rows = [_row("th", _COLUMNS)]
    for case in cases:
        if detailed and case.checks:
            rows += [_row("td", cells) for cells in _checks(case)]
        else:
            rows.append(_row("td", _overall(case)))
    lines = [conditions(run), *caveats(run)]
    lines += [note for case in cases if detailed for note in case.notes]
    troubled = [case for case in cases if case.verdict in PROBLEMS]
    verbatim = [text for case in troubled for text in (case.traceback, case.replay) if text]
    return printable(
        f"<div><p><strong>{SYMBOLS[run.verdict]} {headline(run.verdict)}</strong>: {totals(run)} "
        f"{escape(' '.join(lines))}</p><table>{''.join(rows)}</table>"
        f"{''.join(f'<pre>{escape(text)}</pre>' for text in verbatim)}</div>"
    )


def _checks(case: CaseResult) -> list[tuple[str, ...]]:
    return [
        (
            case.name,
            check_name(case, check),
            _verdict(check.verdict),
            number(check.statistic),
            p_value(check.p_value),
            check.message,
        )
        for check in case.checks
    ]


def _overall(case: CaseResult) -> tuple[str, ...]:
    found = finding(case)
    lead = found.lead if case.verdict in PROBLEMS else None
    message = found.message if case.verdict in PROBLEMS else ""
    return case.name, lead.validator if lead else "", _verdict(case.verdict), "", "", message


def _verdict(verdict: Verdict) -> str:
    return f"{SYMBOLS[verdict]}\N{NO-BREAK SPACE}{word(verdict)}"


def _row(tag: str, cells: tuple[str, ...]) -> str:
    return f"<tr>{''.join(f'<{tag}{_LEFT}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
