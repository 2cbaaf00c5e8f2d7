"""Correct kernels, posterior samplers and chains, at the edges of what their claims allow."""

import numpy as np
from scipy import special, stats

from variatebench._audit import mcmc_models as models
from variatebench._audit.mcmc_models import autoregression, normal_chain
from variatebench._audit.specimens import AWKWARD, Rng
from variatebench.validators import Invariant, MultivariateNormal, Posterior, Stationary
from variatebench.validators._data.types import Array, Floats, Integers

kernel = AWKWARD.kind("odd kernels")
posterior = AWKWARD.kind("odd posteriors")
chain = AWKWARD.kind("dependent chains")


@kernel(lambda: Invariant(stats.cauchy(), steps=3, reversible=True), scale=[3, 300])
def walk_on_cauchy(rng: Rng, x: Floats, scale: float) -> Floats:
    proposal = x + scale * rng.standard_normal(len(x))
    return np.where(rng.random(len(x)) * (1 + proposal**2) < 1 + x**2, proposal, x)


@kernel(lambda: models.keeps_ring(reversible=True))
def walk_on_a_ring(rng: Rng, x: Integers) -> Integers:
    return models.ring_step(rng, x, forwards=0.5)


@kernel(lambda: Invariant(stats.expon(), steps=3))
def creeps_up_and_rarely_falls(rng: Rng, x: Floats) -> Floats:
    """A rotation of the CDF: far from reversible, with changes that are very skewed."""
    return np.asarray(-np.log1p(-((0.02 * rng.random(len(x)) - np.expm1(-x)) % 1)))


@kernel(models.keeps_ensembles(8))
def stretch_move(rng: Rng, x: Floats) -> Floats:
    return models.stretch(rng, x, walkers=8, power=2)


def _prior_and_data(rng: Rng, n: int) -> Floats:
    theta = rng.beta(2, 3, n)
    return np.column_stack([theta, rng.binomial(5, theta), np.full(n, 0.1)])


@kernel(Invariant(_prior_and_data, steps=2, reversible=True))
def single_precision_update_given_data(rng: Rng, x: Floats) -> Array:
    x[:, 0] = rng.beta(2 + x[:, 1], 8 - x[:, 1])
    return x.astype(np.float32)


@posterior(models.two_means(weighed=True))
def conjugate_means(rng: Rng, y: Floats, n: int) -> Floats:
    return models.means_given(rng, y, n)


def _coin_and_reading(rng: Rng) -> tuple[int, float]:
    heads = int(rng.random() < 0.2)
    return heads, heads + 0.5 * rng.standard_normal()


@posterior(Posterior(_coin_and_reading, log_likelihood=lambda heads, y: -2 * (y - heads) ** 2))
def binary_parameter(rng: Rng, y: float, n: int) -> Array:
    return np.asarray(rng.random(n) < special.expit(np.log(0.25) + 4 * y - 2))


def _rate_and_waits(rng: Rng) -> tuple[float, dict[str, Floats]]:
    rate = rng.gamma(0.5)
    return rate, {"waits": rng.exponential(1 / rate, rng.integers(4))}


@posterior(Posterior(_rate_and_waits, draws=127))
def skewed_rate_from_ragged_data(rng: Rng, y: dict[str, Floats], n: int) -> Floats:
    return rng.gamma(0.5 + len(y["waits"]), 1 / (1 + y["waits"].sum()), n)


@chain(normal_chain, rho=[0.98, -0.95])
def autoregressive_chain(rng: Rng, n: int, rho: float) -> Floats:
    return autoregression(rng, n, rho)


@chain(lambda: Stationary(stats.cauchy()))
def chain_that_mostly_rejects(rng: Rng, n: int) -> Floats:
    return rng.standard_cauchy(n + 1)[np.cumsum(rng.random(n) < 0.05)]


@chain(lambda: Stationary(stats.poisson(2), burn_in=500))
def counts_from_a_far_start(rng: Rng, n: int) -> Integers:
    z = autoregression(rng, n, 0.9) + 7 * 0.9 ** np.arange(n)
    return np.asarray(np.searchsorted(stats.poisson(2).cdf(np.arange(40)), special.ndtr(z)))


@chain(Stationary(MultivariateNormal([0, 5], [[1, 2], [2, 13]])))
def chain_of_vectors(rng: Rng, n: int) -> Floats:
    slow, quick = autoregression(rng, n, 0.9), autoregression(rng, n, -0.3)
    return np.column_stack([slow, 5 + 2 * slow + 3 * quick])
