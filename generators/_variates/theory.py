"""Laws for the catalogue's claims that scipy does not have ready. No generator draws on these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.generators._types import Floats


@dataclass(frozen=True)
class MixtureLaw:
    laws: Sequence[Any]
    weights: Sequence[float]

    def cdf(self, x: Floats) -> Floats:
        return np.average([law.cdf(x) for law in self.laws], axis=0, weights=self.weights)

    def sf(self, x: Floats) -> Floats:
        return np.average([law.sf(x) for law in self.laws], axis=0, weights=self.weights)

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(law.support() for law in self.laws), strict=True)
        return min(lows), max(highs)
