"""One validator on one claim, from its first finding to its verdict."""

from typing import Any, NamedTuple

import numpy as np

from variatebench._judging.budget import Limits
from variatebench._judging.measure import CheckId, judge, number, seed_row
from variatebench._judging.stage import Stage
from variatebench.reports._record.results import CheckResult, Confirmation, SeedResult, Verdict
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import VALIDATORS, Finding, Tally, merge
from variatebench.validators._data.exhibits import Exhibit

_WORTH_A_CLOSE_UP = 0.05  # looser than a first stage, so that a failure has its picture
_NOTHING = Finding(status="inconclusive", note="Fresh seeds left nothing to test")
_ONLY_THERE = "That is beyond chance, though other seeds did not show it"
_OUTWEIGHED = (
    "That was on the first seeds, and is gone once fresh ones are added: the first may just have "
    "missed something rare. Draw more"
)


class _Evidence(NamedTuple):
    """What some seeds show together."""

    seeds: tuple[int, ...]
    tally: Tally
    finding: Finding

    def within(self, threshold: float) -> bool:
        return _within(self.finding, threshold)

    def is_above(self, threshold: float) -> bool:
        """Whether a p-value that can be trusted exceeds `threshold`."""
        return self.finding.status != "inconclusive" and (self.finding.p_value or 0) > threshold


_NONE_YET = _Evidence((), {}, _NOTHING)


