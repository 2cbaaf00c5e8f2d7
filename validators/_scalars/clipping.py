"""Clipping gives different calls the same extreme, long before the lost tail is missed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarLaw
from variatebench.validators._statistics.evidence import Family, poisson_excess, worst


class Ends(NamedTuple):
    """Of one call."""

    extremes: tuple[float, float]
    n: int
    mass: float  # that the method's resolution may give to any value
    resolution: Resolution


def clipping(law: ScalarLaw, calls: Sequence[Ends]) -> Family:
    """Two calls share an extreme with a probability below n times the mass of that value."""
    x, counts = np.unique([x for call in calls for x in set(call.extremes)], return_counts=True)
    resolution = calls[0].resolution
    # Where the format or the CDF has come to its end, the law cannot say how common a value is.
    shared = (counts > 1) & (np.abs(x) < resolution.overflow)
    shared[shared] = np.abs(law.cdf(x[shared]) - 0.5) < 0.5
    x, counts = x[shared], counts[shared]
    if not x.size:
        return Family(1.0, 0.0, 1, lambda: "")
    # A value near zero may be the difference of two that are as large as the law's spread.
    error, (low, high) = resolution.error(np.maximum(np.abs(x), law.spread)), resolution.cell(x)
    masses = np.abs(law.cdf(np.maximum(high, x + error)) - law.cdf(np.minimum(low, x - error)))
    chance = max(call.n for call in calls) * (masses + max(call.mass for call in calls))
    return worst(
        poisson_excess(counts - 1, len(calls) ** 2 * chance),
        lambda i: (
            f"The values seem to be clipped: x = {float(x[i])!r} alone is the extreme of "
            f"{counts[i]} of {len(calls)} calls"
        ),
    )
