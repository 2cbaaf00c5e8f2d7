"""The law of an angle, tabulated from its density."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from variatebench.validators._data.types import Floats

_POINTS = (1 << 16) + 1  # over at most 24 deviations, which makes the CDF right to 1e-8


class AngleLaw:
    """As much of scipy's interface as a `Margin` needs."""

    def __init__(self, log_density: Callable[[Floats], Any], low: float, high: float) -> None:
        self._grid = np.linspace(low, high, _POINTS)
        with np.errstate(divide="ignore"):
            logs = log_density(self._grid)
        total = integrate.cumulative_trapezoid(np.exp(logs - logs.max()), initial=0)
        self._cdf = total / total[-1]

    def support(self) -> tuple[float, float]:
        return 0.0, np.inf

    def cdf(self, x: Any) -> Floats:
        return np.asarray(np.interp(x, self._grid, self._cdf))

    def ppf(self, u: Any) -> Floats:
        return np.asarray(np.interp(u, self._cdf, self._grid))

    def stats(self, moments: str) -> tuple[float, float, float]:
        """Mean, variance and excess kurtosis."""
        mass, middle = np.diff(self._cdf), (self._grid[1:] + self._grid[:-1]) / 2
        mean = mass @ middle
        variance = mass @ (middle - mean) ** 2
        return mean, variance, mass @ (middle - mean) ** 4 / variance**2 - 3
