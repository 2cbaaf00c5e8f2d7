"""The sum of several streams modulo 1."""

from collections.abc import Sequence

import numpy as np

from variatebench.generators._uniform.lcg import LCG
from variatebench.generators._uniform.stream import Stream
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats

_ONE = 2**53


class CombinedLCG(Stream):
    """The fractional part of the sum of the given LCGs, each continued from its present state."""

    def __init__(self, components: Sequence[LCG]) -> None:
        listed = isinstance(components, Sequence) and len(components) > 0
        holds = listed and all(isinstance(part, LCG) for part in components)
        require(holds, "components", components, "be a list of LCG streams")
        self.components = [part.jumped(0) for part in components]

    def __repr__(self) -> str:
        return f"CombinedLCG({self.components})"

    def _next(self, n: int) -> Floats:
        # In fixed point: a floating sum above 1 would lose its last bits.
        total = np.zeros(n, np.int64)
        for part in self.components:
            total += (part.random(n) * _ONE).astype(np.int64)
        return (total & (_ONE - 1)) / _ONE

    def _skip(self, steps: int) -> None:
        for part in self.components:
            part._skip(steps)
