"""A worker's job: draw one case on one seed, call by call, and return small tallies."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from variatebench import _drawing
from variatebench._mishap import Mishap
from variatebench.generators._claims import Claim, Context, Convergence
from variatebench.generators._recorded import Recorded
from variatebench.generators._registry import Case
from variatebench.reports._record import SeedResult
from variatebench.validators._base import VALIDATORS, Finding, Tally, merge
from variatebench.validators._sample import Sample, bins_for

CheckId = tuple[int, str]  # the claim's position, and the validator


@dataclass(frozen=True)
class Task:
    """All that a worker is told. It finds the case by its name, and builds the claims itself."""

    case: str
    seed: int
    n: int
    checks: tuple[CheckId, ...]
    first_stage: bool = True
    opens_case: bool = False


@dataclass
class Outcome:
    tallies: dict[CheckId, Tally] = field(default_factory=dict)
    rows: dict[CheckId, SeedResult] = field(default_factory=dict)
    broken: dict[CheckId, Mishap] = field(default_factory=dict)  # validators that raised
    mishap: Mishap | None = None  # the generator or a claim raised, hung or crashed
    draws: int = 0
    seconds: float = 0.0
    words: int = 0
    fingerprint: str = ""

    def add(self, check: CheckId, tally: Tally) -> None:
        self.tallies[check] = merge(self.tallies[check], tally) if check in self.tallies else tally


def checks_for(claims: Sequence[Claim], names: Sequence[str] = ()) -> tuple[CheckId, ...]:
    """The checks that may apply. `support` is always among them: nothing excuses a NaN."""
    return tuple(
        (position, name)
        for position, claim in enumerate(claims)
        for name, validator in VALIDATORS.items()
        if isinstance(claim._core, validator.claims) and (not names or name in (*names, "support"))
    )


def measure(case: Case, claims: Sequence[Claim], task: Task) -> Outcome:
    try:
        return _measure(case, claims, task)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # sys.exit, and a test framework's own exceptions
        return Outcome(mishap=Mishap.of(error))


def _measure(case: Case, claims: Sequence[Claim], task: Task) -> Outcome:
    size = _drawing.values_per_draw(case, claims)
    fingerprint, repeats = _drawing.probe(case, claims, size) if task.opens_case else ("", None)
    meter = _drawing.Meter(_drawing.open_stream(case, claims, task.seed))
    if isinstance(claims[0], Convergence):
        calls = _scheme_calls(case, claims[0], task, meter)
    else:
        sizes = _drawing.call_sizes(_drawing.draws_for(task.n, size), size)
        calls = ((n, meter.draw(n)) for n in sizes)
    outcome = tally_calls(calls, claims, task, case.params, repeats)
    outcome.fingerprint, outcome.words = fingerprint, meter.words
    outcome.draws, outcome.seconds = meter.draws, meter.seconds
    return outcome


def _scheme_calls(
    case: Case, claim: Convergence, task: Task, meter: _drawing.Meter
) -> Iterator[tuple[int, Any]]:
    started = time.perf_counter()
    rng = np.random.default_rng(task.seed)
    for ladder, levels in claim._drive(_drawing.scheme_of(case), rng, task.n):
        meter.draws += levels.values.shape[1]
        yield levels.values.shape[1], (ladder, levels)
    meter.seconds = time.perf_counter() - started


def tally_calls(
    calls: Iterable[tuple[int, Any]],
    claims: Sequence[Claim],
    task: Task,
    params: Any = None,
    repeats: bool | None = None,
) -> Outcome:
    """Tally `calls`, each the number of draws asked for and the output."""
    outcome = Outcome()
    for index, (n, output) in enumerate(calls):
        rounding = output.rounding if isinstance(output, Recorded) else None
        output = output.values if isinstance(output, Recorded) else output
        for position in dict.fromkeys(position for position, _ in task.checks):
            claim = claims[position]
            noise = np.random.default_rng(
                np.random.SeedSequence(task.seed, spawn_key=(2**31, position, index))
            )
            with np.errstate(all="ignore"):
                context = Context(n, noise, params or {}, rounding)
                sample = Sample(
                    claim._core,
                    claim._core.observe(claim._select(output), context),
                    noise,
                    _draws=n,
                    _bins=bins_for(task.n),
                    _opens_seed=index == 0,
                    _opens_case=index == 0 and task.opens_case,
                    _leads=position == 0,
                    _repeats=repeats,
                )
                _tally(sample, [check for check in task.checks if check[0] == position], outcome)
    if task.first_stage:
        for check, tally in outcome.tallies.items():
            try:
                outcome.rows[check] = _row(task.seed, judge(claims, check, tally))
            except Exception as error:
                outcome.broken.setdefault(check, Mishap.of(error))
    return outcome


def _tally(sample: Sample, checks: Iterable[CheckId], outcome: Outcome) -> None:
    for check in checks:
        try:
            tally = VALIDATORS[check[1]].tally(sample)
            if tally is not None:
                outcome.add(check, tally)
        except Exception as error:
            outcome.broken.setdefault(check, Mishap.of(error))


def judge(claims: Sequence[Claim], check: CheckId, tally: Tally) -> Finding:
    with np.errstate(all="ignore"):
        finding = VALIDATORS[check[1]].judge(claims[check[0]]._core, tally)
    p = finding.p_value
    if (p is None and finding.status == "tested") or (p is not None and not 0 <= p <= 1):
        raise ValueError(f"the validator {check[1]} gave the p-value {p}, which cannot be judged")
    return finding


def number(value: Any) -> float | None:
    """A plain float for the record, or None if there is no finite one."""
    return float(value) if value is not None and np.isfinite(value) else None


def _row(seed: int, finding: Finding) -> SeedResult:
    p = number(finding.p_value)
    return SeedResult(
        seed,
        number(finding.statistic),
        p,
        number(finding.critical_value),
        p is not None and p < 0.05,
        finding.note if finding.status == "tested" else "",
    )
