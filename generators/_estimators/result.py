"""An estimate with its confidence interval, kept so that partial results merge exactly."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._data.arguments import finite, require
from variatebench.validators._data.types import Array, Floats

# A mantissa is cut into three pieces; a block's sums of their products stay below 2**53.
_PIECE = 18
_BLOCK = 2**15


@dataclass(frozen=True, repr=False)
class MonteCarloResult:
    """The count, sum and sum of squares of an estimator's values; make one with `of`.

    The sums are exact fractions. So `a + b` equals the result of all the values at once, to the
    last bit and in any order, and the variance loses no digits beside a large mean.
    """

    count: int = 0
    total: Fraction = Fraction(0)
    squares: Fraction = Fraction(0)

    @classmethod
    def of(cls, values: Any) -> "MonteCarloResult":
        x = np.asarray(values)
        require(x.ndim == 1 and x.dtype.kind in "biuf", "values", values, "be a vector of numbers")
        wrong = np.flatnonzero(~np.isfinite(x))
        if wrong.size:
            finite(f"values[{wrong[0]}]", x[wrong[0]])
        blocks = (x[first : first + _BLOCK].astype(float) for first in range(0, x.size, _BLOCK))
        return sum((cls(block.size, *_exact_sums(block)) for block in blocks), cls())

    def __add__(self, other: "MonteCarloResult") -> "MonteCarloResult":
        if not isinstance(other, MonteCarloResult):
            return NotImplemented
        return MonteCarloResult(
            self.count + other.count, self.total + other.total, self.squares + other.squares
        )

    def __radd__(self, zero: int) -> "MonteCarloResult":
        """Lets `sum(results)` start from its 0."""
        return self if zero == 0 else NotImplemented

    @property
    def estimate(self) -> float:
        require(self.count > 0, "the number of values", self.count, "be at least 1 for an estimate")
        return float(self.total / self.count)

    @property
    def variance(self) -> float:
        """The unbiased variance of one value; infinite if it is beyond the doubles."""
        variance = self._exact_variance()
        return float(variance) if variance <= sys.float_info.max else math.inf

    @property
    def standard_error(self) -> float:
        """Right also where its square is too large or too small for a double."""
        variance = self._exact_variance()
        half = (variance.numerator.bit_length() - variance.denominator.bit_length()) // 2
        return math.ldexp(math.sqrt(float(variance / Fraction(4) ** half) / self.count), half)

    def _exact_variance(self) -> Fraction:
        require(self.count > 1, "the number of values", self.count, "be at least 2 for a variance")
        return (self.squares - self.total**2 / self.count) / (self.count - 1)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Student's interval: exact for normal values, and for others as the count grows."""
        valid = 0 < finite("confidence", confidence) < 1
        require(valid, "confidence", confidence, "lie strictly between 0 and 1")
        half = self.standard_error * float(special.stdtrit(self.count - 1, (1 + confidence) / 2))
        return self.estimate - half, self.estimate + half

    def __repr__(self) -> str:
        if self.count < 2:
            return f"<MonteCarloResult: count {self.count}>"
        half = self.interval()[1] - self.estimate
        return f"<MonteCarloResult: {self.estimate:.8g} ± {half:.2g} (95%), count {self.count:,}>"


def _exact_sums(x: Floats) -> tuple[Fraction, Fraction]:
    """Sum whole-number pieces of the mantissas for each exponent, where nothing rounds."""
    fraction, exponent = np.frexp(x)
    mantissa = np.ldexp(fraction, 53).astype(np.int64)
    lowest = int(exponent.min())
    bins = (exponent - lowest).astype(np.intp)
    mask = 2**_PIECE - 1
    a, b, c = mantissa & mask, mantissa >> _PIECE & mask, mantissa >> 2 * _PIECE

    def gather(pieces: list[Array], degree: int) -> Fraction:
        whole = sum(
            int(part) << (_PIECE * place + degree * shift)
            for place, piece in enumerate(pieces)
            for shift, part in enumerate(np.bincount(bins, piece).tolist())
        )
        return whole * Fraction(2) ** (degree * (lowest - 53))

    return gather([a, b, c], 1), gather([a * a, 2 * a * b, b * b + 2 * a * c, 2 * b * c, c * c], 2)
