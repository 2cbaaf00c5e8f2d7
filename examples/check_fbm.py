"""Check the `fbm` package's fractional Brownian motion against its covariance function.

Run it with `variatebench run --plugin examples/check_fbm.py`, after `pip install fbm`.
"""

import numpy as np
from fbm import FBM
from numpy.typing import NDArray

import variatebench as vb

STEPS = 32
HORIZON = 2.0


def fractional_brownian(hurst: float) -> vb.GaussianProcess:
    return vb.GaussianProcess(
        np.linspace(0, HORIZON, STEPS + 1),
        mean=0,
        cov=lambda s, t: (s ** (2 * hurst) + t ** (2 * hurst) - abs(s - t) ** (2 * hurst)) / 2,
    )


@vb.register(
    params=[{"method": "daviesharte", "hurst": 0.25}, {"method": "cholesky", "hurst": 0.8}],
    claims=fractional_brownian,
)
def fbm_package(seed: int, n: int, method: str, hurst: float) -> NDArray[np.float64]:
    """Paths from the fbm package."""
    np.random.seed(seed)  # fbm draws from numpy's global state, so this generator takes a seed
    simulator = FBM(STEPS, hurst, length=HORIZON, method=method)
    return np.array([simulator.fbm() for _ in range(n)])
