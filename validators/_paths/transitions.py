"""The claim that paths are Markov with a known transition law."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import finite, require, time_grid
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.output import not_finite, offenders, real_array
from variatebench.validators._data.types import Array, Floats, Function
from variatebench.validators._laws import scipy_laws
from variatebench.validators._laws.flaws import Flaws, inspect_law
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarLaw, spread_over
from variatebench.validators._paths.pictures import transition_paths


class Transitions(Claim):
    """`n` paths on `times`; `law(s, t, x)` is the law of X(t) given X(s) = x, for an array x.

    The law is a scipy distribution or any object with a `cdf`, and may have atoms. `start`, if
    given, is where every path must begin.
    """

    def __init__(self, times: Any, law: Function, *, start: float | None = None) -> None:
        self.times = time_grid("times", times, from_zero=False)
        require(len(self.times) > 1, "times", times, "have at least two points")
        require(callable(law), "law", law, "be a function law(s, t, x)")
        self.law = law
        self.start = None if start is None else finite("start", start)

    def describe(self) -> str:
        return f"transition law in {len(self.times) - 1} steps to {self.times[-1]:g}"

    def values_per_draw(self) -> float:
        return len(self.times) - 1

    def name_column(self, column: int) -> str:
        return f"the step to t = {self.times[column + 1]:.4g}"

    def plot_draws(self, values: Any) -> Sequence[Exhibit]:
        return transition_paths(self.law, self.times, values)

    def observe(self, values: Any, context: Context) -> Observation:
        values = real_array(values, (context.n, len(self.times)))
        resolution = Resolution.of(values, context.rounding, least=24)
        if impossible := not_finite(values) or self._wrong_start(values[:, 0], resolution):
            return Observation(impossible=impossible)
        by_time = np.ascontiguousarray(values.T, dtype=float)
        low, high = np.empty((2, len(self.times) - 1, context.n))
        blur = 4 * 2.0**-resolution.bits
        for step, (s, t) in enumerate(zip(self.times[:-1], self.times[1:], strict=True)):
            x, y = by_time[step], by_time[step + 1]
            with np.errstate(all="ignore"):
                law = self.law(s, t, x)
                low[step], high[step], rounding = _bounds(law, x, y, resolution)
                _pin(law, x, y, low[step], high[step], resolution)
            if (unknown := np.isnan(high[step] + low[step])).any():
                raise OutputError(
                    f"the law({s:g}, {t:g}, x) has no CDF for x = {x[unknown][0]:g}: it gives NaN"
                )
            if (wrong := _unreachable(law, y, low[step], high[step], resolution)).any():
                return Observation(impossible=offenders(wrong, y, f"out of reach at t = {t:g}"))
            blur = max(blur, rounding)
        table = np.ascontiguousarray(spread_over((low, high), context.noise).T)
        return Observation(
            by_time.T,
            uniforms=table.ravel(),
            table=table,
            slack=blur,
            blur=blur,
            numbers=by_time[:2, 0],
            surprise=-np.log(np.clip(high - low, min(16 * blur, 1), 1)).sum(axis=0),
        )

    def inspect_reference(self, values: Floats, levels: Floats) -> Flaws | None:
        """The law of the first path's first step stands for the others."""
        try:
            law = ScalarLaw(self.law(self.times[0], self.times[1], np.float64(values[0])))
            return inspect_law(law, values[1::2], levels)
        except Exception:  # a law that is written for arrays of starts only
            return None

    def _wrong_start(self, first: Array, resolution: Resolution) -> str:
        if self.start is None:
            return ""
        error = resolution.error(np.float64(self.start)) + 1e-12 * abs(self.start)
        return offenders(np.abs(first - self.start) > error, first, f"not the start {self.start:g}")


def _bounds(law: Any, x: Floats, y: Floats, resolution: Resolution) -> tuple[Floats, Floats, float]:
    """The CDF just below and at `y`, and the CDF error that rounding may cause."""
    if not callable(getattr(law, "cdf", None)):
        raise OutputError(f"law(s, t, x) returned {type(law).__name__}, which has no cdf")
    if scipy_laws.is_integer(law):
        return law.cdf(np.ceil(y) - 1), law.cdf(np.floor(y)), 0.0
    below, above = resolution.cell(y)
    high = np.clip(law.cdf(above), 0, 1)
    # An increment may be so small beside x that it is rounded, even in doubles.
    fine = resolution == Resolution() and (np.abs(y - x) >= 1e-11 * np.abs(x)).all()
    if fine and scipy_laws.is_continuous(law) and np.abs(y).min() > resolution.underflow:
        return high, high, 0.0
    beside = 0.0 if fine else np.mean(np.nan_to_num(law.cdf(2 * above - below) - high))
    return np.clip(law.cdf(below), 0, 1), high, 2 * float(beside)


def _pin(law: Any, x: Floats, y: Floats, low: Floats, high: Floats, resolution: Resolution) -> None:
    """scipy has no law of scale 0. It means a point, such as a bridge's end, and is filled in."""
    given = scipy_laws.parameters(law)
    pinned = np.broadcast_to(np.equal(given.get("scale", 1), 0), y.shape)
    if pinned.any():
        near = np.abs(y - given.get("loc", 0)) <= resolution.error(y) + 1e-9 * np.abs(x).max()
        low[pinned], high[pinned] = 0, near[pinned]


def _unreachable(law: Any, y: Floats, low: Floats, high: Floats, resolution: Resolution) -> Array:
    if scipy_laws.is_discrete(law):
        return np.asarray(low == high)
    if not callable(getattr(law, "support", None)):
        return np.asarray(high == 0)
    first, last = law.support()
    outside = (y < first) | (y > last)
    if outside.any():
        outside = (y + resolution.error(y) < first) | (y - resolution.error(y) > last)
    return np.asarray(outside | (np.isnan(first) & (high == 0)))
