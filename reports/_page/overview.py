"""The run at a glance: families by questions, and the full grid of cases by validators."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from variatebench.reports._page.questions import QUESTIONS, question_of
from variatebench.reports._record.results import CaseResult, CheckResult, RunRecord, Verdict
from variatebench.reports._summary.wording import PROBLEMS, WORST_FIRST

# Where a question has several verdicts, the first of these stands for them.
_TELLING_FIRST: tuple[Verdict, ...] = (*PROBLEMS, "known_weakness", "pass", "skipped")


@dataclass(frozen=True)
class Answer:
    """To one question: its verdict, and the validators or the cases that have that verdict."""

    verdict: Verdict
    names: list[str]


@dataclass(frozen=True)
class Family:
    name: str  # empty for a user's generators
    answers: list[Answer | None]  # by question, naming cases
    rows: list[tuple[CaseResult, list[Answer | None]]]  # by question, naming validators

    @property
    def verdict(self) -> Verdict:
        return min((case.verdict for case, _ in self.rows), key=_TELLING_FIRST.index)


@dataclass(frozen=True)
class Overview:
    questions: dict[str, list[str]]  # those that the run asked, each with its validators
    families: list[Family]  # the worst first
    validators: list[str]  # those that found a problem, then the most used
    rows: list[tuple[CaseResult, list[Verdict | None]]]  # by validator, the worst case first
    verdicts: list[tuple[Verdict, int]]  # what the filter offers, with the number of cases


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
    questions = {
        question: names
        for question in QUESTIONS
        if (names := sorted(name for name in validators if question_of(name) == question))
    }
    families = [
        _family(name, [case for case in cases if case.family == name], list(questions))
        for name in dict.fromkeys(case.family for case in cases)
    ]
    tagged = Counter(verdict for case in cases for verdict in tags(case))
    offered = [(verdict, tagged[verdict]) for verdict in WORST_FIRST if tagged[verdict]]
    return Overview(questions, families, validators, rows, offered)


def tags(case: CaseResult) -> list[Verdict]:
    """The verdicts under which the filter finds a case."""
    weak = any(check.verdict == "known_weakness" for check in case.checks)
    found: list[Verdict] = [case.verdict, "known_weakness"] if weak else [case.verdict]
    return list(dict.fromkeys(found))


def _family(name: str, cases: Sequence[CaseResult], questions: Sequence[str]) -> Family:
    rows = [(case, [_case_answer(case.checks, q) for q in questions]) for case in cases]
    answers = [
        _answer((case.name, answer.verdict) for case, row in rows if (answer := row[i]))
        for i in range(len(questions))
    ]
    return Family(name, answers, rows)


def _case_answer(checks: Iterable[CheckResult], question: str) -> Answer | None:
    return _answer((c.validator, c.verdict) for c in checks if question_of(c.validator) == question)


def _answer(parts: Iterable[tuple[str, Verdict]]) -> Answer | None:
    names: dict[Verdict, list[str]] = {}
    for name, verdict in dict.fromkeys(parts):
        names.setdefault(verdict, []).append(name)
    return next((Answer(v, names[v]) for v in _TELLING_FIRST if v in names), None)


def _worst_by_validator(case: CaseResult) -> dict[str, Verdict]:
    worst: dict[str, Verdict] = {}
    for check in case.checks:
        so_far = worst.get(check.validator, check.verdict)
        worst[check.validator] = min(so_far, check.verdict, key=WORST_FIRST.index)
    return worst
