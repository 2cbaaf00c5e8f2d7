"""The record of an audit, and its report."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

from variatebench.reports._record.results import Environment, Verdict
from variatebench.reports._record.storage import write_atomically
from variatebench.reports._summary.wording import tally

_TOO_MANY = "More healthy runs failed than the budget allows"
_TOO_WEAK = "Ending confirmation early loses power"


@dataclass(frozen=True)
class FalseAlarms:
    alpha: float
    runs: int
    cases_per_run: int
    failures: tuple[str, ...]  # one line for each failed run
    interval: tuple[float, float]  # 95%, for the share of failed runs
    too_many: bool
    by_claim: dict[str, tuple[int, int]]  # cases that failed, and cases run


@dataclass(frozen=True)
class Calibration:
    """One validator's p-values on correct generators."""

    validator: str
    count: int
    below_1: float  # the share at or below 0.01
    below_5: float
    deciles: tuple[int, ...]
    verdict: str  # "uniform", "conservative" or "too small"


@dataclass(frozen=True)
class Detection:
    """The fewest first-stage values, of the sizes tried, from which on a fault is caught."""

    name: str
    kind: str
    bench: int | None
    by_validator: dict[str, int]
    scipy: int | None
    scipy_applies: bool
    message: str
    names_the_cause: bool  # whether that headline is the expected one
    plain: int | None  # as `bench`, had confirmation a fixed length
    fresh_seeds: int  # drawn to confirm it, at the largest size


@dataclass(frozen=True)
class Power:
    """The bench, which ends confirmation early, beside a plain design that never does."""

    caught: tuple[tuple[int, int, int], ...]  # a size, and the faults that each catches from it
    sooner: int  # faults that the bench catches from a smaller size
    later: int
    too_low: bool


@dataclass(frozen=True)
class HealthyResult:
    name: str
    kind: str
    verdict: Verdict
    scipy_rejects: bool | None
    message: str
    as_expected: bool
    fresh_seeds: int


@dataclass(frozen=True)
class Audit:
    n: int
    seeds: int
    root_seed: int
    sizes: tuple[int, ...]
    false_alarms: FalseAlarms
    searches: tuple[int, int]  # healthy ones that failed at the same alpha, and all that were made
    calibration: tuple[Calibration, ...]
    faults: tuple[Detection, ...]
    power: Power
    awkward: tuple[HealthyResult, ...]
    outside: tuple[HealthyResult, ...]
    environment: Environment
    seconds: float
    format: int = 1

    @property
    def problems(self) -> list[str]:
        return [
            *([_TOO_MANY] if self.false_alarms.too_many else []),
            *([_TOO_WEAK] if self.power.too_low else []),
            *(
                f"The p-values of {c.validator} are too small"
                for c in self.calibration
                if c.verdict == "too small"
            ),
            *(f"Missed: {fault.name}" for fault in self.faults if fault.bench is None),
            *(
                f"Wrong verdict: {a.name}. {a.message}"
                for a in (*self.awkward, *self.outside)
                if not a.as_expected
            ),
        ]

    @property
    def headlines(self) -> list[str]:
        alarms, (low, high) = self.false_alarms, self.false_alarms.interval
        comparable = [fault for fault in self.faults if fault.scipy_applies]
        judged = [a.scipy_rejects for a in self.awkward if a.scipy_rejects is not None]
        sound = sum(c.verdict != "too small" for c in self.calibration)
        shares = (
            f"{caught / len(self.faults):.0%} from {size:,}"
            for size, caught, _ in reversed(self.power.caught[::-2][:3])  # a factor of 10 apart
        )
        clearing = fmean(each.fresh_seeds for each in (*self.awkward, *self.outside)) / self.seeds
        confirming = median(fault.fresh_seeds for fault in self.faults) / self.seeds
        return [
            f"Faults: {sum(f.bench is not None for f in self.faults)} of {len(self.faults)} caught "
            f"with {self.sizes[-1]:,} values. Of the {len(comparable)} that scipy's K-S and χ² "
            f"apply to, they catch {sum(f.scipy is not None for f in comparable)}.",
            f"Power against cost: {', '.join(shares)} first-stage values.",
            f"Beside confirmation of a fixed length: {self.power.sooner} caught sooner, "
            f"{self.power.later} later.",
            f"Fresh draws, as a share of the first stage's: {clearing:.0%} on average for a "
            f"correct generator, {confirming:.0%} for the median fault.",
            f"Headlines: {sum(f.names_the_cause for f in self.faults)} of {len(self.faults)} "
            "name the cause.",
            f"Awkward correct generators: {tally((a.verdict for a in self.awkward), 'case')}. "
            f"Of {len(judged)}, scipy's tests reject {sum(judged)}.",
            f"Samplers of scipy, numpy and random: "
            f"{tally((a.verdict for a in self.outside), 'case')}.",
            f"False alarms: {len(alarms.failures)} of {alarms.runs} healthy runs failed at alpha "
            f"{alarms.alpha:g} (95% interval {low:.1%} to {high:.1%}).",
            f"Searches: {self.searches[0]} of {self.searches[1]} healthy ones failed likewise.",
            f"P-values: uniform or conservative for {sound} of {len(self.calibration)} validators.",
        ]


def write_audit(audit: Audit, folder: Path) -> None:
    from variatebench.reports._page.html import templates

    record = {"verdict": "fail" if audit.problems else "pass", **dataclasses.asdict(audit)}
    write_atomically(folder / "audit.json", json.dumps(record, allow_nan=False, indent=1))
    validators = sorted({name for fault in audit.faults for name in fault.by_validator})
    page = templates().get_template("audit.html.j2")
    html = page.render(audit=audit, verdict=record["verdict"], validators=validators)
    write_atomically(folder / "report.html", html)
