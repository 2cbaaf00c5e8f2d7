"""The trial of one case: a first stage, confirmation of what is suspicious, and the verdicts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from variatebench._judging.budget import fresh_seeds, thresholds
from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import CheckId, Outcome, Task, checks_for, judge, number
from variatebench._judging.seeds import seeds_of
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import (
    CaseResult,
    CheckResult,
    Confirmation,
    Performance,
    SeedResult,
    Verdict,
    combine,
)
from variatebench.validators import Claim, Distribution
from variatebench.validators._core.validator import VALIDATORS, Finding, require_known
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._statistics.evidence import z_of

_NEVER_FALSE = ("support", "reproducible")  # they need no share of the budget
_LISTED_FIRST = ("ks", "chi_square", "moments")


@dataclass
class _Check:
    result: CheckResult
    finding: Finding  # of the latest stage
    open: bool = False  # suspicious at every stage so far, with a stage to come
    rank: float = 0.0


@dataclass
class _Stage:
    tasks: list[Task]
    pooled: Outcome = field(default_factory=Outcome)
    rows: dict[CheckId, dict[int, SeedResult]] = field(default_factory=dict)
    waiting: dict[int, Outcome] = field(default_factory=dict)
    done: int = 0

    def take(self, task: Task, outcome: Outcome) -> None:
        """Pool in the order of the seeds, so that sums do not depend on who finished first."""
        self.waiting[task.seed] = outcome
        while not self.over and self.tasks[self.done].seed in self.waiting:
            self._pool(self.waiting.pop(self.tasks[self.done].seed))
            self.done += 1

    @property
    def over(self) -> bool:
        return self.done == len(self.tasks) or self.pooled.error is not None

    def _pool(self, outcome: Outcome) -> None:
        pooled = self.pooled
        pooled.broken = {**outcome.broken, **pooled.broken}
        for check, tally in outcome.tallies.items():
            try:
                pooled.add(check, tally)
            except Exception as error:
                pooled.broken.setdefault(check, CapturedError.of(error))
        for check, row in outcome.rows.items():
            self.rows.setdefault(check, {})[row.seed] = row
        pooled.error = outcome.error
        pooled.draws += outcome.draws
        pooled.seconds += outcome.seconds
        pooled.words += outcome.words
        pooled.fingerprint = pooled.fingerprint or outcome.fingerprint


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
        self._checks: dict[CheckId, _Check] = {}
        self._record = CaseResult(
            case.name,
            "inconclusive",
            generator=case.generator,
            family=case.family,
            method=case.method,
        )
        self.result: CaseResult | None = None
        self.claims: Sequence[Claim] = ()
        try:
            self.claims = build_claims(case)
        except UsageError:
            raise
        except (Exception, SystemExit) as error:
            self._end_in_error(CapturedError.of(error))
        self._record = replace(self._record, claims=tuple(c.describe() for c in self.claims))

    def begin(self) -> list[Task]:
        if self.result:
            return []
        checks = checks_for(self.claims, self._settings.validators)
        tasks = self._next_stage(checks, self._settings.seeds, first=True)
        tasks[0] = replace(tasks[0], first_of_case=True)
        return tasks

    def take(self, task: Task, outcome: Outcome) -> list[Task]:
        """Take one task's outcome; return the tasks of a confirmation, if that comes next."""
        self._stage.take(task, outcome)
        if not self._stage.over:
            return []
        if self._stage.pooled.error:
            self._end_in_error(self._stage.pooled.error)
            return []
        if task.first_stage:
            self._judge_first_stage()
        else:
            self._judge_confirmation()
        if suspicious := tuple(key for key, check in self._checks.items() if check.open):
            return self._next_stage(suspicious, fresh_seeds(self._settings.seeds), first=False)
        self._close()
        return []

    def unfinished(self) -> CaseResult:
        return replace(self._record, message="The run was stopped before this case was finished.")

    def _next_stage(self, checks: tuple[CheckId, ...], seeds: int, first: bool) -> list[Task]:
        name, n = self.case.name, self._settings.n
        self._stage = _Stage(
            [Task(name, seed, n, checks, first) for seed in islice(self._seeds, seeds)]
        )
        return self._stage.tasks

    def _judge_first_stage(self) -> None:
        pooled = self._stage.pooled
        keys = [
            key
            for key in self._stage.tasks[0].checks
            if key in pooled.tallies or key in pooled.broken
        ]
        share = self._alpha / max(sum(name not in _NEVER_FALSE for _, name in keys), 1)
        self._thresholds = (share,) if self._one_stage else thresholds(share)
        for key in keys:
            result = CheckResult(key[1], "pass", claim=self._record.claims[key[0]])
            check = self._checks[key] = _Check(result, Finding())
            with self._catching_errors(key, check):
                check.finding = self._judge(key)
                check.result = self._first_stage_result(key, check)
                self._settle(check, stage=0)
        words = pooled.words / pooled.draws if pooled.words > pooled.draws / 100 else None
        self._record = replace(
            self._record,
            fingerprint=pooled.fingerprint,
            law_key=self.claims[0].comparison_key,
            performance=Performance(pooled.draws, pooled.seconds, words) if pooled.draws else None,
        )

    def _judge_confirmation(self) -> None:
        seeds = tuple(task.seed for task in self._stage.tasks)
        for key in self._stage.tasks[0].checks:
            check = self._checks[key]
            with self._catching_errors(key, check):
                finding = check.finding = self._judge(key)
                stage = len(check.result.confirmations) + 1
                numbers = number(finding.statistic), number(finding.p_value)
                rounds = (
                    *check.result.confirmations,
                    Confirmation(seeds, *numbers, self._thresholds[stage]),
                )
                check.result = replace(check.result, confirmations=rounds)
                self._settle(check, stage)

    def _judge(self, key: CheckId) -> Finding:
        return judge(self.claims, key, self._stage.pooled.tallies[key])

    @contextmanager
    def _catching_errors(self, key: CheckId, check: _Check) -> Iterator[None]:
        """A validator that raises, here or in a worker, is an error of its own check alone."""
        captured = self._stage.pooled.broken.get(key)
        try:
            yield
        except Exception as error:
            captured = captured or CapturedError.of(error)
        if captured:
            check.open, message = False, f"The validator broke. {captured.message}"
            check.result = replace(check.result, verdict="error", message=message)
            self._record = replace(
                self._record, traceback=self._record.traceback or captured.traceback
            )

    def _first_stage_result(self, key: CheckId, check: _Check) -> CheckResult:
        finding, rows = check.finding, self._stage.rows.get(key, {})
        if finding.status == "skipped":
            return check.result
        exhibits: tuple[Exhibit, ...] = ()
        if finding.p_value is not None:
            with np.errstate(all="ignore"):
                tally = self._stage.pooled.tallies[key]
                exhibits = tuple(
                    VALIDATORS[key[1]].exhibits(self.claims[key[0]].tested_claim, tally)
                )
        seeds = (task.seed for task in self._stage.tasks)
        return replace(
            check.result,
            seeds=tuple(rows.get(seed) or SeedResult(seed, None, None) for seed in seeds),
            statistic=number(finding.statistic),
            p_value=number(finding.p_value),
            threshold=self._thresholds[0],
            effect=number(finding.effect),
            interval=finding.interval and (float(finding.interval[0]), float(finding.interval[1])),
            signals={name: float(z) for name, z in finding.signals.items()},
            metrics={name: float(value) for name, value in finding.metrics.items()},
            exhibits=exhibits,
        )

    def _settle(self, check: _Check, stage: int) -> None:
        finding, name = check.finding, check.result.validator
        suspicious = finding.p_value is not None and finding.p_value <= self._thresholds[stage]
        impossible = finding.status == "impossible"
        weakness = self.case.weaknesses().get(name)
        # A plain sign of a known weakness is not worth confirming: it cannot fail the run.
        certain = impossible or (weakness and (finding.p_value or 0) <= np.prod(self._thresholds))
        check.open = suspicious and not certain and stage + 1 < len(self._thresholds)
        fresh = sum(len(confirmation.seeds) for confirmation in check.result.confirmations)
        verdict: Verdict
        if suspicious:
            confirmed = f", confirmed on {fresh} fresh seeds" if fresh and not impossible else ""
            verdict, message = "fail", f"{finding.problem}{confirmed}."
            strength = max(finding.strength, z_of(finding.p_value or 0))
            check.rank = np.inf if impossible else strength * VALIDATORS[name].headline_weight
            if weakness:
                verdict, message = "known_weakness", f"{message} Known weakness: {weakness}"
        elif finding.status == "tested":
            cleared = (
                f" A suspicious first stage was cleared on {fresh} fresh seeds." if fresh else ""
            )
            verdict, message = "pass", f"{finding.ruled_out or 'Nothing was found'}.{cleared}"
        else:
            verdict = "skipped" if finding.status == "skipped" else "inconclusive"
            message = f"{finding.note}."
        check.result = replace(check.result, verdict=verdict, message=message)

    def _close(self) -> None:
        chosen = self._settings.validators
        checks = [
            check
            for (_, name), check in self._checks.items()
            if not chosen or name in chosen or check.result.verdict != "pass"
        ]
        results = tuple(check.result for check in sorted(checks, key=_order))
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


def _order(check: _Check) -> tuple[int, float, int]:
    """Failures first, the headline before the others; then the claim's own tests and the rest."""
    verdict, name = check.result.verdict, check.result.validator
    group = ("fail", "error", "inconclusive", "known_weakness", "pass", "skipped").index(verdict)
    own = not {Claim, Distribution} & set(VALIDATORS[name].claims)
    place = -1 if own else (*_LISTED_FIRST, name).index(name)
    return group, -check.rank if verdict == "fail" else 0, place
