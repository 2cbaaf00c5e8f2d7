"""summary.md, for the pages of a CI service."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from variatebench.reports._record.results import RunRecord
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
from variatebench.reports._summary.wording import SYMBOLS, count, printable, word

if TYPE_CHECKING:
    from variatebench.reports._history.history import History

SHOWN = 50  # entries of one list; GitHub drops a summary above 1 MiB
_LONGEST_TRACEBACK = 4000


def run_markdown(
    run: RunRecord, history: "History | None" = None, unread: Sequence[str] = ()
) -> str:
    blocks = [
        f"# {SYMBOLS[run.verdict]} variatebench: {headline(run.verdict)}",
        escape(f"{totals(run)} {history.conditions() if history else conditions(run)}"),
        *map(escape, history.digest() if history else []),
        *(f"**{escape(caveat)}**" for caveat in caveats(run, unread)),
        *_finding_blocks(findings(run)),
        *(_history_blocks(history) if history else []),
    ]
    for case in run.cases:
        if case.verdict == "pass" and len(run.cases) <= FEW_CASES:
            passes = (f"{code(c.validator)}: {escape(c.message)}" for c in ruled_out(case))
            lines = [*map(escape, case.notes), *passes]
            blocks += [f"### {SYMBOLS['pass']} PASS {code(case.name)}", bullets(lines)]
    weak = [
        f"{code(case.name)} {code(check.validator)}: {escape(check.message)}"
        for case in run.cases
        for check in case.checks
        if check.verdict == "known_weakness"
    ]
    if weak:
        blocks += ["## Known weaknesses", bullets(weak)]
    return document([*blocks, "" if history else escape(run.environment.label)])


def _history_blocks(history: "History") -> list[str]:
    blocks = []
    if history.changes:
        lines = [
            f"**{c.kind}** {code(c.name)} in {escape(c.environment)}. {escape(c.detail)}"
            for c in history.changes
        ]
        blocks += ["## What changed", bullets(lines)]
    differing = [row for row in history.grid if row.differs]
    if differing:
        head = ["Case", *(track.latest.environment for track in history.tracks), "Reading"]
        table = [[*map(escape, head)], ["---"] * len(head)]
        for row in differing[:SHOWN]:
            cells = [
                f"{SYMBOLS[c.verdict]} {word(c.verdict)} {c.stream}".strip() if c else "not run"
                for c in row.cells
            ]
            table.append([escape(row.name), *cells, row.reading])
        rest = f"The first {SHOWN} of {len(differing):,}. " if len(differing) > SHOWN else ""
        blocks += [
            "## Across environments",
            f"{rest}Within a row, the same letter means the same stream.",
            "\n".join(f"| {' | '.join(cells)} |" for cells in table),
        ]
    return blocks


def _finding_blocks(found: Sequence[Finding]) -> list[str]:
    blocks = []
    for item in found[:SHOWN]:
        case = item.case
        lead = f" {code(check_name(case, item.lead))}" if item.lead else ""
        blocks += [
            f"### {SYMBOLS[case.verdict]} {headline(case.verdict)} {code(case.name)}{lead}",
            escape(" ".join(filter(None, [item.message, item.others, *case.notes]))),
            fenced(case.traceback[-_LONGEST_TRACEBACK:]),
            fenced(case.replay),
        ]
        for region in item.regions:
            blocks += [escape(region_text(region)), fenced(region.replay)]
    if len(found) > SHOWN:
        blocks.append(f"And {count(len(found) - SHOWN, 'more case')}: see results.csv.")
    return blocks


def document(blocks: Iterable[str]) -> str:
    return printable("\n\n".join(filter(None, blocks)) + "\n")


def bullets(lines: Sequence[str]) -> str:
    rest = [f"and {len(lines) - SHOWN:,} more"] if len(lines) > SHOWN else []
    return "\n".join(f"- {line}" for line in [*lines[:SHOWN], *rest])


def escape(text: str) -> str:
    """Text on one line, with nothing in it that Markdown, HTML or GitHub's maths would read."""
    escaped = re.sub(r"[\\`*_\[\]<>&|~$]|^[-+#=]", r"\\\g<0>", " ".join(printable(text).split()))
    return re.sub(r"^(\d+)([.)] )", r"\1\\\2", escaped)


def code(text: str) -> str:
    line = " ".join(printable(text).split("\n"))
    ticks = "`" * (_longest_run_of_ticks(line) + 1)
    space = " " if "`" in line else ""
    return f"{ticks}{space}{line}{space}{ticks}"


def fenced(text: str) -> str:
    fence = "`" * max(3, _longest_run_of_ticks(text) + 1)
    return f"{fence}\n{text.rstrip()}\n{fence}" if text else ""


def _longest_run_of_ticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)
