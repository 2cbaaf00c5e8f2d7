"""Weighted sampling without replacement has two meanings; draws that fail one may fit the other."""

import numpy as np
from scipy import optimize

from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.evidence import binomial
from variatebench.validators._structures import race

_FITS = 1e-3  # the least p-value of a law that is said to fit


def if_proportional(counts: Integers, weights: Floats, k: int) -> str:
    """A sentence to follow a failure of `weights`, if the items' `counts` fit the other law."""
    if not fits(counts, k, _proportional(weights, k)):
        return ""
    return (
        "The draws fit the other meaning of weighted sampling, in which each item's probability "
        "of being in is in proportion to its weight: claim inclusion instead of weights"
    )


def if_successive(counts: Integers, inclusion: Floats, k: int) -> str:
    """A sentence to follow a failure of `inclusion`, if the items' `counts` fit the other law."""
    if not fits(counts, k, successive(inclusion, k)):
        return ""
    return (
        "The draws fit the other meaning of weighted sampling: successive draws with these "
        "numbers as weights, which do not include the items in proportion to them. If that is "
        "meant, claim weights instead of inclusion"
    )


def fits(counts: Integers, k: int, p: Floats) -> bool:
    return bool(binomial(counts, counts.sum() // k, p).p.min() * len(p) > _FITS)


def _proportional(weights: Floats, k: int) -> Floats:
    """In proportion to the weights, but for the heaviest items, which are certain."""
    descending = np.sort(weights)[::-1]
    factors = (k - np.arange(k)) / np.cumsum(descending[::-1])[::-1][:k]
    return np.asarray(np.minimum(weights * factors.max(), 1))


def successive(weights: Floats, k: int) -> Floats:
    """Inclusion probabilities: exact if affordable, else as if the race ended at a fixed time."""
    live = np.count_nonzero(weights)
    if live * k <= race.MAX_EXACT or live == k:
        return race.inclusion_probabilities(weights, k)
    end = optimize.brentq(lambda s: -np.expm1(-weights * np.exp(s)).sum() - k, -50, 700)
    return np.asarray(-np.expm1(-weights * np.exp(end)))
