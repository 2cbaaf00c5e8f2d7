"""Markov chain Monte Carlo: kernels, posterior samplers and dependent chains."""

from variatebench.validators._mcmc import (  # noqa: F401
    chain_moments,
    chain_shares,
    data_use,
    detailed_balance,
    invariance,
    posterior_ranks,
)
from variatebench.validators._mcmc.invariant import Invariant
from variatebench.validators._mcmc.posterior import Posterior
from variatebench.validators._mcmc.stationary import Stationary

__all__ = ["Invariant", "Posterior", "Stationary"]
