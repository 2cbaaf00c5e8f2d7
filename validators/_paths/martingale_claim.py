"""The claim that paths are a martingale."""

from collections.abc import Sequence
from typing import Any

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import finite, time_grid
from variatebench.validators._data.exhibits import Exhibit, series
from variatebench.validators._paths.pictures import path_plot, thinned
from variatebench.validators._scalars.stated import observe_finite


class Martingale(Claim):
    """`n` paths on `times` that have the mean `start`, and increments the past cannot predict."""

    def __init__(self, times: Any, start: float) -> None:
        self.times = time_grid("times", times, from_zero=False)
        self.start = finite("start", start)
        self.draw_shape = self.times.shape

    def describe(self) -> str:
        return f"martingale from {self.start:.6g}"

    def values_per_draw(self) -> float:
        return len(self.times)

    def plot_draws(self, values: Any) -> Sequence[Exhibit]:
        shown, paths = thinned(self.times, values)
        mean = series("reference", "mean", self.times[[0, -1]], [self.start] * 2)
        return path_plot(self.times[shown], paths, mean)

    def observe(self, values: Any, context: Context) -> Observation:
        return observe_finite(values, context, (context.n, len(self.times)))
