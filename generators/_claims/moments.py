"""Claims about expectations alone."""

from typing import Any

import numpy as np

from variatebench.generators._arguments import finite, non_negative, require, time_grid
from variatebench.generators._claims.base import Claim, Context, Observation
from variatebench.generators._claims.output import not_finite, real_array
from variatebench.generators._laws.resolution import Resolution


def _observe(values: Any, context: Context, shape: tuple[int, ...]) -> Observation:
    """Finite values as doubles; the details are the rounding error of a typical one."""
    values = real_array(values, shape)
    if impossible := not_finite(values):
        return Observation(impossible=impossible)
    x = values.astype(float)
    error = Resolution.of(values, context.rounding).error(np.abs(x).mean())
    return Observation(x, details=float(error))


class Moments(Claim):
    """`n` independent draws with these moments. `kurtosis` is the excess over 3."""

    def __init__(
        self,
        mean: float,
        variance: float | None = None,
        *,
        skewness: float | None = None,
        kurtosis: float | None = None,
    ) -> None:
        self.mean = finite("mean", mean)
        self.variance = None if variance is None else non_negative("variance", variance)
        self.skewness = None if skewness is None else finite("skewness", skewness)
        self.kurtosis = None if kurtosis is None else finite("kurtosis", kurtosis)
        if skewness is not None or kurtosis is not None:
            require(variance, "variance", variance, "be positive if skewness or kurtosis is given")

    def describe(self) -> str:
        names = ("mean", "variance", "skewness", "kurtosis")
        stated = {name: getattr(self, name) for name in names}
        return ", ".join(f"{name} {v:.6g}" for name, v in stated.items() if v is not None)

    def observe(self, values: Any, context: Context) -> Observation:
        return _observe(values, context, (context.n,))


class Estimate(Claim):
    """`n` independent values of an unbiased Monte Carlo estimator of `value`.

    `variance` is that of one value. `baseline` is the variance of the plain estimator at the
    same number of integrand calls; it is only used to report the variance-reduction factor.
    """

    def __init__(
        self, value: float, *, variance: float | None = None, baseline: float | None = None
    ) -> None:
        self.value = finite("value", value)
        self.variance = None if variance is None else non_negative("variance", variance)
        self.baseline = None if baseline is None else non_negative("baseline", baseline)

    def describe(self) -> str:
        variance = "" if self.variance is None else f" with variance {self.variance:.6g}"
        return f"estimate of {self.value:.6g}{variance}"

    def observe(self, values: Any, context: Context) -> Observation:
        return _observe(values, context, (context.n,))

    @property
    def _law_key(self) -> str:
        return f"estimate {self.value:.9g}"


class Martingale(Claim):
    """`n` paths on `times` that have the mean `start`, and increments the past cannot predict."""

    def __init__(self, times: Any, start: float) -> None:
        self.times = time_grid("times", times, from_zero=False)
        self.start = finite("start", start)

    def describe(self) -> str:
        return f"martingale from {self.start:.6g}"

    def values_per_draw(self) -> float:
        return len(self.times)

    def observe(self, values: Any, context: Context) -> Observation:
        return _observe(values, context, (context.n, len(self.times)))
