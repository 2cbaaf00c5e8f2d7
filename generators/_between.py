"""A range that stands for a parameter's value."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from variatebench.validators._data import arguments
from variatebench.validators._data.spelling import spell


@dataclass(frozen=True)
class Between:
    """Any value from `low` to `high`, both included. A case with such a parameter is searched.

    The generator gets a `float`, or with `integer=True` an `int`.
    """

    low: float
    high: float
    _: KW_ONLY
    integer: bool = False

    def __post_init__(self) -> None:
        for end in "low", "high":
            name, value = f"the {end} end of Between", getattr(self, end)
            arguments.finite(name, value)
            clean = arguments.integer(name, value) if self.integer else float(value)
            object.__setattr__(self, end, clean)
        rule = f"be below the high end, {spell(self.high)}"
        arguments.require(self.low < self.high, "the low end of Between", self.low, rule)

    def __contains__(self, value: Any) -> bool:
        if not isinstance(value, int | float) or not self.low <= value <= self.high:
            return False
        return not self.integer or value % 1 == 0

    def __str__(self) -> str:
        return f"{spell(self.low)}..{spell(self.high)}"


def as_given(value: float, between: Between) -> float:
    """`value` in the type that the generator gets."""
    return int(value) if between.integer else float(value)
