"""What a search asks of a worker, which knows the case only with its ranges."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from variatebench._judging.captured import CapturedError
from variatebench._judging.measure import Outcome, Task, measure
from variatebench._judging.trial import Trial, build_claims
from variatebench._search.alarm import Overdue, alarm
from variatebench._search.reading import Kind, Reading, read
from variatebench._search.refusal import refusal
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import CaseResult
from variatebench.validators import Claim

# A probe is marked as failing at this level. That gives no verdict; it asks for a trial, which
# a healthy search of a few hundred probes should seldom have to pay for.
PROBE_ALPHA = 1e-4


@dataclass(frozen=True, kw_only=True)
class AtPoint(Task):
    """One task of a trial at `point`."""

    point: Mapping[str, float]
    settings: Settings
    slot: int = 0  # its place in its batch

    def perform(self, case: Case, claims: Sequence[Claim]) -> Outcome:
        # Extreme parameters make warnings by the hundred, and the outcome says what came of them.
        with warnings.catch_warnings(action="ignore"), alarm(self._patience):
            return self._at_point(case)

    @property
    def _patience(self) -> float | None:
        """A worker is killed at its deadline; this process needs an alarm."""
        return (self.deadline or self.settings.deadline) if self.settings.jobs == 0 else None

    def _at_point(self, case: Case) -> Outcome:
        return Task.perform(self, *_built(case, tuple(self.point.items())))


@lru_cache(maxsize=2)
def _built(case: Case, point: tuple[tuple[str, float], ...]) -> tuple[Case, Sequence[Claim]]:
    fixed = case.at(dict(point))
    return fixed, build_claims(fixed)


@dataclass
class Probed(Outcome):
    reading: Reading | None = field(default=None, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Probe(AtPoint):
    """A check of one stage, judged where it is drawn: the law's tables are most of its cost."""

    def _at_point(self, case: Case) -> Outcome:
        fixed = case.at(self.point)
        try:
            trial = Trial(fixed, self.settings, PROBE_ALPHA, one_stage=True)
        except (Exception, Overdue) as error:
            return Probed(
                reading=self._without_claim(fixed, failed(fixed, CapturedError.of(error)))
            )
        if trial.result:
            return Probed(reading=self._without_claim(fixed, trial.result))
        tasks, error_seen = list(trial.begin()), None
        while not trial.result:
            task = tasks.pop(0)
            # Nobody reads a probe's table of seeds, which would double the cost of judging.
            outcome = measure(fixed, trial.claims, replace(task, wants_row=False))
            error_seen = outcome.error
            tasks += trial.take(task, outcome)
        reading = read(trial.result, self.settings, error_seen).brief()
        if error_seen and error_seen.drawing and error_seen.kind is ValueError:
            reading = self._refused(fixed, trial.claims) or reading
        return Probed(reading=reading)

    def _without_claim(self, case: Case, result: CaseResult) -> Reading:
        """Where the law does not exist, the generator often says so more plainly."""
        return self._refused(case, [Claim()]) or read(result, self.settings)

    def _refused(self, case: Case, claims: Sequence[Claim]) -> Reading | None:
        error = refusal(case, claims)
        return Reading(Kind.REFUSED, failed(case, error), self.settings) if error else None


def failed(case: Case, error: CapturedError) -> CaseResult:
    return CaseResult(case.name, "error", message=error.message, traceback=error.traceback)