class Check:
    def __init__(self, key: CheckId, claim: Claim, description: str, limits: Limits) -> None:
        self.key, self.claim, self.limits = key, claim, limits
        self.validator = VALIDATORS[key[1]]
        self.verdict: Verdict = "pass"
        self.message = ""
        self._for_record: dict[str, Any] = {"claim": description}
        self._confirmations: list[Confirmation] = []
        self.open = False  # suspicious so far, with fresh seeds to come
        # What the verdict rests on, and the p-value up to which that is a failure.
        self.finding = _NOTHING
        self.tally: Tally = {}
        self._threshold = limits.stages[0]
        self._decided = False
        self._all = self._round = _NONE_YET  # of every seed, and of this round's
        self._round_number = 1

    def first_stage(self, stage: Stage, weakness: str) -> None:
        first = self._all = self._add(_NONE_YET, stage)
        finding = first.finding
        if finding.p_value is not None or finding.status != "skipped":
            self._record_numbers(finding, stage)
        self._decided = first.within(self.limits.decisive)
        if not first.within(self._threshold):
            self._clear(first, weakness)
            return
        # A plain sign of a known weakness is not worth confirming: it cannot fail the run.
        certain = finding.status == "impossible" or (weakness and first.within(self.limits.share))
        self._convict(first, weakness)
        self.open = not certain and bool(self.limits.looks)

    def confirm(self, stage: Stage, weakness: str) -> None:
        """One look at a round. Only its own seeds can convict; all seeds tell when to give up."""
        fresh = self._round = self._add(self._round, stage)
        every = self._all = self._add(self._all, stage)
        at, limits = self._round_number, self.limits
        self._threshold = limits.stages[at]
        is_plain = fresh.finding.status == "impossible" or (
            fresh.within(limits.early(at))
            and every.within(self._threshold)
            and not (fresh.finding.provisional or every.finding.provisional)
        )
        is_over = len(fresh.seeds) == limits.looks[-1]
        self._record_round(limits.early(at) if is_plain else self._threshold)
        if is_plain or (is_over and fresh.within(self._threshold)):
            # All seeds measure a fault best, unless it differs between them and cancels.
            best = every if every.within(fresh.finding.p_value or 0) else fresh
            self._convict(best, weakness, self._fresh_seeds)
            self._round, self._round_number = _NONE_YET, at + 1
            self.open = not is_plain and at + 1 < len(limits.stages)
        elif is_over:
            self._clear(fresh, weakness)
        elif every.is_above(limits.faded(at)) and not fresh.within(limits.faded(at)):
            self._clear(every, weakness)

    def settle(self, weakness: str) -> None:
        """Judge it on the seeds at hand: the case has failed, so this can raise no false alarm."""
        if self._all.within(self.limits.share):
            self._threshold = self.limits.share
            self._convict(self._all, weakness)
        elif self._decided:
            self._clear(self._all, weakness)
        else:
            unsettled = "That may be chance; another check had failed, so no more was drawn"
            self.set_verdict("inconclusive", f"{self.finding.problem}. {unsettled}.")
        self.open = False

    def watch(self, stage: Stage, weakness: str) -> None:
        """Impossible output counts at a stage that was drawn for another check's sake."""
        if self.verdict != "fail" and (tally := stage.pooled.tallies.get(self.key)):
            finding = judge(self.validator, self.claim, tally)
            if finding.status == "impossible":
                self.finding = finding
                self._fail(f"{finding.problem}. This was seen on a further seed.", weakness)

    def survives(self, slack: float) -> Finding | None:
        """The finding if the CDF may be off by `slack` more, provided that it still fails."""
        widened = {**self.tally, "slack": [allowed + slack for allowed in self.tally["slack"]]}
        finding = judge(self.validator, self.claim, widened)
        return finding if _within(finding, self._threshold) else None

    def set_verdict(self, verdict: Verdict, message: str) -> None:
        self.verdict, self.message = verdict, message

    def result(self) -> CheckResult:
        rounds = tuple(self._confirmations)
        return CheckResult(
            self.key[1],
            self.verdict,
            message=self.message,
            confirmations=rounds,
            **self._for_record,
        )

    @property
    def _fresh_seeds(self) -> str:
        count = sum(len(confirmation.seeds) for confirmation in self._confirmations)
        return f"{count} fresh seed{'s' if count > 1 else ''}" if count else ""

    def _add(self, before: _Evidence, stage: Stage) -> _Evidence:
        seeds = (*before.seeds, *(task.seed for task in stage.tasks))
        if (tally := stage.pooled.tallies.get(self.key)) is None:
            return before._replace(seeds=seeds)
        tally = merge(before.tally, tally)
        return _Evidence(seeds, tally, judge(self.validator, self.claim, tally))

    def _convict(self, evidence: _Evidence, weakness: str, confirmed_on: str = "") -> None:
        self.finding, self.tally = evidence.finding, evidence.tally
        if confirmed_on and self.finding.status != "impossible":
            self._fail(f"{self.finding.problem}, confirmed on {confirmed_on}.", weakness)
        else:
            self._fail(f"{self.finding.problem}.", weakness)

    def _clear(self, evidence: _Evidence, weakness: str) -> None:
        """A decisive first stage stands, unless more draws show that its assumptions fail."""
        self.open, finding = False, evidence.finding
        if self._decided and finding.status != "inconclusive" and finding.p_value is not None:
            if self.finding.provisional and not self._all.within(self.limits.share):
                self.set_verdict("inconclusive", f"{self.finding.problem}. {_OUTWEIGHED}.")
            else:
                self._fail(f"{self.finding.problem}. {_ONLY_THERE}.", weakness)
            return
        self.finding, self.tally = finding, evidence.tally
        if finding.status == "tested":
            told = f"{finding.ruled_out or 'Nothing was found'}."
            if self._fresh_seeds:
                told += f" A suspicious first stage was cleared on {self._fresh_seeds}."
            self.set_verdict("pass", told)
        else:
            is_void = finding.status == "skipped" and not self._decided
            self.set_verdict("skipped" if is_void else "inconclusive", f"{finding.note}.")

    def _fail(self, message: str, weakness: str) -> None:
        if weakness:
            self.set_verdict("known_weakness", f"{message} Known weakness: {weakness}")
        elif self.finding.advice:
            self.set_verdict("fail", f"{message} {self.finding.advice}.")
        else:
            self.set_verdict("fail", message)

    def _record_round(self, threshold: float) -> None:
        seeds, finding = self._round.seeds, self._round.finding
        latest = Confirmation(seeds, number(finding.statistic), number(finding.p_value), threshold)
        self._confirmations[self._round_number - 1 :] = [latest]

    def _record_numbers(self, finding: Finding, stage: Stage) -> None:
        exhibits: tuple[Exhibit, ...] = ()
        if finding.p_value is not None:
            claim, tally = self.claim, stage.pooled.tallies[self.key]
            with np.errstate(all="ignore"):
                if finding.p_value <= _WORTH_A_CLOSE_UP:
                    exhibits = tuple(self.validator.close_ups(claim, tally, finding))
                exhibits += tuple(self.validator.exhibits(claim, tally))
        seeds = [task.seed for task in stage.tasks if task.first_stage]
        rows = stage.rows.get(self.key, {})
        if len(seeds) == 1:
            rows = {seeds[0]: seed_row(seeds[0], finding)}
        # The near seeds are the same in every run, so their p-value must not add up over runs.
        repeats = not stage.tasks[0].first_stage and not _within(finding, self.limits.stages[0])
        self._for_record.update(
            seeds=tuple(rows.get(seed) or SeedResult(seed, None, None) for seed in seeds),
            statistic=number(finding.statistic),
            p_value=None if repeats else number(finding.p_value),
            threshold=self.limits.stages[0],
            effect=number(finding.effect),
            interval=finding.interval and (float(finding.interval[0]), float(finding.interval[1])),
            signals={name: float(z) for name, z in finding.signals.items()},
            metrics={name: float(value) for name, value in finding.metrics.items()},
            exhibits=exhibits,
        )


def _within(finding: Finding, threshold: float) -> bool:
    return finding.p_value is not None and finding.p_value <= threshold
