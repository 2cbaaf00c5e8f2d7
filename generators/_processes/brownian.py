"""Brownian motion by summing independent normal increments: exact on any grid."""

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import BrownianMotion
from variatebench.validators._data.arguments import finite, non_negative, time_grid
from variatebench.validators._data.types import Floats


def brownian_motion(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    drift: float = 0.0,
    volatility: float = 1.0,
    start: float = 0.0,
) -> Floats:
    """Sequential sums of normal increments.

    Returns `n` paths of start + drift t + volatility W(t), shape `(n, len(times))`.
    """
    steps = np.diff(time_grid("times", times))
    drift, start = finite("drift", drift), finite("start", start)
    spread = non_negative("volatility", volatility) * np.sqrt(steps)
    n = draw_count(rng, n)
    increments = rng.standard_normal((n, steps.size))
    increments *= spread
    increments += drift * steps
    return running_sum(increments, start)


register(
    params={
        "standard": {"times": even_grid(1, 64)},
        "drift,uneven": {"times": uneven_grid(7.5, 40), "drift": -1.5, "volatility": 2, "start": 3},
        "microseconds": {"times": even_grid(1e-6, 32), "drift": 50, "volatility": 0.2, "start": 1},
    },
    claims=lambda times, drift, volatility, start: BrownianMotion(
        times, drift=drift, volatility=volatility, start=start
    ),
)(brownian_motion)
