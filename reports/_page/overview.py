"""The grid of cases by validators."""

from collections import Counter
from dataclasses import dataclass

from variatebench.reports._record.results import CaseResult, RunRecord, Verdict
from variatebench.reports._summary.wording import PROBLEMS, WORST_FIRST


@dataclass(frozen=True)
class Overview:
    validators: list[str]  # those that found a problem, then the most used
    rows: list[tuple[CaseResult, list[Verdict | None]]]  # the worst first
    verdicts: list[tuple[Verdict, int]]  # what the filter offers, with the number of cases
    families: list[str]


def overview(run: RunRecord) -> Overview:
    cases = sorted(run.cases, key=lambda case: WORST_FIRST.index(case.verdict))
    cells = [_worst_by_validator(case) for case in cases]
    uses = Counter(validator for row in reversed(cells) for validator in row)
    troubled = {name for row in cells for name, verdict in row.items() if verdict in PROBLEMS}
    validators = sorted(uses, key=lambda name: (name not in troubled, -uses[name]))
    rows = [
        (case, [row.get(validator) for validator in validators])
        for case, row in zip(cases, cells, strict=True)
    ]
    tagged = Counter(verdict for case in cases for verdict in tags(case))
    return Overview(
        validators,
        rows,
        [(verdict, tagged[verdict]) for verdict in WORST_FIRST if tagged[verdict]],
        list(dict.fromkeys(case.family for case in run.cases if case.family)),
    )


def tags(case: CaseResult) -> list[Verdict]:
    """The verdicts under which the filter finds a case."""
    weak = any(check.verdict == "known_weakness" for check in case.checks)
    found: list[Verdict] = [case.verdict, "known_weakness"] if weak else [case.verdict]
    return list(dict.fromkeys(found))


def _worst_by_validator(case: CaseResult) -> dict[str, Verdict]:
    worst: dict[str, Verdict] = {}
    for check in case.checks:
        so_far = worst.get(check.validator, check.verdict)
        worst[check.validator] = min(so_far, check.verdict, key=WORST_FIRST.index)
    return worst
