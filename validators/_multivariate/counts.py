"""Counts with a fixed total. Given the earlier ones, each has a law of the same family."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import spread_over
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, of_entries, some
from variatebench.validators._multivariate.precision import first_of
from variatebench.validators._multivariate.sticks import later_sums

_MAX_TABLE = 1 << 19  # CDF values that are worth tabulating: about 0.1 s of work
_MAX_POPULATION = 10**9  # of numpy's hypergeometric sampler, and so of scipy's
# The exact binomial CDF slows down as the variance grows. From this one on, the normal law with
# a term for skewness is right to the error below.
_NEARLY_NORMAL, _CDF_ERROR = 1e6, 1e-7


class _Counts(JointLaw):
    """`total` draws fall in categories of the given `sizes`: probabilities, balls or α."""

    def __init__(self, name: str, total: int, sizes: Floats, /, **parameters: Any) -> None:
        require(total <= 2**53, "n", total, "be at most 2**53")
        super().__init__(name, sizes.shape, **parameters)
        self._total, self._sizes = total, sizes
        self._most: Any = np.where(sizes > 0, total, 0)
        self._live = np.flatnonzero(sizes)
        self._own, self._later = sizes[self._live[:-1]], later_sums(sizes[self._live])

    def _law(self, trials: Any, own: Any, others: Any) -> Any:
        """The law of one category's count."""
        raise NotImplementedError

    def _without_table(self, count: Floats, left: Floats, noise: np.random.Generator) -> Floats:
        """Exact uniforms at a cost that does not grow with the total."""
        raise NotImplementedError

    def violation(self, x: Floats, resolution: Resolution) -> str:
        totals = x.sum(axis=1)
        return first_of(
            (x != np.floor(x)) | (x < 0) | (x > self._most),
            "impossible",
            lambda row, j: (
                f"whose count of category {j} is {x[row, j]:.12g}"
                + (f", not one of 0 to {self._most[j]:.0f}" if self._most[j] else ", not 0")
            ),
        ) or first_of(
            totals != self._total,
            "of the wrong total",
            lambda row: f"which sums to {totals[row]:.0f}, not {self._total}",
        )

    def unround(
        self, stored: Floats, resolution: Resolution, noise: np.random.Generator
    ) -> tuple[Floats, float]:
        return stored, _CDF_ERROR

    @cached_property
    def _table(self) -> Floats:
        """P(count < k) by category, draws left and k."""
        k = np.arange(self._total + 1)
        law = self._law(k[:, None], self._own[:, None, None], self._later[:, None, None])
        masses: Floats = np.nan_to_num(np.exp(law.logpmf(k)))
        return np.insert(masses.cumsum(axis=2), 0, 0, axis=2)

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        x = x[:, self._live]
        count, left = x[:, :-1], x[:, :-1] + later_sums(x)
        if not (count.size and self._total):
            return count[:, :0]
        if len(self._own) * (self._total + 1) ** 2 > _MAX_TABLE:
            return self._without_table(count, left, noise)
        at, k = (np.arange(len(self._own)), left.astype(np.intp)), count.astype(np.intp)
        return spread_over((self._table[*at, k], self._table[*at, k + 1]), noise)

    def surprise(self, x: Floats, resolution: Resolution, uniforms: int) -> Floats:
        return np.asarray(-self.law.logpmf(x.astype(np.int64)) if self.law else 0)

    def name_column(self, column: int) -> str:
        return f"the count of category {self._live[column]}"

    def _tested(self) -> Integers:
        return some(self._live)

    def margins(self) -> Sequence[Margin]:
        cells = self._tested()
        own = self._sizes[cells]
        law = self._law(self._total, own, self._sizes.sum() - own)
        return (of_entries(cells, "the count of category {}".format, law),)


