"""Kernels of Markov chain Monte Carlo. Each moves all the states x, (n,) or (n, d), by one step."""

from variatebench.generators._kernels.gibbs import gibbs_normal
from variatebench.generators._kernels.gradients import hmc, mala
from variatebench.generators._kernels.metropolis import random_walk_metropolis

__all__ = ["gibbs_normal", "hmc", "mala", "random_walk_metropolis"]
