"""One validator on one claim, from its first finding to its verdict."""

import math
from dataclasses import replace

import numpy as np

from variatebench._judging.budget import Limits
from variatebench._judging.measure import CheckId, judge, number
from variatebench._judging.stage import Stage
from variatebench.reports._record.results import CheckResult, Confirmation, SeedResult, Verdict
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import VALIDATORS, Finding, Tally
from variatebench.validators._data.exhibits import Exhibit


class Check:
    def __init__(self, key: CheckId, claim: Claim, description: str, limits: Limits) -> None:
        self.key, self.claim, self.limits = key, claim, limits
        self.validator = VALIDATORS[key[1]]
        self.result = CheckResult(key[1], "pass", claim=description)
        self.open = False  # suspicious at every stage so far, with a stage to come
        # What the verdict rests on: the latest stage, or an earlier one that was decisive.
        self.finding = Finding()
        self.tally: Tally = {}
        self._threshold = 0.0
        self._decided = False

    def first_stage(self, stage: Stage, weakness: str) -> None:
        tally = stage.pooled.tallies[self.key]
        finding = judge(self.validator, self.claim, tally)
        if finding.p_value is not None or finding.status != "skipped":
            self._record_numbers(finding, stage)
        self._settle(finding, tally, weakness)

    def confirm(self, stage: Stage, weakness: str) -> None:
        """Fresh seeds clear a suspicion only by a p-value of their own."""
        tally = stage.pooled.tallies.get(self.key)
        finding = Finding(status="inconclusive", note="Fresh seeds left nothing to test")
        if tally is not None:
            finding = judge(self.validator, self.claim, tally)
        confirmation = Confirmation(
            tuple(task.seed for task in stage.tasks),
            number(finding.statistic),
            number(finding.p_value),
            self.limits.stages[len(self.result.confirmations) + 1],
        )
        self.result = replace(self.result, confirmations=(*self.result.confirmations, confirmation))
        self._settle(finding, tally or {}, weakness)

    def watch(self, stage: Stage, weakness: str) -> None:
        """Impossible output counts at a stage that was drawn for another check's sake."""
        if self.result.verdict != "fail" and (tally := stage.pooled.tallies.get(self.key)):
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
        self.result = replace(self.result, verdict=verdict, message=message)

    def _settle(self, finding: Finding, tally: Tally, weakness: str) -> None:
        stage = len(self.result.confirmations)
        fresh = sum(len(confirmation.seeds) for confirmation in self.result.confirmations)
        suspicious = _within(finding, self.limits.stages[stage])
        if finding.status == "inconclusive":  # more draws show that the test's assumptions fail
            self._decided = False
        if suspicious or not self._decided:
            self.finding, self.tally, self._threshold = finding, tally, self.limits.stages[stage]
        self._decided |= _within(finding, self.limits.decisive[stage])
        impossible = finding.status == "impossible"
        # A plain sign of a known weakness is not worth confirming: it cannot fail the run.
        certain = impossible or (weakness and _within(finding, math.prod(self.limits.stages)))
        self.open = suspicious and not certain and stage + 1 < len(self.limits.stages)
        if suspicious:
            confirmed = f", confirmed on {fresh} fresh seeds" if fresh and not impossible else ""
            self._fail(f"{finding.problem}{confirmed}.", weakness)
        elif self._decided:
            elsewhere = "That is beyond chance, though other seeds did not show it"
            self._fail(f"{self.finding.problem}. {elsewhere}.", weakness)
        elif finding.status == "tested":
            cleared = (
                f" A suspicious first stage was cleared on {fresh} fresh seeds." if fresh else ""
            )
            self.set_verdict("pass", f"{finding.ruled_out or 'Nothing was found'}.{cleared}")
        else:
            verdict: Verdict = "skipped" if finding.status == "skipped" else "inconclusive"
            self.set_verdict(verdict, f"{finding.note}.")

    def _fail(self, message: str, weakness: str) -> None:
        if weakness:
            self.set_verdict("known_weakness", f"{message} Known weakness: {weakness}")
        elif self.finding.advice:
            self.set_verdict("fail", f"{message} {self.finding.advice}.")
        else:
            self.set_verdict("fail", message)

    def _record_numbers(self, finding: Finding, stage: Stage) -> None:
        exhibits: tuple[Exhibit, ...] = ()
        if finding.p_value is not None:
            with np.errstate(all="ignore"):
                exhibits = tuple(
                    self.validator.exhibits(self.claim, stage.pooled.tallies[self.key])
                )
        rows = stage.rows.get(self.key, {})
        seeds = (task.seed for task in stage.tasks if task.first_stage)
        # The near seeds are the same in every run, so their p-value must not add up over runs.
        repeats = not stage.tasks[0].first_stage and not _within(finding, self.limits.stages[0])
        self.result = replace(
            self.result,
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
