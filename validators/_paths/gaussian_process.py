"""The claim that paths are Gaussian, with any mean and covariance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._data.arguments import array, covariance, require, time_grid
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Function
from variatebench.validators._laws.functions import on_arrays
from variatebench.validators._paths.pictures import gaussian_paths
from variatebench.validators._vectors.gaussian import GaussianByMatrix

MAX_POINTS = 5_000


class GaussianProcess(GaussianByMatrix):
    """`n` paths on `times` with the mean function `mean(t)` and the covariance `cov(s, t)`."""

    def __init__(self, times: Any, mean: Function | float, cov: Function) -> None:
        self.times = time_grid("times", times, from_zero=False)
        size = len(self.times)
        require(size <= MAX_POINTS, "the number of times", size, f"be at most {MAX_POINTS:,}")
        require(callable(cov), "cov", cov, "be a function cov(s, t)")
        self.mean, self.cov = mean, cov
        means = on_arrays(mean if callable(mean) else lambda t: mean)(self.times)
        self.expected_draw = array("mean(t)", means, 1)
        grid = np.meshgrid(self.times, self.times, indexing="ij")
        self._covariance = covariance("cov(s, t) on these times", on_arrays(cov)(*grid))

    def describe(self) -> str:
        return f"Gaussian process at {len(self.times)} times up to {self.times[-1]:g}"

    def plot_draws(self, values: Any) -> Sequence[Exhibit]:
        return gaussian_paths(self, self.times, values)

    def name_coordinate(self, coordinate: int) -> str:
        return f"t = {self.times[coordinate]:.4g}"
