"""A worker's job: draw one case on one seed, call by call, and return small tallies."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from variatebench._judging import drawing
from variatebench._judging.captured import CapturedError
from variatebench.generators._registry import Case
from variatebench.reports._record.results import SeedResult
from variatebench.validators import Claim, Context
from variatebench.validators._core.sample import Sample, bins_for
from variatebench.validators._core.validator import VALIDATORS, Finding, Tally, Validator, merge
from variatebench.validators._data.recorded import Recorded

CheckId = tuple[int, str]  # the claim's position, and the validator
# The order of the general checks, whichever room was imported first; a plugin's follow them.
_ORDER = (
    *("reproducible", "seed_independence", "near_seeds", "repeats", "repeated_paths"),
    *("serial_correlation", "stationarity", "pairs", "triples", "windows", "anderson_darling"),
    *("seed_uniformity", "dents", "low_digits", "normal_scores", "resolution", "support", "tails"),
    *("too_regular", "between_paths", "coordinate_pairs", "covariance", "per_step", "projections"),
    "radius",
)


@dataclass(frozen=True)
class Task:
    """All that a worker is told. It finds the case by its name, and builds the claims itself."""

    case: str
    seed: int
    n: int
    checks: tuple[CheckId, ...]
    first_stage: bool = True
    first_of_case: bool = False
    wants_row: bool = False  # for the table of seeds, which needs this one judged by itself
    refinements: int = 0  # how often the claims are refined
    deadline: float | None = None  # in seconds, if it is not the run's
    only_seed: bool = False  # of the first stage

    def perform(self, case: Case, claims: Sequence[Claim]) -> "Outcome":
        return _measure(case, claims, self)


@dataclass
class Outcome:
    tallies: dict[CheckId, Tally] = field(default_factory=dict)
    rows: dict[CheckId, SeedResult] = field(default_factory=dict)
    broken: dict[CheckId, CapturedError] = field(default_factory=dict)  # validators that raised
    error: CapturedError | None = None  # the generator or a claim raised, hung or crashed
    draws: int = 0
    seconds: float = 0.0
    words: int = 0
    fingerprint: str = ""
    takes_seed: bool = False

    def add(self, check: CheckId, tally: Tally) -> None:
        self.tallies[check] = merge(self.tallies[check], tally) if check in self.tallies else tally


def checks_for(claims: Sequence[Claim], names: Sequence[str] = ()) -> tuple[CheckId, ...]:
    """The checks that may apply. `support` is always among them: nothing excuses a NaN."""
    ordered = dict.fromkeys([*(name for name in _ORDER if name in VALIDATORS), *VALIDATORS])
    return tuple(
        (position, name)
        for position, claim in enumerate(claims)
        for name in ordered
        if isinstance(claim.tested_claim, VALIDATORS[name].claims)
        and (not names or name in (*names, "support"))
    )


def measure(case: Case, claims: Sequence[Claim], task: Task) -> Outcome:
    try:
        return task.perform(case, claims)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # sys.exit, and a test framework's own exceptions
        return Outcome(error=CapturedError.of(error))


def _measure(case: Case, claims: Sequence[Claim], task: Task) -> Outcome:
    size = drawing.values_per_draw(case, claims, task.n)
    fingerprint, repeats = "", None
    if task.first_of_case and case.seeded:
        fingerprint, repeats = drawing.probe(case, claims, size, task.n)
    elif task.seed == 0 and case.seeded:  # which `if seed:` takes for no seed at all
        _, repeats = drawing.probe(case, claims, size, 1, seed=0)
    for _ in range(task.refinements):
        claims = refined(claims)
    stream = drawing.open_stream(case, claims, task.seed)
    meter = drawing.Meter(stream)
    outcome = tally_calls(meter.batches(task.n, size), claims, task, case.params, repeats)
    outcome.fingerprint, outcome.words = fingerprint, meter.words
    outcome.draws, outcome.seconds = meter.draws, meter.seconds
    outcome.takes_seed = stream.takes_seed
    return outcome


def refined(claims: Sequence[Claim]) -> tuple[Claim, ...]:
    return tuple(claim.refined() or claim for claim in claims)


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
                    claim.tested_claim,
                    claim.tested_claim.observe(claim.select_output(output), context),
                    noise,
                    seed=task.seed,
                    draws=n,
                    bins=bins_for(task.n),
                    first_of_seed=index == 0,
                    first_of_case=index == 0 and task.first_of_case,
                    first_claim=position == 0,
                    reproducible=repeats,
                    only_seed=task.only_seed,
                )
                _tally(sample, [check for check in task.checks if check[0] == position], outcome)
    if task.wants_row:
        for check, tally in outcome.tallies.items():
            try:
                outcome.rows[check] = seed_row(
                    task.seed, judge(VALIDATORS[check[1]], claims[check[0]].tested_claim, tally)
                )
            except Exception as error:
                outcome.broken.setdefault(check, CapturedError.of(error))
    return outcome


def _tally(sample: Sample, checks: Iterable[CheckId], outcome: Outcome) -> None:
    for check in checks:
        try:
            tally = VALIDATORS[check[1]].tally(sample)
            if tally is not None:
                outcome.add(check, tally)
        except Exception as error:
            outcome.broken.setdefault(check, CapturedError.of(error))


def judge(validator: Validator, claim: Claim, tally: Tally) -> Finding:
    with np.errstate(all="ignore"):
        finding = validator.judge(claim, tally)
    p = finding.p_value
    if (p is None and finding.status == "tested") or (p is not None and not 0 <= p <= 1):
        raise ValueError(
            f"the validator {validator.name} gave the p-value {p}, which cannot be judged"
        )
    return finding


def number(value: Any) -> float | None:
    """A plain float for the record, or None if there is no finite one."""
    return float(value) if value is not None and math.isfinite(value) else None


def seed_row(seed: int, finding: Finding) -> SeedResult:
    p = number(finding.p_value)
    return SeedResult(
        seed,
        number(finding.statistic),
        p,
        number(finding.critical_value),
        p is not None and p < 0.05,
        finding.note if finding.status == "tested" else "",
    )