def _binomial_uniforms(count: Any, trials: Any, p: Any, noise: np.random.Generator) -> Floats:
    count, trials, p = np.broadcast_arrays(count, trials, p)
    variance = trials * p * (1 - p)
    wide, deviation = variance > _NEARLY_NORMAL, np.sqrt(variance.clip(1))

    def at_least(k: Floats) -> Floats:
        z = (k - 0.5 - trials * p) / deviation
        skew = (1 - 2 * p) / deviation * (z.clip(-40, 40) ** 2 - 1) / 6
        tail = np.where(wide, special.ndtr(skew - z), k <= 0)
        exact = ~wide & (k > 0) & (k <= trials)
        tail[exact] = special.betainc(k[exact], (trials - k + 1)[exact], p[exact])
        return tail

    return 1 - spread_over((at_least(count + 1), at_least(count)), noise)


class Multinomial(_Counts):
    def __init__(self, n: int, p: Floats) -> None:
        super().__init__("multinomial", n, p, n=n, p=p)

    def _law(self, trials: Any, own: Any, others: Any) -> Any:
        return stats.binom(trials, own / (own + others))

    def _without_table(self, count: Floats, left: Floats, noise: np.random.Generator) -> Floats:
        return _binomial_uniforms(count, left, self._own / (self._own + self._later), noise)


class MultivariateHypergeometric(_Counts):
    def __init__(self, m: Floats, n: int) -> None:
        require(m.sum() < _MAX_POPULATION, "the sum of m", m.sum(), "be below 1e9")
        super().__init__("multivariate_hypergeom", n, m, m=m.astype(np.int64), n=n)
        self._most = np.minimum(m, n)

    def _law(self, trials: Any, own: Any, others: Any) -> Any:
        return stats.hypergeom(own + others, own, trials)

    def _without_table(self, count: Floats, left: Floats, noise: np.random.Generator) -> Floats:
        """Balls are put back or added at random until the sample's size is binomial.

        Each ball is then in it independently, so the count of the rarer colour is binomial too.
        """
        balls, rarer = self._own + self._later, np.minimum(self._own, self._later)
        count = np.where(self._own <= self._later, count, left - count)
        change = noise.binomial(balls.astype(np.int64), left / balls) - left
        good = np.where(change < 0, count, rarer - count)
        bad = np.where(change < 0, left, balls - left) - good
        moved = noise.hypergeometric(*(v.astype(np.int64) for v in (good, bad, np.abs(change))))
        u = _binomial_uniforms(count + np.sign(change) * moved, rarer, left / balls, noise)
        return np.where(self._own <= self._later, u, 1 - u)


class DirichletMultinomial(_Counts):
    def __init__(self, alpha: Floats, n: int) -> None:
        super().__init__("dirichlet_multinomial", n, alpha, alpha=alpha, n=n)

    def _law(self, trials: Any, own: Any, others: Any) -> Any:
        return stats.betabinom(trials, own, others)

    def _without_table(self, count: Floats, left: Floats, noise: np.random.Generator) -> Floats:
        """A probability drawn given the count has the prior's law, and the count is its binomial.

        Of the two uniforms, the one that says more about the count is kept.
        """
        a, b = self._own, self._later
        own, later = (
            # The logarithms of gamma variates, which do not underflow at a small shape.
            np.log(noise.standard_gamma(shape + 1)) - noise.standard_exponential(left.shape) / shape
            for shape in (a + count, b + left - count)
        )
        low, log_share = own < later, -np.logaddexp(0, np.abs(own - later))
        near, far = np.where(low, a, b), np.where(low, b, a)
        series = np.exp(near * log_share - special.betaln(a, b)) / near
        tail = np.where(log_share < -600, series, special.betainc(near, far, np.exp(log_share)))
        given = _binomial_uniforms(count, left, special.expit(own - later), noise)
        return np.where(left > a + b, np.where(low, tail, 1 - tail), given)

    def _tested(self) -> Integers:
        # scipy sums this CDF term by term, at each of eleven cuts.
        return some(self._live, min(_MAX_TABLE // (self._total + 1000), 256))
