"""Kernels that follow the gradient of the log density, and correct the error of their steps."""

from typing import Any

import numpy as np

from variatebench.generators._kernels import targets
from variatebench.generators._kernels.metropolis import accept
from variatebench.generators._kernels.targets import gradient_at, half_square, log_density_at
from variatebench.generators._registry import register
from variatebench.validators._data.arguments import integer, positive
from variatebench.validators._data.types import Floats, Function

_CORRELATED = {"log_density": targets.log_correlated, "gradient": targets.gradient_correlated}


@register(
    params={"normal": {"log_density": targets.log_normal, "gradient": np.negative}},
    claims=targets.keeps_target,
)
def mala(
    rng: np.random.Generator, x: Any, log_density: Function, gradient: Function, h: float = 0.1
) -> Floats:
    """Metropolis-adjusted Langevin: the step x + h ∇log p + √(2h) Z, with Hastings's correction."""
    x, h = targets.states(rng, x), positive("h", h)
    noise = rng.standard_normal(x.shape)
    proposal = x + h * gradient_at(gradient, x) + np.sqrt(2 * h) * noise
    noise_back = (x - proposal - h * gradient_at(gradient, proposal)) / np.sqrt(2 * h)
    gain = log_density_at(log_density, proposal) - log_density_at(log_density, x)
    return accept(rng, x, proposal, gain + half_square(noise) - half_square(noise_back))


@register(params={"correlated_normal": _CORRELATED}, claims=targets.keeps_target)
def hmc(
    rng: np.random.Generator,
    x: Any,
    log_density: Function,
    gradient: Function,
    h: float = 0.7,
    leaps: int = 3,
) -> Floats:
    """Hamiltonian Monte Carlo: leapfrog steps from a fresh momentum, accepted by the energy lost.

    It makes `leaps` steps of the size `h`, with a unit mass.
    """
    x, h, leaps = targets.states(rng, x), positive("h", h), integer("leaps", leaps, minimum=1)
    momentum = rng.standard_normal(x.shape)
    energy = half_square(momentum) - log_density_at(log_density, x)
    proposal = x
    for leap in range(leaps):
        momentum += (h if leap else h / 2) * gradient_at(gradient, proposal)
        proposal = proposal + h * momentum
    momentum += h / 2 * gradient_at(gradient, proposal)
    final_energy = half_square(momentum) - log_density_at(log_density, proposal)
    return accept(rng, x, proposal, energy - final_energy)
