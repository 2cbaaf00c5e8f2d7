"""Claims that paths are Brownian. Scaled increments whiten them, on a grid of any length."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._data.arguments import (
    array,
    covariance,
    finite,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._paths.pictures import gaussian_paths
from variatebench.validators._vectors.gaussian import Gaussian, constrained
from variatebench.validators._vectors.whitening import Whitening


class Brownian(Gaussian):
    """What one and several dimensions share."""

    def __init__(self, times: Any, rate: Floats) -> None:
        self.times = time_grid("times", times)
        self._rate = rate  # the covariance of one unit of time
        self._whitening = Whitening.of(rate)

    def values_per_draw(self) -> float:
        return (len(self.times) - 1) * len(self._rate)

    def name_column(self, column: int) -> str:
        step, free = divmod(column, len(self._whitening.free))
        of = f" of component {self._whitening.free[free]}" if len(self._rate) > 1 else ""
        return f"the step to t = {self.times[step + 1]:.4g}{of}"

    def plot_draws(self, values: Any) -> Sequence[Exhibit]:
        return gaussian_paths(self, self.times, values)

    def name_coordinate(self, coordinate: int) -> str:
        point, component = divmod(coordinate, len(self._rate))
        of = f" (component {component})" if len(self._rate) > 1 else ""
        return f"t = {self.times[point]:.4g}{of}"

    def covariance_at(self, coordinates: Integers) -> Floats:
        points, components = np.divmod(coordinates, len(self._rate))
        elapsed = np.minimum.outer(self.times[points], self.times[points])
        return np.asarray(elapsed * self._rate[np.ix_(components, components)])

    def _whiten(self, centred: Floats, error: float) -> tuple[Floats, float, str]:
        paths = centred.reshape(len(centred), len(self.times), -1)
        roots = np.sqrt(np.diff(self.times))
        increments = (np.diff(paths, axis=1) / roots[:, None]).reshape(-1, len(self._rate))
        magnified = 2**0.5 / roots.min()
        scores, impossible = constrained(
            self._whitening, increments, error * magnified, "component {}".format
        )
        off = np.abs(paths[:, 0]).max()
        if off > error + 1e-12 * np.sqrt(self._rate.max() * self.times[-1]):
            impossible = f"Paths must begin at their start, but the first point is off by {off:.3g}"
        return scores.reshape(len(paths), -1), self._whitening.gain * magnified, impossible


class BrownianMotion(Brownian):
    """`n` paths of start + drift·t + volatility·W(t), as an array `(n, len(times))`."""

    def __init__(
        self, times: Any, *, drift: float = 0, volatility: float = 1, start: float = 0
    ) -> None:
        self.drift, self.start = finite("drift", drift), finite("start", start)
        self.volatility = positive("volatility", volatility)
        super().__init__(times, np.array([[self.volatility**2]]))
        self.expected_draw = self.start + self.drift * self.times
        self.draw_shape = self.expected_draw.shape

    def describe(self) -> str:
        return (
            f"Brownian motion (drift {self.drift:.6g}, volatility {self.volatility:.6g}) "
            f"in {len(self.times) - 1} steps to {self.times[-1]:g}"
        )

    @property
    def comparison_key(self) -> str:
        return f"{self.describe()} from {self.start:g} {self.times.sum():.9g}"


class CorrelatedBrownian(Brownian):
    """`n` paths in d dimensions, `(n, len(times), d)`, with the covariance `cov` per unit time."""

    def __init__(self, times: Any, cov: Any, *, drift: Any = 0, start: Any = 0) -> None:
        self.cov = covariance("cov", cov)
        super().__init__(times, self.cov)
        self.drift, self.start = self._vector("drift", drift), self._vector("start", start)
        self.expected_draw = self.start + self.drift * self.times[:, None]
        self.draw_shape = self.expected_draw.shape

    def increments(self, values: Floats) -> Floats:
        steps = np.diff(values - self.expected_draw, axis=1) / np.sqrt(np.diff(self.times))[:, None]
        return np.reshape(steps, (-1, len(self.cov)))

    def _vector(self, name: str, value: Any) -> Floats:
        size = len(self.cov)
        vector = array(name, np.atleast_1d(value), 1)
        require(len(vector) in (1, size), name, value, f"be a number or {size} numbers")
        return np.broadcast_to(vector, size)

    def describe(self) -> str:
        return (
            f"Brownian motion in {len(self.cov)} dimensions, "
            f"in {len(self.times) - 1} steps to {self.times[-1]:g}"
        )
