"""Faults of kernels, posteriors and chains."""

import numpy as np
from scipy import signal, stats

from variatebench._audit import mcmc_models as models
from variatebench._audit.mcmc_models import autoregression, means_given, normal_chain, two_means
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import Invariant
from variatebench.validators._data.types import Floats, Integers

kernel = FAULTS.kind("wrong kernel")
posterior = FAULTS.kind("wrong posterior")
chain = FAULTS.kind("wrong chain")

_RHO = 0.6


def _pairs(rng: Rng, n: int) -> Floats:
    x = rng.standard_normal((n, 2))
    x[:, 1] = _given(rng, x[:, 0])
    return x


def _given(rng: Rng, other: Floats) -> Floats:
    return np.asarray(_RHO * other + np.sqrt(1 - _RHO**2) * rng.standard_normal(len(other)))


def _accepted(rng: Rng, x: Floats, proposal: Floats, log_ratio: Floats) -> Floats:
    return np.where(np.log(rng.random(len(x))) < log_ratio, proposal, x)


@kernel(models.keeps_normal, headline=r"the variance of x rises by 4\.\d+%")
def langevin_uncorrected(rng: Rng, x: Floats, h: float = 0.1) -> Floats:
    return np.asarray(x - h * x + np.sqrt(2 * h) * rng.standard_normal(len(x)))


@kernel(models.keeps_normal, headline="the variance of x falls")
def langevin_without_hastings_ratio(rng: Rng, x: Floats) -> Floats:
    proposal = langevin_uncorrected(rng, x)
    return _accepted(rng, x, proposal, (x**2 - proposal**2) / 2)


@kernel(lambda: Invariant(stats.gamma(3), steps=3), headline="the mean of x falls")
def log_walk_without_jacobian(rng: Rng, x: Floats) -> Floats:
    step = rng.normal(0, 0.5, len(x))
    proposal = x * np.exp(step)
    return _accepted(rng, x, proposal, 2 * step + x - proposal)


@kernel(lambda: Invariant(stats.expon(), steps=3), headline="does not keep its target")
def proposal_redrawn_at_a_bound(rng: Rng, x: Floats) -> Floats:
    proposal = x + rng.standard_normal(len(x))
    while (outside := proposal < 0).any():
        proposal[outside] = x[outside] + rng.standard_normal(outside.sum())
    return _accepted(rng, x, proposal, x - proposal)


@kernel(models.keeps_normal, headline="the variance of x rises")
def energy_change_negated(rng: Rng, x: Floats, h: float = 0.5) -> Floats:
    momentum = rng.standard_normal(len(x))
    proposal = x + h * (momentum - h / 2 * x)
    final = momentum - h / 2 * (x + proposal)
    return _accepted(rng, x, proposal, (proposal**2 + final**2 - x**2 - momentum**2) / 2)


@kernel(lambda: Invariant(stats.norm(), steps=1), headline="shared a random number")
def one_uniform_for_all_chains(rng: Rng, x: Floats) -> Floats:
    proposal = x + rng.standard_normal(len(x))
    return np.where(np.log(rng.random()) < (x**2 - proposal**2) / 2, proposal, x)


@kernel(Invariant(_pairs, steps=3), headline=r"the correlation of x\[0\] and x\[1\] falls")
def gibbs_on_stale_values(rng: Rng, x: Floats) -> Floats:
    return np.column_stack([_given(rng, x[:, 1]), _given(rng, x[:, 0])])


@kernel(Invariant(_pairs, steps=1, reversible=True), headline="not reversible.*fixed order")
def sweep_claimed_reversible(rng: Rng, x: Floats) -> Floats:
    first = _given(rng, x[:, 1])
    return np.column_stack([first, _given(rng, first)])


@kernel(models.keeps_ring, headline="does not keep its target")
def lopsided_proposal_on_a_ring(rng: Rng, x: Integers) -> Integers:
    return models.ring_step(rng, x, forwards=0.52)


@kernel(models.keeps_ensembles(8), headline=r"the variance of .* rises")
def stretch_with_wrong_power(rng: Rng, x: Floats) -> Floats:
    return models.stretch(rng, x, walkers=8, power=3)


@posterior(two_means(), headline=r"posterior of θ\[1\] is too narrow")
def posterior_too_narrow(rng: Rng, y: Floats, n: int) -> Floats:
    return means_given(rng, y, n, widths=(1, 0.9))


@posterior(two_means(), headline=r"posterior of θ\[0\] lies too high")
def posterior_shifted(rng: Rng, y: Floats, n: int) -> Floats:
    return np.asarray(means_given(rng, y, n) + np.array([0.05, 0]))


@posterior(two_means(), headline="The data are ignored")
def prior_returned(rng: Rng, y: Floats, n: int) -> Floats:
    return rng.standard_normal((n, 2))


@posterior(two_means(weighed=True), headline="part of the data were ignored")
def last_observation_dropped(rng: Rng, y: Floats, n: int) -> Floats:
    return means_given(rng, y[:-1], n)


@posterior(two_means(), headline=r"correlation of θ\[0\] and θ\[1\] is too high")
def parameters_share_their_noise(rng: Rng, y: Floats, n: int) -> Floats:
    precision = 1 + len(y)
    return np.asarray(y.sum(axis=0) / precision + _pairs(rng, n) / precision**0.5)


@chain(normal_chain, headline=r"variance is 1\.0[456]")
def uncorrected_langevin_chain(rng: Rng, n: int, h: float = 0.1) -> Floats:
    return np.asarray(signal.lfilter([np.sqrt(2 * h)], [1, h - 1], rng.standard_normal(n)))


@chain(normal_chain, headline=r"mean is 0\.0[45]")
def chain_off_centre(rng: Rng, n: int) -> Floats:
    return autoregression(rng, n, 0.8) + 0.05


@chain(normal_chain, headline=r"of its time at values (up to|above) x = ")
def chain_of_the_wrong_shape(rng: Rng, n: int) -> Floats:
    """Its mean and variance are right."""
    x = autoregression(rng, n, 0.5)
    return np.asarray((x + 0.03 * (x**2 - 1)) / np.sqrt(1 + 2 * 0.03**2))


@chain(normal_chain, headline=r"of its time at values above x = 3\.\d+, where the law has")
def chain_with_a_heavy_tail(rng: Rng, n: int) -> Floats:
    x = autoregression(rng, n, 0.5)
    return np.where(x > 2.9, x + 0.5, x)
