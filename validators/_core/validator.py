"""What a validator is, what it finds, and the table of all validators."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Generic, Literal, TypeVar

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import C, Sample
from variatebench.validators._data.arguments import require
from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.exhibits import Exhibit

Tally = dict[str, Any]


def merge(first: Tally, second: Tally) -> Tally:
    """Two tallies as one: numbers and arrays add, lists join, and dictionaries merge alike."""
    merged = dict(first)
    for key, value in second.items():
        if key not in merged:
            merged[key] = value
        elif isinstance(value, dict):
            merged[key] = merge(merged[key], value)
        else:
            merged[key] = merged[key] + value
    return merged


@dataclass(frozen=True)
class Finding:
    """What a validator makes of a tally. The runner turns findings into verdicts.

    `p_value` must be valid, or conservative, if the claim holds. `problem` is shown if the check
    fails: what, where and how much. `ruled_out` is shown if it passes. Both are sentences
    without a full stop. A finding that is inconclusive or skipped can still fail by its p-value.
    """

    statistic: float | None = None
    p_value: float | None = None
    problem: str = ""
    ruled_out: str = ""
    _: KW_ONLY
    status: Literal["tested", "impossible", "inconclusive", "skipped"] = "tested"
    note: str = ""  # why it is inconclusive or skipped; else a remark for the per-seed table
    critical_value: float | None = None  # of the statistic, at 5%
    strength: float = 0.0  # in standard errors, to rank failures whose p-values underflow
    effect: float | None = None
    interval: tuple[float, float] | None = None
    signals: dict[str, float] = field(default_factory=dict)  # each N(0, 1) if the claim holds
    metrics: dict[str, float] = field(default_factory=dict)
    precedence: int = 0  # higher for a cause, whose symptoms would fail other checks
    advice: str = ""  # a sentence that follows the problem, such as which claim to make instead
    levels: tuple[float, float] = (0.0, 1.0)  # of the uniforms, between which the problem lies
    too_coarse: bool = False  # inconclusive, but `Claim.refined` may settle it
    provisional: bool = False  # more seeds may refute its assumptions, so it never fails early

    @classmethod
    def impossible(cls, problem: str) -> "Finding":
        """Output that the claim forbids: it fails without confirmation."""
        return cls(1, 0.0, problem, status="impossible")

    @classmethod
    def skipped(cls, reason: str) -> "Finding":
        return cls(status="skipped", note=reason)

    @classmethod
    def too_few(cls, have: int, need: int, unit: str = "values") -> "Finding":
        note = f"Too little data: it needs about {need:,} {unit} in all, not {have:,}"
        return cls(status="inconclusive", note=note)


class Validator(Generic[C]):
    """One test. Workers `tally` each call's output; tallies merge, and are judged together.

    `Validator[SomeClaim]` gives the claim its type in `tally`, `judge` and `exhibits`.
    """

    name: ClassVar[str]
    claims: ClassVar[tuple[type[Claim], ...]] = (Claim,)
    # Of several failures, the one with the greatest weight times strength is the headline.
    headline_weight: ClassVar[float] = 1.0
    telling: ClassVar[float] = 1.0  # another name for it
    # One that can find impossible output also runs whenever another check is being confirmed.
    every_stage: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls.headline_weight = cls.telling = vars(cls).get("telling", cls.headline_weight)

    def tally(self, sample: Sample[C]) -> Tally | None:
        """A small summary of `sample` (see `merge`), or None if there is nothing to test."""
        raise NotImplementedError

    def judge(self, claim: C, tally: Tally) -> Finding:
        raise NotImplementedError

    def exhibits(self, claim: C, tally: Tally) -> Sequence[Exhibit]:
        """Pictures and tables of the pooled first stage."""
        return ()

    def close_ups(self, claim: C, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        """Pictures that go before those, and are made only if the `finding` is suspicious."""
        return ()


VALIDATORS: dict[str, Validator] = {}
V = TypeVar("V", bound=type[Validator])


def register_validator(cls: V) -> V:
    """Add the decorated `Validator` subclass to the battery, and return it unchanged."""
    is_validator = isinstance(cls, type) and issubclass(cls, Validator)
    require(is_validator, "a validator", cls, "be a subclass of Validator")
    name = getattr(cls, "name", "")
    require(name.isidentifier(), f"{cls.__name__}.name", name, "be a word such as 'chi_square'")
    for method in ("tally", "judge"):
        if getattr(cls, method) is getattr(Validator, method):
            raise UsageError(f"the validator {name!r} must define {method}()")
    if name in VALIDATORS and type(VALIDATORS[name]).__module__ != cls.__module__:
        raise UsageError(f"there is already a validator named {name!r}")
    VALIDATORS[name] = cls()
    return cls


def require_known(names: Iterable[str]) -> None:
    for name in names:
        if name not in VALIDATORS:
            raise UsageError(f"there is no validator {name!r}{suggestion(name, VALIDATORS)}")
