"""A function of the output, or the work for it, obeys a claim; or a predicate holds."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import require
from variatebench.validators._data.draws import Draws, values_of
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Function
from variatebench.validators._scalars.distribution import BareLaw, as_claim


class _Wrapper(Claim):
    def __init__(self, claim: Claim | BareLaw, label: str) -> None:
        self.claim, self.label = as_claim("claim", claim), label

    def describe(self) -> str:
        return f"{self.label}: {self.claim.describe()}"

    @property
    def tested_claim(self) -> Claim:
        return self.claim.tested_claim


class Mapped(_Wrapper):
    """`transform(values)` obeys `claim`. `label` names the result, such as "log price"."""

    def __init__(self, transform: Function, claim: Claim | BareLaw, label: str) -> None:
        require(callable(transform), "transform", transform, "be a function")
        super().__init__(claim, label)
        self.transform = transform

    def values_per_draw(self) -> None:
        return None

    def select_output(self, output: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.claim.select_output(self.transform(values_of(output)))


class Cost(_Wrapper):
    """The work for each draw, `Draws.trials`, obeys `claim`."""

    def __init__(self, claim: Claim | BareLaw) -> None:
        super().__init__(claim, "cost")

    def select_output(self, output: Any) -> Any:
        if not isinstance(output, Draws) or output.trials is None:
            raise OutputError("a claim on the cost needs vb.Draws(values, proposals, trials=...)")
        return self.claim.select_output(output.trials)


class Always(Claim):
    """`predicate(values)` is true throughout. `label` says what it means, such as "length 1"."""

    def __init__(self, predicate: Function, label: str) -> None:
        require(callable(predicate), "predicate", predicate, "be a function")
        self.predicate, self.label = predicate, label

    def describe(self) -> str:
        return f"always: {self.label}"

    def observe(self, values: Any, context: Context) -> Observation:
        holds = np.atleast_1d(self.predicate(values))
        if holds.dtype != bool or not holds.size:
            raise OutputError(f"the predicate {self.label!r} must return booleans")
        if holds.all():
            return Observation()
        return Observation(
            impossible=f"{self.label!r} is false {np.count_nonzero(~holds):,} times in "
            f"{holds.size:,}, first in draw {np.argwhere(~holds)[0, 0]}"
        )
