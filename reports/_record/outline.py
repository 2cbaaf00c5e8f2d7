"""All that a history reads of a case. A year has a million checks, so they stand in columns."""

import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, Self

from variatebench.reports._record.results import CaseResult, CheckResult, Verdict

_AS_EXPECTED = ("pass", "skipped", "known_weakness")
_KEPT_FIELDS = (
    *("name", "verdict", "generator", "family", "claims", "message", "replay", "fingerprint"),
    *("performance", "witness"),
)


class Heading(NamedTuple):
    """A check without its numbers."""

    validator: str
    claim: str
    verdict: Verdict
    message: str  # only where something is wrong
    signals: tuple[str, ...]


def column(numbers: Iterable[float | None]) -> "array[float]":
    """NaN stands for a number that is not known."""
    return array("d", [math.nan if number is None else number for number in numbers])


def known(number: float) -> float | None:
    return number if math.isfinite(number) else None


@dataclass(frozen=True)
class Outline:
    case: CaseResult  # without its checks
    seeds: tuple[int, ...]  # of the first stage
    checks: tuple[Heading, ...]
    p_values: "array[float]"  # one for each check
    effects: "array[float]"  # one for each check
    signals: "array[float]"  # one for each name in the checks' `signals`, in their order

    def __post_init__(self) -> None:
        named = sum([len(check.signals) for check in self.checks])
        whole = len(self.checks) == len(self.p_values) == len(self.effects)
        if not whole or named != len(self.signals):
            raise ValueError(f"the numbers of {self.case.name} do not match its checks")

    @classmethod
    def of(cls, case: CaseResult) -> Self:
        checks = case.checks
        return cls(
            CaseResult(**{name: getattr(case, name) for name in _KEPT_FIELDS}),
            tuple(dict.fromkeys(row.seed for check in checks for row in check.seeds)),
            _shared(tuple(map(_heading_of, checks))),
            column(check.p_value for check in checks),
            column(check.effect for check in checks),
            column(value for check in checks for value in check.signals.values()),
        )

    def effect(self, validator: str, claim: str) -> float | None:
        for check, effect in zip(self.checks, self.effects, strict=True):
            if check.validator == validator and check.claim == claim:
                return known(effect)
        return None

    def result(self) -> CaseResult:
        """The case with as much of its checks as is kept."""
        return replace(self.case, checks=tuple(self._results()))

    def _results(self) -> Iterator[CheckResult]:
        signals = iter(self.signals)
        for check, p_value, effect in zip(self.checks, self.p_values, self.effects, strict=True):
            values = islice(signals, len(check.signals))
            yield CheckResult(
                check.validator,
                check.verdict,
                claim=check.claim,
                message=check.message,
                p_value=known(p_value),
                effect=known(effect),
                signals=dict(zip(check.signals, values, strict=True)),
            )


@lru_cache(maxsize=4096)  # well above the cases of one night
def _shared(checks: tuple[Heading, ...]) -> tuple[Heading, ...]:
    """A case has the same checks on most nights, which need only one copy."""
    return checks


def _heading_of(check: CheckResult) -> Heading:
    message = "" if check.verdict in _AS_EXPECTED else check.message
    return Heading(check.validator, check.claim, check.verdict, message, tuple(check.signals))
