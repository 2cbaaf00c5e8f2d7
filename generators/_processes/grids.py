"""Time grids, and paths as running sums over them."""

import numpy as np
from numpy.typing import ArrayLike

from variatebench.validators._data.types import Array, Floats


def even_grid(horizon: float, steps: int) -> Floats:
    return np.linspace(0.0, horizon, steps + 1)


def uneven_grid(horizon: float, steps: int) -> Floats:
    """A grid whose steps, in no regular order, differ by a factor of up to 100."""
    golden_ratio = (1 + 5**0.5) / 2
    ends = np.cumsum(100.0 ** (np.arange(steps) * golden_ratio % 1))
    return np.concatenate([[0.0], horizon * (ends / ends[-1])])


def running_sum(increments: Array, start: ArrayLike = 0.0) -> Floats:
    """Paths `(n, steps + 1, ...)` from their increments `(n, steps, ...)`."""
    n, steps, *rest = increments.shape
    paths = np.zeros((n, steps + 1, *rest))
    np.cumsum(increments, axis=1, out=paths[:, 1:])
    if np.any(start):
        paths += np.asarray(start)
    return paths


def end_point(paths: Array) -> Array:
    return paths[:, -1]
