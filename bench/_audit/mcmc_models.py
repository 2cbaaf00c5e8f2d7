"""The targets, Bayesian models and chains that right and wrong specimens of MCMC share."""

import numpy as np
from scipy import signal, stats

from variatebench._audit.specimens import Rng
from variatebench.validators import Invariant, Posterior, Stationary
from variatebench.validators._data.types import Floats, Integers

RING = np.array([0.1, 0.2, 0.3, 0.4])  # the masses of four states, each next to two others
OBSERVATIONS = 4
_DRAWS = 255  # for each data set: many, since the data sets cost a call each


def keeps_normal() -> Invariant:
    return Invariant(stats.norm())


def keeps_ring(reversible: bool = False) -> Invariant:
    law = stats.rv_discrete(values=(np.arange(len(RING)), RING))
    return Invariant(law, steps=3, reversible=reversible)


def ring_step(rng: Rng, x: Integers, forwards: float) -> Integers:
    """Metropolis's rule on the ring, which is right only if `forwards` is ½."""
    proposal = (x + np.where(rng.random(len(x)) < forwards, 1, -1)) % len(RING)
    return np.where(rng.random(len(x)) * RING[x] < RING[proposal], proposal, x)


def stretch(rng: Rng, x: Floats, walkers: int, power: int) -> Floats:
    """Goodman and Weare's move on a standard normal, which is right if `power` is d − 1."""
    ensembles = x.reshape(-1, 2, walkers // 2, x.shape[1])
    for half in (0, 1):
        own, others = ensembles[:, half], ensembles[:, 1 - half]
        picks = rng.integers(walkers // 2, size=own.shape[:2])
        partners = np.take_along_axis(others, picks[..., None], axis=1)
        z = (1 + rng.random(picks.shape)) ** 2 / 2
        proposal = partners + z[..., None] * (own - partners)
        gain = power * np.log(z) + (own**2 - proposal**2).sum(axis=2) / 2
        own[:] = np.where((np.log(rng.random(z.shape)) < gain)[..., None], proposal, own)
    return ensembles.reshape(x.shape)


def keeps_ensembles(walkers: int) -> Invariant:
    return Invariant(lambda rng, n: rng.standard_normal((n, 3)), steps=3, group=walkers)


def _simulate_means(rng: Rng) -> tuple[Floats, Floats]:
    theta = rng.standard_normal(2)
    return theta, theta + rng.standard_normal((OBSERVATIONS, 2))


def _log_likelihood(theta: Floats, y: Floats) -> float:
    residuals = (y - theta).ravel()
    return float(-(residuals @ residuals) / 2)


def two_means(weighed: bool = False) -> Posterior:
    """Two standard normal means, each observed with unit noise."""
    likelihood = _log_likelihood if weighed else None
    return Posterior(_simulate_means, draws=_DRAWS, log_likelihood=likelihood)


def means_given(rng: Rng, y: Floats, n: int, widths: tuple[float, float] = (1, 1)) -> Floats:
    """The posterior of the two means given the rows `y`, with its widths scaled."""
    precision = 1 + len(y)
    return np.asarray(
        y.sum(axis=0) / precision + rng.standard_normal((n, 2)) * widths / precision**0.5
    )


def normal_chain() -> Stationary:
    return Stationary(stats.norm())


def autoregression(rng: Rng, n: int, rho: float) -> Floats:
    """A stationary chain with a standard normal margin, and the correlation `rho` at lag one."""
    noise = rng.standard_normal(n)
    noise[1:] *= np.sqrt(1 - rho**2)
    return np.asarray(signal.lfilter([1], [1, -rho], noise))
