"""Evidence that adds up over runs, by a rule that may be looked at after every one.

A *series* is one signal of one check of one unchanged generator. Under the claim, each run's
signal is close to N(0, 1). Its e-value is the likelihood ratio of a drift, mixed over the size of
the drift by a half-normal prior. That is a non-negative supermartingale, so by Ville's inequality
it ever reaches 1 / a with probability at most a. The levels a of all series add up to at most
`alpha`, however many series there come to be.
"""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr, ndtri

from variatebench.reports._history.tracks import Entry
from variatebench.reports._record.outline import Heading, Outline
from variatebench.reports._record.results import CaseResult

ALPHA = 0.001
# Signals are only nearly normal. The bound holds for any mean and spread up to these, and
# clipping keeps one wild run from deciding.
ALLOWED_MEAN = 0.1
ALLOWED_SPREAD = 1.1
CLIP = 4.0
# Many p-values are capped at 1, and such a run should not undo several others. The floor raises
# a standard normal's mean by 0.03, which the allowance covers.
_LOWEST_SCORE = -1.5

Identity = tuple[str, tuple[str, ...], str]


class Source(NamedTuple):
    """Which of a case's numbers a series follows. No `signal` means the check's p-value."""

    validator: str
    claim: str
    signal: str
    occurrence: int  # tells apart checks whose validator and claim read the same


@dataclass
class Series:
    generator: Identity
    source: Source
    log_limit: float
    values: "array[float]" = field(default_factory=lambda: array("d"))
    runs: list[int] = field(default_factory=list)  # where each value came from

    def log_evidence(self) -> NDArray[np.float64]:
        return log_evidence(self.values, signed=bool(self.source.signal))

    def flagged_at(self) -> int | None:
        """The run with which the evidence first reached its limit."""
        reached = np.flatnonzero(self.log_evidence() >= self.log_limit)
        return self.runs[reached[0]] if reached.size else None


def log_evidence(signals: ArrayLike, *, signed: bool = True) -> NDArray[np.float64]:
    """The log e-value after each run, along the last axis. Unsigned, only a rise counts."""
    sums = np.cumsum(np.clip(np.asarray(signals, dtype=float), -CLIP, CLIP), axis=-1)
    runs = np.arange(1, sums.shape[-1] + 1)
    precision = 1 + ALLOWED_SPREAD**2 * runs

    def rise(total: NDArray[np.float64]) -> NDArray[np.float64]:
        z = (total - ALLOWED_MEAN * runs) / np.sqrt(precision)
        return np.asarray(z**2 / 2 + log_ndtr(z) + np.log(2 / np.sqrt(precision)))

    return np.logaddexp(rise(sums), rise(-sums)) - math.log(2) if signed else rise(sums)


def log_limit(alpha: float, cohort: int, size: int) -> float:
    """The k-th run to bring new series shares alpha / (k (k + 1)) equally among them."""
    return math.log(cohort * (cohort + 1) * size) - math.log(alpha)


def identity(case: CaseResult) -> Identity:
    return case.name, case.claims, case.fingerprint


def accumulate(entries: Iterable[Entry], alpha: float = ALPHA) -> list[Series]:
    """Every series of the runs, which come oldest first."""
    series: dict[Identity, dict[Source, Series]] = defaultdict(dict)
    used: dict[Identity, set[int]] = defaultdict(set)
    every: list[Series] = []
    cohorts = 0
    for index, entry in enumerate(entries):
        born = []
        for outline in _independent(entry, used):
            generator = identity(outline.case)
            own = series[generator]
            for source, value in _signals(outline):
                if (one := own.get(source)) is None:
                    one = own[source] = Series(generator, source, math.inf)
                    born.append(one)
                one.values.append(value)
                one.runs.append(index)
        cohorts += bool(born)
        for one in born:
            one.log_limit = log_limit(alpha, cohorts, len(born))
        every += born
    return every


def _independent(entry: Entry, used: dict[Identity, set[int]]) -> Iterator[Outline]:
    """The run's cases that share no seed with an earlier run of the same generator."""
    if entry.run.settings.one_stage:
        return
    for outline in entry.outlines.values():
        seeds = outline.seeds or (entry.run.settings.root_seed,)
        seen = used[identity(outline.case)]
        if outline.case.fingerprint and seen.isdisjoint(seeds):
            seen.update(seeds)
            yield outline


def _signals(outline: Outline) -> Iterator[tuple[Source, float]]:
    # A valid p-value gives a score that is no larger, in law, than N(0, 1). Any other gives NaN.
    scores = np.clip(-ndtri(outline.p_values), _LOWEST_SCORE, CLIP)
    numbers = [*scores.tolist(), *outline.signals]
    for source, place in _sources(outline.checks):
        if not math.isnan(numbers[place]):
            yield source, numbers[place]


@lru_cache(maxsize=4096)  # well above the cases of one night
def _sources(checks: tuple[Heading, ...]) -> list[tuple[Source, int]]:
    """What is followed of these checks, and its place among their p-values and then signals."""
    occurrences: Counter[tuple[str, str]] = Counter()
    signal_places = count(len(checks))
    sources = []
    for index, check in enumerate(checks):
        name = check.validator, check.claim
        occurrences[name] += 1
        places = {signal: next(signal_places) for signal in check.signals} or {"": index}
        if check.verdict in ("pass", "fail", "inconclusive"):
            sources += [(Source(*name, s, occurrences[name]), at) for s, at in places.items()]
    return sources
