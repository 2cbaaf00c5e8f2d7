"""The rule of Metropolis et al. (1953) and Hastings (1970), and the random walk under it."""

from typing import Any

import numpy as np

from variatebench.generators._kernels import targets
from variatebench.generators._registry import register
from variatebench.validators._data.arguments import positive
from variatebench.validators._data.types import Floats, Function


def accept(rng: np.random.Generator, x: Floats, proposal: Floats, log_ratio: Floats) -> Floats:
    """Each proposal with probability min(1, ratio), and else the state. A NaN ratio rejects."""
    accepted = -rng.standard_exponential(len(x)) < log_ratio
    return np.where(accepted if x.ndim == 1 else accepted[:, None], proposal, x)


@register(
    params={
        "normal": {"log_density": targets.log_normal, "scale": 2.4},
        "exponential": {"log_density": targets.log_exponential, "scale": 2.0},
    },
    claims=targets.keeps_target,
)
def random_walk_metropolis(
    rng: np.random.Generator, x: Any, log_density: Function, scale: float = 1.0
) -> Floats:
    """Random-walk Metropolis: a normal step, accepted by the ratio of the densities.

    `log_density` takes all the states, and is −inf outside the support. On N(0, 1), a share
    (2/π) arctan(2/scale) of the steps is accepted.
    """
    x = targets.states(rng, x)
    proposal = x + positive("scale", scale) * rng.standard_normal(x.shape)
    there, here = (targets.log_density_at(log_density, y) for y in (proposal, x))
    return accept(rng, x, proposal, there - here)
