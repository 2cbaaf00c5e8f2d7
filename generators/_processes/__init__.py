"""Simulators of stochastic processes, and schemes for stochastic differential equations."""

from variatebench.generators._processes import equations  # noqa: F401 (registers the schemes)
from variatebench.generators._processes.bessel import (
    cev,
    cir,
    squared_bessel,
    squared_bessel_absorbed,
)
from variatebench.generators._processes.bridges import (
    brownian_bridge,
    brownian_dyadic,
    brownian_refine,
)
from variatebench.generators._processes.brownian import brownian_motion
from variatebench.generators._processes.chains import markov_chain
from variatebench.generators._processes.doubly_stochastic import cox
from variatebench.generators._processes.fractional import fractional_brownian
from variatebench.generators._processes.gaussian import (
    gaussian_process,
    ito_gaussian,
    ornstein_uhlenbeck,
)
from variatebench.generators._processes.geometric import correlated_brownian, correlated_gbm, gbm
from variatebench.generators._processes.hedging import delta_hedge, hedge_pnl
from variatebench.generators._processes.jumps import markov_jump
from variatebench.generators._processes.levy import (
    compound_poisson,
    compound_poisson_jumps,
    gamma_process,
    variance_gamma,
)
from variatebench.generators._processes.poisson import (
    nhpp_inversion,
    nhpp_thinning,
    poisson_durations,
    poisson_order_statistics,
)
from variatebench.generators._processes.schemes import (
    euler,
    milstein,
    richardson,
    three_point_euler,
)
from variatebench.generators._processes.sequential import markov_process

__all__ = [
    "brownian_bridge",
    "brownian_dyadic",
    "brownian_motion",
    "brownian_refine",
    "cev",
    "cir",
    "compound_poisson",
    "compound_poisson_jumps",
    "correlated_brownian",
    "correlated_gbm",
    "cox",
    "delta_hedge",
    "euler",
    "fractional_brownian",
    "gamma_process",
    "gaussian_process",
    "gbm",
    "hedge_pnl",
    "ito_gaussian",
    "markov_chain",
    "markov_jump",
    "markov_process",
    "milstein",
    "nhpp_inversion",
    "nhpp_thinning",
    "ornstein_uhlenbeck",
    "poisson_durations",
    "poisson_order_statistics",
    "richardson",
    "squared_bessel",
    "squared_bessel_absorbed",
    "three_point_euler",
    "variance_gamma",
]
