"""Evidence across runs, put into words and into a failed check of its case."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from variatebench.reports._history.evidence import ALLOWED_MEAN, CLIP, Series
from variatebench.reports._history.tracks import Entry
from variatebench.reports._record.results import CaseResult, CheckResult
from variatebench.reports._summary.wording import number
from variatebench.validators._data.exhibits import Plot, series

EVIDENCE = "evidence_across_runs"  # stands where a validator's name would
_PLAIN_SIGNAL = 8  # standard errors that no single run misses


@dataclass(frozen=True)
class Evidence:
    series: Series
    log_peak: float  # the highest that the e-value has been
    since: str  # when it reached its limit; empty if it has not

    @property
    def name(self) -> str:
        return self.series.generator[0]

    @property
    def source(self) -> str:
        return f"{self.series.source.validator} ({self.series.source.signal or 'p-value'})"

    @property
    def mean(self) -> float:
        return float(np.clip(self.series.values, -CLIP, CLIP).mean())

    @property
    def peak(self) -> float:
        return math.exp(min(self.log_peak, 690))

    @property
    def limit(self) -> float:
        return math.exp(min(self.series.log_limit, 690))

    @property
    def enlargement(self) -> int:
        """By how much one run must grow to show the bias alone."""
        return math.ceil((_PLAIN_SIGNAL / max(abs(self.mean), ALLOWED_MEAN)) ** 2)

    def check(self) -> CheckResult:
        runs = len(self.series.values)
        message = (
            f"{runs} independent runs of this unchanged generator agree: {self.source} is off by "
            f"{self.mean:+.2f} standard errors a run on average. The e-value is "
            f"{number(self.peak, 2)}, beyond its limit of {number(self.limit, 2)} since "
            f"{self.since}."
        )
        message += f" One run with about {self.enlargement:,} times the draws should show it."
        steps = range(1, runs + 1)
        layers = (
            series("line", "evidence", steps, self.series.log_evidence() / math.log(10)),
            series("reference", "limit", [1, runs], [self.series.log_limit / math.log(10)] * 2),
        )
        plot = Plot("Evidence across runs", "independent runs", "log₁₀ of the e-value", layers)
        claim = self.series.source.claim
        return CheckResult(
            EVIDENCE, "fail", claim=claim, message=message, statistic=self.mean, exhibits=(plot,)
        )


def weigh(one: Series, entries: Sequence[Entry]) -> Evidence:
    peak = float(one.log_evidence().max())
    index = one.flagged_at() if peak >= one.log_limit else None
    return Evidence(one, peak, "" if index is None else entries[index].when)


def with_evidence(case: CaseResult, found: Evidence | None, n: int) -> CaseResult:
    """A case that fails by itself needs no more evidence."""
    if found is None or case.verdict == "fail":
        return case
    replay = case.replay
    if n and replay.startswith("variatebench run "):
        plain = re.sub(r" -n \d+(?=[^']*$)", "", replay)
        replay = f"{plain} -n {n * found.enlargement}"
    return replace(case, verdict="fail", checks=(found.check(), *case.checks), replay=replay)
