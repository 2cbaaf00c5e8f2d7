"""Markov chain Monte Carlo: kernels, posterior samplers and dependent chains."""

from variatebench.validators._core.claim import Claim


class Invariant(Claim):
    pass


class Posterior(Claim):
    pass


class Stationary(Claim):
    pass
