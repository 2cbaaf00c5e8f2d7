"""Tests that quantities have mean zero, when nothing is known about their tails."""

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import BOUND_Z, normal

# A skewed quantity owes part of its mean to values too rare to have been seen. For a Pareto tail
# of index 1.5 or more, that part is below this many times the third largest value, over n, 999
# times in 1,000. A failure grants it on the largest value, which covers heavier tails too.
_UNSEEN = 20
_EXTREMES = 400  # kept at each end, to see how fast the tail falls
_LEAST_INDEX = (
    1.25  # of a Pareto tail: halfway from Cauchy's, which has no mean, to the one assumed
)
_SHARP = 0.75  # a bound on a mean must be below this share of the values' mean distance from it
# A sample says nothing of its tail if it reaches this many times as far on one side as on the
# other, which an exponential law does only after e¹⁵ draws, ...
_LOPSIDED = 15
# ... and its largest value alone holds this share of the variance, a fifth of a standard error.
_DOMINANT = 0.04
TAIL_ASSUMED = "unless a tail is heavier than x^-1.5 or starts beyond the draws"


def sums(terms: Floats) -> Tally:
    """The tally of `terms`, which has one row for each quantity."""
    ordered = terms
    if terms.shape[1] > 2 * _EXTREMES:
        ordered = np.partition(terms, [_EXTREMES - 1, -_EXTREMES], axis=1)
        ordered = np.hstack([ordered[:, :_EXTREMES], ordered[:, -_EXTREMES:]])
    return {
        "n": terms.shape[1],
        "sum": terms.sum(axis=1),
        "sizes": np.abs(terms).sum(axis=1),
        "squares": np.einsum("ij,ij->i", terms, terms),
        "extremes": [ordered],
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
        extremes = np.sort(np.hstack(tally["extremes"]))
        self.low, self.high = extremes[:, 0], extremes[:, -1]
        reach = np.where(self.mean < 0, self.high - self.mean, self.mean - self.low)
        # Where one value on one side holds much of the variance, the tail may hold anything.
        lopsided = reach > _LOPSIDED * (self.high - self.low - reach)
        unbounded = lopsided & (reach**2 > _DOMINANT * n * self.variance)
        if powers and unbounded[0]:
            unbounded[:] = True
        excess = np.maximum(np.abs(self.mean) - _UNSEEN * reach / n - allowed, 0)
        z = np.nan_to_num(excess / np.maximum(self.error, 1e-300))
        self.evidence = normal(np.where(unbounded, 0, z))
        # The mean is plainly off, and only a tail that has not shown itself could make up for it.
        self.doubtful = unbounded & (z > BOUND_Z)

        third = extremes[:, [2, -3] if n > 2 else [0, -1]]
        unseen = _UNSEEN * np.abs(third - self.mean[:, None]).max(axis=1) / n
        self.bound = np.abs(self.mean) + BOUND_Z * self.error + unseen
        self.sharp = self.bound <= np.maximum(_SHARP * tally["sizes"] / n, 2 * allowed)
        self.sharp &= ~_too_heavy(np.abs(extremes - self.mean[:, None]), min(_EXTREMES, n // 50))
        # Signed scores, where the tail is light enough for them to be N(0, 1).
        self.light = (self.high - self.low < 0.05 * self.error * n) & (allowed < self.error / 100)
        self.scores = self.mean / np.maximum(self.error, 1e-300)


def _too_heavy(distances: Floats, count: int) -> Array:
    """Whether the `count` extremes at either end grow steadily, and faster than is assumed.

    One jump is no such sign: that is a rare event, not a tail.
    """
    if count < 64:
        return np.zeros(len(distances), bool)
    ranks = np.array([count // 16, count // 4, count]) - 1
    marks = np.array([distances[:, ranks], distances[:, ::-1][:, ranks]])
    steep = marks[..., :-1] > marks[..., 1:] * 4 ** (1 / 2)
    overall = marks[..., 0] > marks[..., -1] * 16 ** (1 / _LEAST_INDEX)
    return np.asarray((steep.all(axis=-1) & overall).any(axis=0))
