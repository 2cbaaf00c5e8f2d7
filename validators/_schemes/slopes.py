"""The slope of an error against the step size, on a log-log scale, from shared paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import BOUND_Z

RESOLVED = 5  # standard errors: a smaller error is lost in Monte Carlo noise
# The part of the slope that is due to the bend is itself uncertain, so it is granted this often.
_BEND_FACTOR = 1.5
# Slopes from level to level that differ by more than this, beyond their noise, have not settled.
_SETTLED = 0.1


def tally_errors(errors: Floats) -> Tally:
    """Sums over paths of `errors`, `(levels, paths)`. A level that blows up is marked."""
    wild = np.asarray(~(np.abs(errors) < 1e100).all(axis=1))
    errors = np.where(wild[:, None], 0, errors)
    return {
        "paths": errors.shape[1],
        "sum": errors.sum(axis=1),
        "gram": errors @ errors.T,
        "wild": wild.astype(int),
    }


@dataclass(frozen=True)
class Slope:
    value: float
    error: float


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    """Mean errors from the coarsest level to the finest, with their covariance."""

    step_sizes: Floats
    mean: Floats
    covariance: Floats
    floor: float  # errors below this are rounding
    paths: int

    @classmethod
    def of(cls, tally: Tally, step_sizes: Floats, floor: float) -> "ErrorCurve":
        first = int(np.flatnonzero(tally["wild"]).max(initial=-1)) + 1
        paths = tally["paths"]
        mean = tally["sum"][first:] / paths
        covariance = (tally["gram"][first:, first:] / paths - np.outer(mean, mean)) / (paths - 1)
        return cls(step_sizes[first:], mean, covariance, floor, paths)

    def from_step(self, coarsest: float) -> "ErrorCurve":
        """The curve without the levels whose step is above `coarsest`."""
        first = int(np.count_nonzero(self.step_sizes > coarsest))
        covariance = self.covariance[first:, first:]
        return ErrorCurve(
            self.step_sizes[first:], self.mean[first:], covariance, self.floor, self.paths
        )

    def power(self, exponent: float) -> "ErrorCurve":
        """The curve of a power of the mean."""
        scale = exponent * np.maximum(self.mean, 1e-300 if exponent < 1 else 0) ** (exponent - 1)
        covariance = self.covariance * scale * scale[:, None]
        return ErrorCurve(self.step_sizes, self.mean**exponent, covariance, self.floor, self.paths)

    def differences(self) -> "ErrorCurve":
        """The curve of each level less the next, which does not depend on the true value."""
        steps = -np.diff(np.eye(len(self.mean)), axis=0)
        covariance = steps @ self.covariance @ steps.T
        return ErrorCurve(
            self.step_sizes[:-1], steps @ self.mean, covariance, self.floor, self.paths
        )

    @cached_property
    def errors(self) -> Floats:
        return np.asarray(np.sqrt(np.maximum(np.diag(self.covariance), 0)))

    @property
    def vanishes(self) -> bool:
        """Whether only rounding is left, at every level and on every path."""
        spread = self.errors * np.sqrt(self.paths)
        return bool(len(self.mean) and (np.abs(self.mean) + spread).max() <= self.floor)

    @cached_property
    def used(self) -> Array:
        """The last run of levels that stand clear of the noise with one sign."""
        sign = np.sign(self.mean) * (np.abs(self.mean) > RESOLVED * self.errors + self.floor)
        if not sign.any():
            return np.arange(0)
        last = np.flatnonzero(sign)[-1]
        first = np.flatnonzero(sign[:last] != sign[last]).max(initial=-1) + 1
        return np.arange(first, last + 1)

    @cached_property
    def slopes(self) -> tuple[Slope, Slope] | None:
        """The slope of the three finest levels, and the limit that their bend points to.

        The second comes from a fit of a + p·log h + b·h. Both are linear in the log errors, whose
        covariance holds the effect of the shared paths.
        """
        used = self.used[-5:]
        if len(used) < 3:
            return None
        h, mean = self.step_sizes[used], self.mean[used]
        covariance = self.covariance[np.ix_(used, used)] / np.outer(mean, mean)
        weights = 1 / np.sqrt(np.abs(np.diag(covariance)) + 1e-4)
        design = np.column_stack([np.log(h), np.ones(len(h)), h / h[0]]) * weights[:, None]
        straight = np.zeros(len(h))
        straight[-3:] = np.linalg.pinv(design[-3:, :2])[0] * weights[-3:]
        bent = straight + _BEND_FACTOR * (np.linalg.pinv(design)[0] * weights - straight)
        logs = np.log(np.abs(mean))
        first, second = (
            Slope(float(row @ logs), float(np.sqrt(max(row @ covariance @ row, 1e-6))))
            for row in (straight, bent)
        )
        return first, second

    def _combine(self, weights: Floats) -> Slope:
        """A weighted sum of the used levels' log₂ errors."""
        mean = self.mean[self.used]
        row = weights / np.log(2)
        variance = row / mean @ self.covariance[np.ix_(self.used, self.used)] @ (row / mean)
        return Slope(float(row @ np.log(np.abs(mean))), float(np.sqrt(max(variance, 0))))

    @cached_property
    def _local(self) -> Floats:
        """For each two adjacent used levels, the weights that give their slope."""
        return np.asarray(-np.diff(np.eye(len(self.used)), axis=0))

    @property
    def settled(self) -> bool:
        """Whether the last two slopes from level to level agree, as they do at fine steps."""
        if len(self.used) < 3:
            return False
        bend = self._combine(self._local[-1] - self._local[-2])
        return abs(bend.value) - BOUND_Z * bend.error <= _SETTLED

    def may_settle_below(self, order: float) -> bool:
        """Whether the finest levels, clear of the noise, still bend to an end below `order`."""
        if not len(self.used) or self.used[-1] < len(self.mean) - 1 or self.settled:
            return False
        if len(self.used) < 3:
            return len(self.mean) > 2  # the error has only just changed its sign
        last, before = (self._combine(weights).value for weights in self._local[[-1, -2]])
        return min(last, 2 * last - before) < order

    def coarsest_fine_step(self, pathwise: bool) -> float:
        """From this step on, the slopes stay near the last one; 0 unless they have settled.

        The curve must fall if it is to converge `pathwise`, and else at least not rise.
        """
        if not self.settled or self.used[-1] < len(self.mean) - 1:
            return 0.0
        if self._combine(self._local[-1]).value < (2 if pathwise else -1) * _SETTLED:
            return 0.0
        first = len(self.used) - 3
        while first:
            off = self._combine(self._local[first - 1] - self._local[-1])
            if abs(off.value) - BOUND_Z * off.error > 3 * _SETTLED:
                break
            first -= 1
        return float(self.step_sizes[self.used[first]])

    def shortfall(self, order: float) -> float:
        """By how many standard errors both slopes are below `order`; -inf until they settle.

        A bend that is beyond doubt means that the steps are still coarse, and is forgiven again.
        """
        if self.slopes is None or not self.settled:
            return -np.inf
        straight, bent = self.slopes
        doubt = max(bent.value - straight.value - 2 * bent.error, 0)
        return min((order - doubt - slope.value) / slope.error for slope in self.slopes)

    @property
    def interval(self) -> tuple[float, float] | None:
        """95% for the order, covering both slopes."""
        if self.slopes is None:
            return None
        ends = [
            slope.value + side * 1.96 * slope.error for slope in self.slopes for side in (-1, 1)
        ]
        return min(ends), max(ends)

    @property
    def least_order(self) -> float:
        """A lower confidence bound on the order; also for an error that dives into the noise."""
        bounds = [-np.inf]
        if self.slopes and self.settled:
            straight, bent = self.slopes
            low = min(straight.value, bent.value + 2 * bent.error)
            bounds.append(low - BOUND_Z * straight.error)
        if len(self.used) and self.used[-1] + 1 < len(self.mean):
            start, after = self.used[max(len(self.used) - 2, 0)], self.used[-1] + 1
            low = abs(self.mean[start]) - BOUND_Z * self.errors[start]
            high = abs(self.mean[after]) + BOUND_Z * self.errors[after] + self.floor
            bounds.append(np.log2(low / high) / (after - start))
        return float(max(bounds))

    def paths_needed(self, order: float) -> int:
        """About how many paths would lift four levels clear of the noise."""
        if len(self.mean) < 4:
            return 4 * self.paths
        known = self.used[0] if len(self.used) else 0
        level = min(known + 3, len(self.mean) - 1)
        size = max(abs(self.mean[known]), self.errors[known], 1e-300) / 2 ** (
            order * (level - known)
        )
        factor = np.clip((2 * RESOLVED * self.errors[level] / size) ** 2, 4, 1e9)
        return int(float(f"{self.paths * factor:.1g}"))
