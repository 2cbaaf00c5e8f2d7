"""One face for every law that a user may give: scipy's two APIs, or any object with a `cdf`.

The user's object is only ever called, never copied: copying resets scipy's new distributions.
"""

import contextlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._data.arguments import require
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats
from variatebench.validators._laws import scipy_laws
from variatebench.validators._laws.density import DensityLaw
from variatebench.validators._laws.functions import on_arrays
from variatebench.validators._laws.quantiles import bisect, home_in

_TAILS = 4.0 ** -np.arange(23, 3, -1)
LEVELS = np.concatenate([_TAILS, np.arange(1, 64) / 64, 1 - _TAILS[::-1]])
_SCORES = special.ndtri(LEVELS)
_NEGLIGIBLE, _FARTHEST = 1e-15, 1e307


class Law:
    def __init__(self, source: Any) -> None:
        has_cdf = callable(getattr(source, "cdf", None))
        require(has_cdf, "law", source, "be a scipy distribution or an object with a cdf method")
        self.description = scipy_laws.describe(source)
        # All the numbers here are counted from `origin`, which is 0 but for huge integers.
        self.origin, source = scipy_laws.recentred(source)
        self.source = source
        self.integer = scipy_laws.is_integer(source)
        self.continuous = scipy_laws.is_continuous(source) or isinstance(source, DensityLaw)
        self.stated_support = self._ask_support()
        repair = scipy_laws.repaired_cdf(source)
        self.repaired = repair is not None
        self._cdf = on_arrays(repair or scipy_laws.lean_cdf(source) or source.cdf)
        self._range = self.stated_support or (-np.inf, np.inf)
        (low, at_low), (high, at_high) = self._reach(-1), self._reach(+1)
        self.bracket = low, high
        # A hand-written formula such as x**2 is trusted only until it has reached 0 and 1.
        self._range = (
            max(low, self._range[0]) if at_low == 0 else self._range[0],
            min(high, self._range[1]) if at_high == 1 else self._range[1],
        )

    def cdf(self, x: Floats) -> Floats:
        if not np.size(x):
            return np.zeros(np.shape(x))
        low, high = self._range
        asked = np.minimum(np.maximum(np.floor(x) if self.integer else x, low), high)
        result = self._cdf(np.ravel(asked)).reshape(np.shape(x)).clip(0, 1)
        result[x < low] = 0
        result[x >= high] = 1
        return np.asarray(result)

    def quantile(self, u: Floats) -> Floats:
        """The smallest double x with F(x) >= u."""
        return bisect(self.cdf, self.bracket, u)

    @cached_property
    def landmarks(self) -> Floats:
        """The quantiles at `LEVELS`."""
        found = np.full(len(LEVELS), np.nan)
        if self.continuous or self.integer:
            low, high = np.clip(self.bracket, self._range[0] - self.integer, self._range[1])
            marks = np.array([low, np.clip(self._centre[0], low, high), high])
            found = home_in(self.cdf, marks, LEVELS, self.integer)
        if (rest := np.isnan(found)).any():
            found[rest] = self.quantile(LEVELS[rest])
        return np.maximum.accumulate(found)

    def near_quantile(self, u: Any) -> Floats:
        """Quantiles to about three digits, cheaply: for messages and pictures."""
        scores = special.ndtri(np.minimum(np.maximum(u, LEVELS[0]), LEVELS[-1]))
        return np.asarray(np.interp(scores, _SCORES, self.landmarks))

    @cached_property
    def spread(self) -> float:
        """The interquartile range."""
        return float(np.ptp(self.near_quantile([0.25, 0.75])))

    @cached_property
    def support(self) -> tuple[float, float]:
        """Bounds that no draw may pass. Where only the CDF tells them, they have a margin."""
        if self.stated_support:
            return self.stated_support
        first, last = self.quantile(np.array([5e-324, 1.0]))
        low, high = self._range
        return (
            max(low, first - self.spread / 100) if low > -np.inf else low,
            min(high, last + self.spread / 100) if high < np.inf else high,
        )

    def _ask_support(self) -> tuple[float, float] | None:
        support = getattr(self.source, "support", None)
        if not callable(support):
            return None
        try:
            low, high = support()
        except TypeError as error:
            raise UsageError(f"the law {self.description} lacks parameters: {error}") from None
        if np.size(low) > 1:
            raise UsageError(f"the law {self.description} is an array of laws; give just one")
        if not low <= high:
            raise UsageError(f"the law {self.description} has parameters outside their range")
        return float(low), float(high)

    @cached_property
    def _centre(self) -> tuple[float, float]:
        """A point in the bulk and a first step from it, so that the CDF is asked sanely."""
        inverse = getattr(self.source, "ppf", None) or getattr(self.source, "icdf", None)
        if inverse is not None and not scipy_laws.is_discrete(self.source):
            with contextlib.suppress(ArithmeticError, RuntimeError):  # a root search may give up
                first, median, third = on_arrays(inverse)(np.array([0.25, 0.5, 0.75]))
                if np.isfinite([first, third]).all() and np.isfinite(third - first):
                    return float(median), float(third - first) or 1.0
        return float(np.clip(0, *self._range)), 1.0

    def _reach(self, direction: int) -> tuple[float, float]:
        """A point beyond which the law has next to no mass, and the CDF there."""
        before, at = np.inf, np.nan
        for x, at in self._outwards(direction):
            tail = at if direction < 0 else 1 - at
            if tail <= _NEGLIGIBLE or (before <= tail < 1e-7 and self.continuous):
                return x, at
            before = tail
        if not (before < 0.5 or (before < 1 and scipy_laws.is_continuous(self.source))):
            raise UsageError(
                f"the cdf of {self.description} must rise from 0 to 1, but is {at:.3g} towards "
                f"{direction * np.inf}; clip it, or give the law a support() method"
            )
        return direction * _FARTHEST, self.cdf(np.array([direction * _FARTHEST])).item()

    def _outwards(self, direction: int) -> Iterator[tuple[float, float]]:
        """Points ever further from the centre, with the CDF there.

        A call costs scipy more than a point does. But a discrete law may sum all the way to a
        point, and a user's formula may break there, so these are asked no further than needed.
        """
        x, step = self._centre
        while abs(x) < _FARTHEST:
            batch: list[float] = []
            while len(batch) < (8 if self.continuous else 1) and abs(x) < _FARTHEST:
                batch.append(x)
                x = self._centre[0] + direction * step
                step *= 2 if step < 1e20 * self._centre[1] else 1e10
            yield from zip(batch, self.cdf(np.array(batch)).tolist(), strict=True)
