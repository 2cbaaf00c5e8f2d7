"""The trial of one case: a first stage, the near seeds, and confirmation of what is suspicious."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, islice, pairwise

from variatebench._judging.budget import Limits
from variatebench._judging.captured import CapturedError
from variatebench._judging.causes import excuse, explain, inspect_references
from variatebench._judging.check import Check
from variatebench._judging.measure import CheckId, Outcome, Task, checks_for, refined
from variatebench._judging.seeds import seeds_of
from variatebench._judging.stage import Stage
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import CaseResult, CheckResult, Performance, combine
from variatebench.validators import Claim, UsageError
from variatebench.validators._battery.dependence.near_seeds import near_seed_sizes
from variatebench.validators._core.validator import require_known

_NEVER_FALSE = ("support", "reproducible")  # they need no share of the budget
_ABOUT_SEEDS = ("reproducible", "seed_independence", "near_seeds")
_NEAR = 0, "near_seeds"  # this check has a stage of its own
_ATTEMPTS = 4  # first stages of a claim that can be refined; each has an equal share


def build_claims(case: Case) -> tuple[Claim, ...]:
    """The case's claims, or a `UsageError` that names the case."""
    try:
        claims = case.build_claims()
        require_known(case.weaknesses())
    except UsageError as error:
        raise UsageError(f"{case.name}: {error}") from None
    for kind in (type(claim.tested_claim) for claim in claims):
        if len(claims) > 1 and kind.open_stream is not Claim.open_stream:
            raise UsageError(
                f"{case.name}: {kind.__name__} drives its generator, so it must stand alone"
            )
    return tuple(part for claim in claims for part in (claim, *claim.implied_claims))


def blank_result(case: Case) -> CaseResult:
    return CaseResult(
        case.name, "inconclusive", generator=case.generator, family=case.family, method=case.method
    )


