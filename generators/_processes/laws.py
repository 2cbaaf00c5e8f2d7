"""What the claims of several processes share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators import UsageError
from variatebench.validators._data.types import Floats, Function


@dataclass(frozen=True)
class Law:
    """`formula` is the CDF from `low` up to `high`. Either end may hold an atom."""

    formula: Function
    low: Any
    high: float = np.inf

    def cdf(self, x: Any) -> Floats:
        inside = self.formula(np.clip(x, self.low, self.high))
        return np.where(x < self.low, 0.0, np.where(x >= self.high, 1.0, inside))

    def support(self) -> tuple[Any, float]:
        return self.low, self.high


def require_theory(known: object, subject: str) -> None:
    """Some claims hold for the catalogue's own functions, and would be false of others."""
    if not known:
        raise UsageError(f"the catalogue has no claim for {subject}; pass a claim of your own")
