"""Claims about expectations alone."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import finite, non_negative, require
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._laws.resolution import Resolution


def observe_finite(values: Any, context: Context, shape: tuple[int, ...]) -> Observation:
    """Finite values as doubles; the details are the rounding error of a typical one."""
    values = real_array(values, shape)
    if impossible := not_finite(values):
        return Observation(impossible=impossible)
    x = values.astype(float)
    error = Resolution.of(values, context.rounding, least=24).error(np.abs(x).mean())
    return Observation(x, details=float(error))


class Moments(Claim):
    """`n` independent draws with these moments. `kurtosis` is the excess over 3."""

    draw_shape = ()
    uniforms_stand_for = "values"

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
        return observe_finite(values, context, (context.n,))
