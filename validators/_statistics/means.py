"""Tests that quantities have mean zero, when nothing is known about their tails."""

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import BOUND_Z, normal

# A skewed quantity owes part of its mean to values too rare to have been seen. For a Pareto tail
# of index 1.05 or more, that part is at most about this many times the largest value seen, over n.
_UNSEEN = 20
# A sample says nothing of its tail if it reaches this many times as far on one side as on the
# other, which an exponential law does only after e¹⁵ draws, ...
_LOPSIDED = 15
# ... and its largest value alone holds this share of the variance, a fifth of a standard error.
_DOMINANT = 0.04


def sums(terms: Floats) -> Tally:
    """The tally of `terms`, which has one row for each quantity."""
    return {
        "n": terms.shape[1],
        "sum": terms.sum(axis=1),
        "squares": np.einsum("ij,ij->i", terms, terms),
        "range": [(terms.min(axis=1), terms.max(axis=1))],
    }


class ZeroMeans:
    """Student's test, forgiving `allowed` and what an unseen tail may hold.

    With `powers`, the later quantities are powers of the first, and so share its tail.
    """

    def __init__(self, tally: Tally, allowed: Floats | float = 0.0, powers: bool = False) -> None:
        self.n = n = tally["n"]
        self.mean = tally["sum"] / n
        self.variance = np.maximum(tally["squares"] / n - self.mean**2, 0) * n / max(n - 1, 1)
        self.error = np.sqrt(self.variance / n)
        ranges = np.array(tally["range"])
        self.low, self.high = ranges[:, 0].min(axis=0), ranges[:, 1].max(axis=0)
        reach = np.where(self.mean < 0, self.high - self.mean, self.mean - self.low)
        unseen = _UNSEEN * reach / n
        # Where one value on one side holds much of the variance, the tail may hold anything.
        lopsided = reach > _LOPSIDED * (self.high - self.low - reach)
        self.unbounded = lopsided & (reach**2 > _DOMINANT * n * self.variance)
        if powers and self.unbounded[0]:
            self.unbounded[:] = True
        excess = np.maximum(np.abs(self.mean) - unseen - allowed, 0) * ~self.unbounded
        self.evidence = normal(np.nan_to_num(excess / np.maximum(self.error, 1e-300)))
        self.bound = np.abs(self.mean) + BOUND_Z * self.error + unseen
        # Signed scores, where the tail is light enough for them to be N(0, 1).
        self.light = (self.high - self.low < 0.05 * self.error * n) & (allowed < self.error / 100)
        self.scores = self.mean / np.maximum(self.error, 1e-300)
