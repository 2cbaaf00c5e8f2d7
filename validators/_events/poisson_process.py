"""The claim that arrivals form a Poisson process."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import PATH_OVERHEAD
from variatebench.validators._data.arguments import positive
from variatebench.validators._data.output import offenders, sequence
from variatebench.validators._data.types import Floats, Function, Integers
from variatebench.validators._events.events import Events, flatten, gap_uniforms
from variatebench.validators._laws.density import DensityLaw
from variatebench.validators._laws.functions import on_arrays
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarLaw, spread_over


@dataclass(frozen=True, eq=False)
class Arrivals:
    events: Events
    shares: Floats  # of the cumulative intensity that has passed at each arrival


class PoissonProcess(Claim):
    """`n` sorted arrays of arrival times on [0, horizon]. `rate` is a number or `rate(t)`."""

    def __init__(self, rate: float | Function, horizon: float) -> None:
        self.horizon = positive("horizon", horizon)
        self.rate = rate if callable(rate) else positive("rate", rate)
        self._rate = on_arrays(rate if callable(rate) else lambda t: rate)
        self.intensity = DensityLaw(self._rate, 0, self.horizon, "the rate", "t")
        self.expected_count = self.intensity.total
        self._windows = int(np.clip(self.expected_count / 2, 2, 16))

    @cached_property
    def arrival_law(self) -> ScalarLaw:
        """The law of an arrival picked at random."""
        return ScalarLaw(self.intensity)

    def describe(self) -> str:
        rate = "a varying rate" if callable(self.rate) else f"rate {self.rate:.6g}"
        return f"Poisson process with {rate} up to {self.horizon:g}"

    def values_per_draw(self) -> float:
        return max(self.expected_count, PATH_OVERHEAD)

    def locate(self, u: float) -> str:
        return f"a gap of {-np.log1p(-min(u, 1 - 1e-16)):.3g} times the mean"

    def name_column(self, column: int) -> str:
        start, end = self.arrival_law.near_quantile(np.array([column, column + 1]) / self._windows)
        return f"the count from t = {round(start, 9):.3g} to {end:.3g}"

    @property
    def comparison_key(self) -> str:
        return f"{self.describe()} {self.expected_count:.9g}"

    def observe(self, values: Any, context: Context) -> Observation:
        flat, counts = flatten(sequence(values, context.n, "arrays of arrival times"), "arrivals")
        events = Events.of(flat, counts, Resolution.of(flat, context.rounding, least=24))
        if impossible := events.impossible(self.horizon) or self._at_rate_zero(events):
            return Observation(impossible=impossible)
        varying = callable(self.rate)
        shares = self.arrival_law.fast_cdf(events.times) if varying else events.times / self.horizon
        shares = np.clip(shares, 0, 1 - 1e-16)
        peak = self._rate(np.linspace(0, self.horizon, 257)[1:]).max()
        blur = 2 * peak * float(events.resolution.error(np.float64(self.horizon))) + 1e-10
        cells = events.path * self._windows + (shares * self._windows).astype(np.int64)
        in_windows = np.bincount(cells, minlength=context.n * self._windows)
        table = count_uniforms(in_windows, self.expected_count / self._windows, context.noise)
        return Observation(
            values,
            uniforms=gap_uniforms((events.path + shares) * self.expected_count),
            table=table.reshape(context.n, -1),
            slack=blur,
            blur=blur,
            keys=events.keys,
            surprise=events.surprise(events.resolution.error(np.float64(1)).item()),
            details=Arrivals(events, shares),
        )

    def _at_rate_zero(self, events: Events) -> str:
        if not callable(self.rate):
            return ""
        error = events.resolution.error(events.times) + 1e-9 * self.horizon
        around = (np.clip(events.times + k * error, 0, self.horizon) for k in (-1, 1))
        silent = np.logical_and(*(self._rate(t) == 0 for t in around))
        return offenders(silent, events.times, "arrivals at a time when the rate is 0")


def count_uniforms(counts: Integers, mean: float, noise: np.random.Generator) -> Floats:
    """Uniforms from counts that should be Poisson."""
    distinct, position = np.unique(counts, return_inverse=True)
    low, high = stats.poisson.cdf([distinct - 1, distinct], mean)
    return spread_over((low[position], high[position]), noise)
