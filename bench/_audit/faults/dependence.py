"""Faults between values: dependence, regularity, and mishandled seeds."""

import numpy as np
from scipy import signal, special, stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    Distribution,
    Estimate,
    MarkovChain,
    MultivariateNormal,
    PoissonProcess,
    SameAs,
    Transitions,
    UniformSource,
)
from variatebench.validators._data.types import Array, Floats

dependent = FAULTS.kind("right margins, wrong dependence")
regular = FAULTS.kind("too regular")
seeding = FAULTS.kind("seeds mishandled")


def _lagged(rng: Rng, n: int, r: float, lag: int = 1) -> Floats:
    """Standard normals with the correlation r at one lag."""
    z, angle = rng.normal(size=n + lag), np.arcsin(2 * r) / 2
    return np.asarray(np.cos(angle) * z[lag:] + np.sin(angle) * z[:-lag])


@dependent(models.normal, r=[0.1, 0.012])
def lag_one(rng: Rng, n: int, r: float) -> Floats:
    return _lagged(rng, n, r)


@dependent(lambda: Distribution(stats.expon()), lag=[7, 607])
def longer_lag(rng: Rng, n: int, lag: int) -> Floats:
    return np.asarray(-special.log_ndtr(_lagged(rng, n, 0.012, lag)))


@dependent(models.normal)
def correlated_magnitudes(rng: Rng, n: int) -> Floats:
    sizes = special.ndtri(0.5 + special.ndtr(_lagged(rng, n, 0.015, 2)) / 2)
    return np.asarray(sizes * rng.choice([-1, 1], n))


@dependent(lambda: Distribution(stats.bernoulli(0.5)))
def sticky_coin(rng: Rng, n: int) -> Array:
    return (rng.integers(2) + np.cumsum(rng.random(n) < 0.494)) % 2


@dependent(lambda: UniformSource(bits=29))
def randu(rng: Rng, n: int) -> Floats:
    powers = np.cumprod(np.full(n, 65539, np.uint64))
    return np.asarray(powers * np.uint64(2 * rng.integers(2**30) + 1) % 2**31 / 2**31)


@dependent(models.uniform)
def next_value_doubled(rng: Rng, n: int) -> Floats:
    u = rng.random(n + 1)
    return np.where(rng.random(n) < 0.01, (4 * u[:-1] + u[1:] / 50) % 1, u[1:])


@dependent(models.uniform)
def lagged_fibonacci_sums(rng: Rng, n: int) -> Floats:
    u = rng.random(n)
    return np.where(np.arange(n) % 10 == 9, (np.roll(u, 2) + np.roll(u, 5)) % 1, u)


@dependent(lambda: MultivariateNormal(np.zeros(3), models.SIGMA))
def transposed_cholesky(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.normal(size=(n, 3)) @ np.linalg.cholesky(models.SIGMA))


@dependent(lambda: MultivariateNormal(np.zeros(4), np.eye(4)), share=[1, 0.02])
def uncorrelated_but_dependent(rng: Rng, n: int, share: float) -> Floats:
    z = rng.normal(size=(n, 4))
    z[:, 3] = np.where(rng.random(n) < share, z[:, 0] * rng.choice([-1, 1], n), z[:, 3])
    return z


@dependent(lambda: MultivariateNormal(np.zeros(3), np.eye(3)))
def only_pairwise_independent(rng: Rng, n: int) -> Floats:
    z = rng.normal(size=(n, 3))
    z[:, 2] = np.where(rng.random(n) < 0.05, np.copysign(z[:, 2], z[:, 0] * z[:, 1]), z[:, 2])
    return z


@dependent(lambda: SameAs(lambda rng, n: rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], n)))
def correlation_off_beside_reference(rng: Rng, n: int) -> Floats:
    return rng.multivariate_normal([0, 0], [[1, 0.51], [0.51, 1]], n)


@dependent(lambda: Estimate(0))
def autocorrelated_estimator(rng: Rng, n: int) -> Floats:
    return np.asarray(signal.lfilter([1], [1, -0.3], rng.normal(size=n)))


@regular(models.normal, strata=[8, 10**9])
def stratified(rng: Rng, n: int, strata: int) -> Floats:
    strata = min(strata, n)
    return np.asarray(special.ndtri((rng.permutation(n) % strata + rng.random(n)) / strata))


@regular(lambda: Distribution(stats.expon()))
def mirrored_and_shuffled(rng: Rng, n: int) -> Floats:
    u = rng.random((n + 1) // 2)
    return np.asarray(-np.log(rng.permutation(np.append(u, 1 - u))[:n]))


@regular(models.normal)
def moment_matched(rng: Rng, n: int) -> Floats:
    z = rng.normal(size=n)
    return np.asarray((z - z.mean()) / z.std())


@regular(lambda: Distribution(stats.randint(0, 6)))
def dealt_from_a_deck(rng: Rng, n: int) -> Array:
    return rng.permutation(n) % 6


@regular(lambda: Distribution(stats.randint(0, 10**8)))
def without_replacement(rng: Rng, n: int) -> Array:
    return rng.choice(10**8, n, replace=False)


@regular(lambda: BrownianMotion(models.GRID))
def antithetic_paths(rng: Rng, n: int) -> Floats:
    half = models.brownian(rng, (n + 1) // 2)
    return np.vstack([half, -half])[:n]


@seeding(models.normal)
def rng_ignored(rng: Rng, n: int) -> Floats:
    return np.random.default_rng().normal(size=n)


@seeding(models.normal)
def fixed_seed(rng: Rng, n: int) -> Floats:
    return np.random.default_rng(42).normal(size=n)


@seeding(models.normal)
def last_value_never_filled(rng: Rng, n: int) -> Floats:
    return np.append(rng.normal(size=n - 1), 0)


@seeding(lambda: Distribution(stats.poisson(3)))
def half_of_the_noise_fixed(rng: Rng, n: int) -> Array:
    return rng.poisson(2, n) + np.random.default_rng(7).poisson(1, n)


@seeding(lambda: BrownianMotion(models.GRID), share=[0.5, 0.002])
def repeated_paths(rng: Rng, n: int, share: float) -> Floats:
    paths = models.brownian(rng, n)
    return np.where(rng.random((n, 1)) < share, rng.permutation(paths), paths)


@seeding(lambda: Transitions(models.GRID, models.ornstein_uhlenbeck_law))
def one_noise_for_all_paths(rng: Rng, n: int) -> Floats:
    law = models.ornstein_uhlenbeck_law
    return np.tile(models.markov(1, 100, 0, lambda x: law(0, 0.01, x).rvs(1, rng)), (n, 1))


@seeding(lambda: MarkovChain(models.THREE_STATES))
def chain_workers_share_a_seed(rng: Rng, n: int) -> Array:
    return np.tile(models.chain(rng, n // 3 + 1, models.THREE_STATES), (3, 1))[:n]


@seeding(lambda: PoissonProcess(10, 2))
def arrivals_repeated(rng: Rng, n: int) -> list[Floats]:
    paths = models.arrivals(rng, rng.poisson(20, n), 2)
    return [paths[i - 37 if i % 100 == 99 else i] for i in range(n)]
