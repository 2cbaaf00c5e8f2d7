"""A reversible Metropolis kernel for any density, tuned on a few draws that are set aside."""

from collections.abc import Callable

import numpy as np

from variatebench.validators._data.types import Array, Floats

# A sequence of reversible steps is reversible if it reads the same backwards.
_HALF = ("along", "axis", "across", "along", "axis")
_STEPS = (*_HALF, *reversed(_HALF))
_ACCEPTANCE = 0.3  # between the best rates in one dimension, 0.44, and in many, 0.23
_TUNING_ROUNDS = 8  # each may change a step size up to twentyfold


class Metropolis:
    """Ten steps, with three symmetric proposals.

    "along" adds a multiple of the difference of two pilot draws, and so follows the law's shape.
    "across" adds a whole difference, which leads from one mode to another. "axis" adds normal
    noise to one coordinate, and so moves near walls, and off a subspace that holds wrong draws.
    """

    def __init__(
        self, log_density: Callable[[Floats], Floats], pilot: Floats, noise: np.random.Generator
    ) -> None:
        self._log_density, self._pilot, self._noise = log_density, pilot, noise
        spread = np.subtract(*np.quantile(pilot, [0.75, 0.25], axis=0))
        self._spread = np.where(spread > 0, spread, spread.max() or 1)
        usual = 1.7 / np.sqrt(pilot.shape[1])  # Gelman's 2.38/√d, for a difference of two draws
        self._sizes = {"along": usual, "axis": 2.0, "across": 1.0}
        logs = log_density(pilot)
        for kind in ("along", "axis") * _TUNING_ROUNDS:
            rate = self._propose(kind, pilot, logs)[2].mean()
            self._sizes[kind] *= np.clip(rate / _ACCEPTANCE, 1 / 20, None) ** 0.7

    def _propose(self, kind: str, x: Floats, logs: Floats) -> tuple[Floats, Floats, Array]:
        if kind == "axis":
            step, axis = np.zeros(x.shape), self._noise.integers(x.shape[1], size=len(x))
            step[np.arange(len(x)), axis] = self._spread[axis] * self._noise.standard_normal(len(x))
        else:
            first, second = self._noise.integers(len(self._pilot), size=(2, len(x)))
            step = self._pilot.take(first, axis=0) - self._pilot.take(second, axis=0)
        proposed = x + self._sizes[kind] * step
        proposed_logs = self._log_density(proposed)
        accepted = logs - proposed_logs < self._noise.standard_exponential(len(x))
        return proposed, proposed_logs, accepted

    def move(self, x: Floats, logs: Floats) -> tuple[Floats, Floats]:
        """The states after the ten steps, and their log densities."""
        for kind in _STEPS:
            proposed, proposed_logs, accepted = self._propose(kind, x, logs)
            x = np.where(accepted[:, None], proposed, x)
            logs = np.where(accepted, proposed_logs, logs)
        return x, logs
