"""Discrete laws as tables of values and their probabilities."""

from typing import Any

import numpy as np

from variatebench.generators._variates.inputs import method_of, offers
from variatebench.validators._data.arguments import probabilities, require
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.scipy_laws import describe

_NEGLIGIBLE = 1e-15  # a tail that is computed as 1 - cdf gets no smaller
_NEAR = 10**5
_LONGEST = 10**7


def table_of(weights: Any, values: Any = None, name: str = "weights") -> tuple[Array, Floats]:
    """Values and probabilities, from a vector of probabilities or from a law on the integers."""
    if offers(weights, "pmf"):
        require(values is None, "values", values, f"be left out when {name} is a distribution")
        return _tabulate(name, weights)
    masses = probabilities(name, weights)
    points = np.arange(masses.size) if values is None else np.asarray(values)
    rule = f"have one entry for each of the {masses.size} weights"
    require(points.shape[:1] == masses.shape, "values", values, rule)
    return points, masses


def cumulative_of(masses: Floats) -> Floats:
    """Running sums that end at exactly 1, so that every uniform finds a cell with mass."""
    sums = np.cumsum(masses)
    return np.asarray(sums / sums[-1])


def _tabulate(name: str, law: Any) -> tuple[Array, Floats]:
    """The table starts where the support does, if that is near, and leaves out only dust."""
    cdf, sf = method_of(name, law, "cdf"), method_of(name, law, "sf")
    median = np.floor(method_of(name, law, "ppf")(0.5))
    reach = 2.0 ** np.arange(_LONGEST.bit_length() - 1)
    below, above = cdf(median - reach) < _NEGLIGIBLE, sf(median + reach) < _NEGLIGIBLE
    rule = f"have its mass on at most {_LONGEST:,} integers"
    require(below[-1] and above[-1], name, describe(law), rule)
    start = float(law.support()[0]) if hasattr(law, "support") else -np.inf
    first = start if median - start < _NEAR else median - reach[below.argmax()]
    points = np.arange(int(first), int(median + reach[above.argmax()]) + 1)
    masses = method_of(name, law, "pmf")(points)
    total = masses.sum()
    require(abs(total - 1) < 1e-6, f"the mass of {name} on the integers", total, "be 1")
    return points, masses / total