class Trial:
    """Hands out tasks and takes their outcomes until `result` is set.

    `alpha` is this case's share of the budget. With `one_stage` nothing can be drawn again.
    """

    def __init__(
        self, case: Case, settings: Settings, alpha: float, one_stage: bool = False
    ) -> None:
        self.case = case
        self._settings, self._alpha, self._one_stage = settings, alpha, one_stage
        self._seeds = seeds_of(case.name, settings)
        self._checks: dict[CheckId, Check] = {}
        self._weaknesses: Mapping[str, str] = {}
        self._excused: list[CheckId] = []  # failures that a flawed reference explains
        self._refinements, self._share = 0, alpha
        self._record = blank_result(case)
        self.result: CaseResult | None = None
        self.claims: Sequence[Claim] = ()
        try:
            self.claims, self._weaknesses = build_claims(case), case.weaknesses()
        except UsageError:
            raise
        except (Exception, SystemExit) as error:
            self._end_in_error(CapturedError.of(error))
        self._record = replace(self._record, claims=tuple(c.describe() for c in self.claims))
        chosen = checks_for(self.claims, settings.validators)
        self._chosen = [key for key in chosen if case.seeded or key[1] not in _ABOUT_SEEDS]

    def begin(self) -> list[Task]:
        if self.result:
            return []
        checks = tuple(key for key in self._chosen if key[1] != _NEAR[1])
        tasks = self._tasks(checks, self._settings.seeds, first=True)
        tasks[0] = replace(tasks[0], first_of_case=True, only_seed=len(tasks) == 1)
        self._stage = Stage(tasks)
        return self._stage.tasks

    def take(self, task: Task, outcome: Outcome) -> list[Task]:
        """Take one task's outcome; return the tasks of the next stage, if that begins."""
        stage = self._stage
        stage.take(task, outcome)
        if not stage.over:
            return []
        if stage.pooled.error:
            self._end_in_error(stage.pooled.error)
            return []
        if task.first_stage:
            near = stage.pooled.takes_seed and _NEAR in self._chosen
            self._judge_first_stage(near)
            if near:
                return self._begin_near_seeds()
        else:
            self._judge_later_stage()
        try:
            return self._go_on()
        except Exception as error:  # the user's law, asked about a failure
            self._end_in_error(CapturedError.of(error))
            return []

    def unfinished(self) -> CaseResult:
        return replace(self._record, message="The run was stopped before this case was finished.")

    def _tasks(self, checks: tuple[CheckId, ...], seeds: int, first: bool) -> list[Task]:
        name, n, rows = self.case.name, self._settings.n, first and seeds > 1
        return [
            Task(name, seed, n, checks, first, wants_row=rows, refinements=self._refinements)
            for seed in islice(self._seeds, seeds)
        ]

    def _begin_near_seeds(self) -> list[Task]:
        """A generator may refuse some of these seeds, such as 0; the others are compared."""
        checks, sizes = (_NEAR, *self._watchers()), near_seed_sizes(self._settings.n)
        tasks = [Task(self.case.name, seed, n, checks, False) for seed, n in sizes.items()]
        self._stage = Stage(tasks, lenient=True)
        return tasks

    def _go_on(self) -> list[Task]:
        """Confirm what is suspicious, unless the case has failed for good; or refine; or end."""
        checks = list(self._checks.values())
        suspicious = [check for check in checks if check.open]
        failed = [c.key for c in checks if c.verdict == "fail" and not c.open]
        if suspicious and failed == self._excused:  # no new failure to ask the references about
            return self._confirm(suspicious)
        references = inspect_references(checks)
        if suspicious and all(excuse(self._checks[key], references) for key in failed):
            self._excused = failed
            return self._confirm(suspicious)
        for check in suspicious:
            check.settle(self._weaknesses.get(check.key[1], ""))
        if self._should_refine():
            self.claims, self._refinements = refined(self.claims), self._refinements + 1
            return self.begin()
        self._close(explain(checks, references))
        return []

    def _confirm(self, suspicious: Sequence[Check]) -> list[Task]:
        keys = tuple(dict.fromkeys([*(check.key for check in suspicious), *self._watchers()]))
        self._stage = Stage(self._tasks(keys, next(self._steps), first=False))
        return self._stage.tasks

    def _watchers(self) -> list[CheckId]:
        return [key for key, check in self._checks.items() if check.validator.every_stage]

    def _judge_first_stage(self, near: bool) -> None:
        pooled = self._stage.pooled
        keys = [key for key in self._chosen if key in pooled.tallies or key in pooled.broken]
        shares = sum(name not in _NEVER_FALSE for _, name in keys) + near
        attempts = _ATTEMPTS if any(claim.refined() for claim in self.claims) else 1
        self._share = self._alpha / attempts / max(shares, 1)
        limits = Limits.single(self._share)
        if not self._one_stage:
            limits = Limits.staged(self._share, self._settings)
        self._checks = {}
        self._steps = cycle(after - before for before, after in pairwise((0, *limits.looks)))
        for key in keys:
            self._open_check(key, limits)
        words = pooled.words / pooled.draws if pooled.words > pooled.draws / 100 else None
        self._record = replace(
            self._record,
            fingerprint=pooled.fingerprint,
            law_key=self.claims[0].comparison_key,
            performance=Performance(pooled.draws, pooled.seconds, words) if pooled.draws else None,
        )

    def _open_check(self, key: CheckId, limits: Limits) -> None:
        claim, description = self.claims[key[0]].tested_claim, self._record.claims[key[0]]
        check = self._checks[key] = Check(key, claim, description, limits)
        with self._catching_errors(check) as weakness:
            check.first_stage(self._stage, weakness)

    def _should_refine(self) -> bool:
        """Finer steps are tried only if these steps show no failure."""
        checks = self._checks.values()
        return (
            any(check.finding.too_coarse for check in checks)
            and not any(check.verdict in ("fail", "error") for check in checks)
            and self._refinements + 1 < _ATTEMPTS
            and any(claim.refined() for claim in self.claims)
        )

    def _judge_later_stage(self) -> None:
        stage = self._stage
        for key in stage.tasks[0].checks:
            if key != _NEAR:
                check = self._checks[key]
                confirming = check.open and not stage.lenient
                with self._catching_errors(check) as weakness:
                    (check.confirm if confirming else check.watch)(stage, weakness)
            elif key in stage.pooled.tallies or key in stage.pooled.broken:
                self._open_check(key, Limits.single(self._share))

    @contextmanager
    def _catching_errors(self, check: Check) -> Iterator[str]:
        """A validator that raises, here or in a worker, is an error of its own check alone.

        It yields the check's known weakness, if it has one.
        """
        captured = self._stage.pooled.broken.get(check.key)
        try:
            yield self._weaknesses.get(check.key[1], "")
        except Exception as error:
            captured = captured or CapturedError.of(error)
        if captured:
            check.open = False
            check.set_verdict("error", f"The validator broke. {captured.message}")
            self._record = replace(
                self._record, traceback=self._record.traceback or captured.traceback
            )

    def _close(self, explained: Sequence[CheckResult]) -> None:
        chosen = self._settings.validators
        results = tuple(
            result
            for result in explained
            if not chosen or result.validator in chosen or result.verdict != "pass"
        )
        tested = any(result.verdict != "skipped" for result in results)
        verdict = combine(result.verdict for result in results) if tested else "skipped"
        message = "" if results else "None of the chosen validators applies to this case."
        self.result = replace(self._record, verdict=verdict, checks=results, message=message)
        self.claims, self._checks = (), {}  # their tables are large
        del self._stage

    def _end_in_error(self, captured: CapturedError) -> None:
        self.result = replace(
            self._record, verdict="error", message=captured.message, traceback=captured.traceback
        )
