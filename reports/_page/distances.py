"""The table of generators by seeds, with Kolmogorov and Smirnov's D and its critical value."""

from collections.abc import Iterable
from dataclasses import dataclass

from variatebench.reports._record.results import CaseResult, CheckResult
from variatebench.reports._summary.wording import number


@dataclass(frozen=True)
class Distances:
    rows: list[tuple[CaseResult, CheckResult]]
    headings: list[str]  # the seeds themselves if all rows share them; else they are numbered
    seeds: int  # the most that any row has, shown or not


def distances(cases: Iterable[CaseResult], most_seeds: int) -> Distances | None:
    rows = [
        (case, check)
        for case in cases
        for check in case.checks
        if check.validator == "ks" and any(row.statistic is not None for row in check.seeds)
    ]
    if not rows:
        return None
    seed_lists = {tuple(row.seed for row in check.seeds) for _, check in rows}
    longest = max(seed_lists, key=len)
    if len(seed_lists) == 1:
        headings = [f"Seed {seed}" for seed in longest]
    else:
        headings = [f"Seed no. {i}" for i in range(1, len(longest) + 1)]
    return Distances(rows, headings[:most_seeds], len(longest))


def critical_values(check: CheckResult) -> str:
    """A range where the seeds gave different numbers of values, as paths of events do."""
    values = [row.critical_value for row in check.seeds if row.critical_value is not None]
    ends = (min(values, default=None), max(values, default=None))
    return " to ".join(dict.fromkeys(number(end, 3) for end in ends))
