"""What was seen at one point, and whose fault it is."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from scipy import special

from variatebench._judging.captured import CapturedError
from variatebench._search.alarm import Overdue
from variatebench._suites.settings import Settings
from variatebench.reports._record.results import CaseResult
from variatebench.reports._summary.findings import finding, ruled_out
from variatebench.validators._core.validator import VALIDATORS
from variatebench.validators._data.errors import OutputError


class Kind(StrEnum):
    IMPOSSIBLE = "impossible output"
    WRONG = "wrong law"
    CRASH = "crash"
    HANG = "hang"
    ERROR = "error"
    REFUSED = "refused"
    UNTRUSTED = "reference not trusted"
    UNDECIDED = "inconclusive"
    WEAK = "known weakness"
    PASS = "pass"


FAILURES = (Kind.IMPOSSIBLE, Kind.WRONG)
ERRORS = (Kind.CRASH, Kind.HANG, Kind.ERROR)
BROKEN = (*FAILURES, *ERRORS)
UNJUDGED = (Kind.UNTRUSTED, Kind.UNDECIDED)

_LOWEST_SCORE = -1.0  # many p-values are capped at 1, which should not outweigh a neighbour's
# A lost worker's stack: it holds a law or a trial, or its outermost frame is a claim's or a test's.
_IN_THE_REFERENCE = re.compile(
    r"[/\\](_laws[/\\]|_registry\.py|_judging[/\\]trial\.py)"
    r"| in (observe|select_output|tally|judge)\Z"
)
_FEW_OFFENDERS = re.compile(
    r"(?<![\d,])[1-4] of [\d,]{5,} "
)  # a sample of the same size may well have none
_ABOUT_THE_REFERENCE = re.compile(r"The (law's|reference)")
# Errors that no extreme value explains, unless numpy is stumbling over an integer beyond 64 bits.
_SLIP = re.compile(
    r"(Attribute|Name|UnboundLocal|Import|ModuleNotFound|Key|Type)Error: (?!.*(ufunc|dtype))"
)
_NOT_OF_THE_LAW = ("support", "reproducible")  # a law of one value has these checks too


@dataclass(frozen=True)
class Reading:
    kind: Kind
    result: CaseResult
    settings: Settings  # with which a check of the point alone sees the same draws
    score: float = 0.0  # the evidence against the claim, as a normal score
    tried: bool = False  # by a trial, whose verdict counts
    overdue: bool = False  # the generator or the claim used up the deadline

    @property
    def message(self) -> str:
        return finding(self.result).message

    @property
    def rare(self) -> bool:
        """Whether it shows so few impossible values that its neighbours pass or fail by chance."""
        return self.kind == Kind.IMPOSSIBLE and bool(_FEW_OFFENDERS.search(self.message))

    @property
    def lead(self) -> str:
        """The validator whose pass says the most; none, if the law was not put to a test."""
        leads = (check.validator for check in ruled_out(self.result))
        return next((lead for lead in leads if lead not in _NOT_OF_THE_LAW), "")

    def brief(self) -> "Reading":
        """Of a pass, only what it rules out: there are hundreds."""
        if self.kind != Kind.PASS:
            return self
        kept = tuple(replace(c, exhibits=(), seeds=()) for c in ruled_out(self.result)[:1])
        return replace(self, result=replace(self.result, checks=kept))


def read(result: CaseResult, settings: Settings, error: CapturedError | None = None) -> Reading:
    """`error` is what ended the case while a task was under way, if anything did."""
    if result.verdict == "error" and result.message:
        return Reading(blame(error) if error else _of_claim(result.message), result, settings)
    p_values = [
        c.p_value for c in result.checks if c.verdict in ("pass", "fail") and c.p_value is not None
    ]
    least = min(max(min(p_values, default=1), 1e-300) * max(len(p_values), 1), 1)
    return Reading(_kind(result), result, settings, max(-special.ndtri(least), _LOWEST_SCORE))


def _kind(result: CaseResult) -> Kind:
    if result.verdict == "fail":
        impossible = VALIDATORS[result.checks[0].validator].every_stage
        return Kind.IMPOSSIBLE if impossible and _is_certain(result) else Kind.WRONG
    if any("cannot be trusted" in c.message for c in result.checks if c.verdict == "inconclusive"):
        return Kind.UNTRUSTED
    if any(check.verdict == "known_weakness" for check in result.checks):
        return Kind.WEAK
    return Kind.PASS if result.verdict == "pass" else Kind.UNDECIDED


def _is_certain(result: CaseResult) -> bool:
    """A validator that can find impossible output may also fail by a p-value."""
    lead = result.checks[0]
    return (lead.statistic, lead.p_value) == (1, 0) or "on a further seed" in lead.message


def timed_out(message: str) -> bool:
    return message.startswith(("Timed out", f"{Overdue.__module__}.{Overdue.__name__}"))


def _of_claim(message: str) -> Kind:
    """A claim may give out at extreme parameters, but a slip in its code has to be mended."""
    return Kind.ERROR if _SLIP.match(message) else Kind.UNTRUSTED


def blame(error: CapturedError) -> Kind:
    """No error is a refusal by its type alone: a probe finds that out."""
    if error.kind is None:  # the process was lost, and left only its stack
        if _IN_THE_REFERENCE.search(error.traceback):
            return Kind.UNTRUSTED
        if timed_out(error.message):
            return Kind.HANG
        return Kind.CRASH if error.message.startswith("The worker process crashed") else Kind.ERROR
    if error.kind is OutputError:
        return Kind.UNTRUSTED if _ABOUT_THE_REFERENCE.match(error.message) else Kind.ERROR
    if not error.drawing:
        return _of_claim(error.message)
    return Kind.HANG if timed_out(error.message) else Kind.ERROR
