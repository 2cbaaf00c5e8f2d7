"""A law on the integers, as a table."""

from dataclasses import dataclass

import numpy as np

from variatebench.validators._data.types import Floats
from variatebench.validators._laws.law import Law

_MAX_VALUES = 1 << 17


@dataclass(frozen=True, eq=False)
class Lattice:
    """Cell i holds the value `first + i`; the two end cells also hold all that lies beyond."""

    first: int
    edges: Floats  # cell i is (edges[i], edges[i + 1]] on the scale of the CDF

    @property
    def probabilities(self) -> Floats:
        return np.diff(self.edges)

    @property
    def values(self) -> Floats:
        return self.first + np.arange(len(self.edges) - 1.0)


def tabulate(law: Law) -> Lattice | None:
    """The table of `law`, or None if it is too wide or does not live on the integers."""
    if law.continuous or (law.landmarks % 1).any():
        return None
    low, high = law.landmarks[0] - 1, law.landmarks[-1] + 1
    if high - low > _MAX_VALUES or max(-low, high) > 2**50:
        return None
    values = np.arange(low, high)
    if law.integer and not law.repaired:
        cumulative = np.cumsum(law.source.pmf(values))  # several of scipy's CDFs are quadratic
        cumulative /= cumulative[-1]
    else:
        cumulative = law.cdf(values)
        between = law.cdf(values + 0.999) - cumulative
        if not law.integer and between.sum() > 1e-12:
            return None
    return Lattice(int(low), np.concatenate([[0], np.maximum.accumulate(cumulative), [1]]))
