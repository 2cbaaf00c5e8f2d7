"""The record of a run: what run.json holds, and the only source of every report."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from variatebench.validators._data.exhibits import Exhibit, Plot, Table

FORMAT = 1

Verdict = Literal["pass", "fail", "inconclusive", "error", "skipped", "known_weakness"]


def combine(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of a whole. A known weakness is as expected; a whole of skips shows nothing."""
    present = set(verdicts)
    worst_first: tuple[Verdict, ...] = ("fail", "error", "inconclusive")
    for verdict in worst_first:
        if verdict in present:
            return verdict
    return "pass" if present & {"pass", "known_weakness"} else "inconclusive"


@dataclass(frozen=True)
class SeedResult:
    """One validator on one seed. It is there to be read, and decides nothing."""

    seed: int
    statistic: float | None
    p_value: float | None
    critical_value: float | None = None  # at the classical 5% level
    beyond_critical: bool = False
    note: str = ""  # where D occurs, or its error bound


@dataclass(frozen=True)
class Confirmation:
    """One round on fresh seeds. The suspicion stands if `p_value <= threshold`."""

    seeds: tuple[int, ...]
    statistic: float | None
    p_value: float | None
    threshold: float


@dataclass(frozen=True)
class CheckResult:
    """One validator on one claim of a case. The numbers are the first stage's, seeds pooled."""

    validator: str
    verdict: Verdict
    seeds: tuple[SeedResult, ...] = ()
    claim: str = ""
    message: str = ""  # what is ruled out, what is wrong, or why there is no answer
    statistic: float | None = None
    p_value: float | None = None
    threshold: float | None = None  # a p-value at or below it is suspicious
    effect: float | None = None  # the size of the departure, in the validator's own unit
    interval: tuple[float, float] | None = None  # 95%, for the statistic
    confirmations: tuple[Confirmation, ...] = ()
    signals: dict[str, float] = field(default_factory=dict)  # each N(0, 1) if the claim holds
    metrics: dict[str, float] = field(default_factory=dict)
    exhibits: tuple[Exhibit, ...] = ()


@dataclass(frozen=True)
class Performance:
    """What the generator cost. Its timings are the only numbers that vary between repeats."""

    draws: int  # at the first stage, over all seeds: values, vectors or paths
    seconds: float  # inside the generator
    uniforms_per_draw: float | None = None  # 64-bit words taken from `rng`


@dataclass(frozen=True)
class Region:
    """A connected part of a search's ranges in which the generator breaks in one way."""

    kind: str  # "wrong law", "impossible output", "error", "crash" or "hang"
    witness: dict[str, Any]  # a simple point well inside, by the names of the ranges
    message: str  # what is wrong at the witness
    extent: str = ""  # where it starts and ends, as sentences
    # Along each parameter through the witness: the nearest value below that is outside, the
    # first and the last inside, and the nearest above. None where the range ends.
    brackets: dict[str, Any] = field(default_factory=dict)
    traceback: str = ""
    replay: str = ""


@dataclass(frozen=True)
class SearchResult:
    """What a search of ranges tried and found."""

    points: dict[str, int]  # how many were tried, by what was found at them
    regions: tuple[Region, ...] = ()  # the headline's first
    maps: tuple[Plot, ...] = ()


@dataclass(frozen=True)
class CaseResult:
    """One case. Its checks stand with the headline's failure first."""

    name: str
    verdict: Verdict
    checks: tuple[CheckResult, ...] = ()
    generator: str = ""
    family: str = ""  # the catalogue's section; empty for a user's generator
    method: str = ""
    claims: tuple[str, ...] = ()
    law_key: str = ""  # equal for cases that claim the same law or estimate the same value
    message: str = ""  # why the case errored or was not finished
    traceback: str = ""
    notes: tuple[str, ...] = ()
    replay: str = ""
    fingerprint: str = ""  # of the stream on a fixed seed
    performance: Performance | None = None
    witness: dict[str, Any] | None = None  # of a search: the parameters of a clear failure
    search: SearchResult | None = None


@dataclass(frozen=True)
class RunSettings:
    suite: str = "quick"
    n: int = 0
    seeds: int = 0
    root_seed: int = 0
    alpha: float = 0.001
    one_stage: bool = False  # the data could not be drawn again


@dataclass(frozen=True)
class Environment:
    label: str = ""  # such as "Python 3.11, numpy 2.4"
    python: str = ""
    platform: str = ""
    commit: str = ""  # of the repository in which the bench was run
    versions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RunRecord:
    """All the checks of one invocation, under one false-alarm budget."""

    verdict: Verdict
    cases: tuple[CaseResult, ...]
    settings: RunSettings = RunSettings()
    environment: Environment = field(default_factory=Environment)
    started: str = ""  # ISO 8601, UTC
    seconds: float = 0.0
    complete: bool = True
    tables: tuple[Table, ...] = ()  # a suite's own, such as the textbook's
    format: int = FORMAT

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"
