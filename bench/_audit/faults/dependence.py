"""Faults between values: dependence, regularity, and mishandled seeds."""

import numpy as np
from scipy import signal, special, stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    Distribution,
    Estimate,
    MultivariateNormal,
    SameAs,
    UniformSource,
)
from variatebench.validators._data.types import Array, Floats

dependent = FAULTS.kind("right margins, wrong dependence")
regular = FAULTS.kind("too regular")


def _lagged(rng: Rng, n: int, r: float, lag: int = 1) -> Floats:
    """Standard normals with the correlation r at one lag."""
    z, angle = rng.normal(size=n + lag), np.arcsin(2 * r) / 2
    return np.asarray(np.cos(angle) * z[lag:] + np.sin(angle) * z[:-lag])


@dependent(models.normal, "Values 1 apart", r=[0.1, 0.012])
def lag_one(rng: Rng, n: int, r: float) -> Floats:
    return _lagged(rng, n, r)


@dependent(lambda: Distribution(stats.expon()), "Values 6?0?7 apart", lag=[7, 607])
def longer_lag(rng: Rng, n: int, lag: int) -> Floats:
    return np.asarray(-special.log_ndtr(_lagged(rng, n, 0.012, lag)))


@dependent(models.normal, "Magnitudes 2 apart")
def correlated_magnitudes(rng: Rng, n: int) -> Floats:
    sizes = special.ndtri(0.5 + special.ndtr(_lagged(rng, n, 0.015, 2)) / 2)
    return np.asarray(sizes * rng.choice([-1, 1], n))


@dependent(lambda: Distribution(stats.bernoulli(0.5)), "1 apart|one before|x = [01], then at x")
def sticky_coin(rng: Rng, n: int) -> Array:
    return (rng.integers(2) + np.cumsum(rng.random(n) < 0.494)) % 2


@dependent(lambda: UniformSource(bits=29), "lattice|triples")
def randu(rng: Rng, n: int) -> Floats:
    powers = np.cumprod(np.full(n, 65539, np.uint64))
    return np.asarray(powers * np.uint64(2 * rng.integers(2**30) + 1) % 2**31 / 2**31)


@dependent(models.uniform, "Successive pairs")
def next_value_doubled(rng: Rng, n: int) -> Floats:
    u = rng.random(n + 1)
    return np.where(rng.random(n) < 0.01, (4 * u[:-1] + u[1:] / 50) % 1, u[1:])


@dependent(models.uniform, "offsets 0, 3, 5")
def lagged_fibonacci_sums(rng: Rng, n: int) -> Floats:
    u = rng.random(n)
    return np.where(np.arange(n) % 10 == 9, (np.roll(u, 2) + np.roll(u, 5)) % 1, u)


@dependent(lambda: MultivariateNormal(np.zeros(3), models.SIGMA), "variance of coordinate")
def transposed_cholesky(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.normal(size=(n, 3)) @ np.linalg.cholesky(models.SIGMA))


@dependent(
    lambda: MultivariateNormal(np.zeros(4), np.eye(4)),
    "coordinate 0 and coordinate 3",
    share=[1, 0.02],
)
def uncorrelated_but_dependent(rng: Rng, n: int, share: float) -> Floats:
    z = rng.normal(size=(n, 4))
    z[:, 3] = np.where(rng.random(n) < share, z[:, 0] * rng.choice([-1, 1], n), z[:, 3])
    return z


@dependent(lambda: MultivariateNormal(np.zeros(3), np.eye(3)), "triples|projection|sum")
def only_pairwise_independent(rng: Rng, n: int) -> Floats:
    z = rng.normal(size=(n, 3))
    z[:, 2] = np.where(rng.random(n) < 0.05, np.copysign(z[:, 2], z[:, 0] * z[:, 1]), z[:, 2])
    return z


@dependent(
    lambda: SameAs(lambda rng, n: rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], n)),
    "coordinates 0 and 1",
)
def correlation_off_beside_reference(rng: Rng, n: int) -> Floats:
    return rng.multivariate_normal([0, 0], [[1, 0.51], [0.51, 1]], n)


@dependent(lambda: Estimate(0), "1 apart")
def autocorrelated_estimator(rng: Rng, n: int) -> Floats:
    return np.asarray(signal.lfilter([1], [1, -0.3], rng.normal(size=n)))


@regular(models.normal, "too regular", strata=[8, 10**9])
def stratified(rng: Rng, n: int, strata: int) -> Floats:
    strata = min(strata, n)
    return np.asarray(special.ndtri((rng.permutation(n) % strata + rng.random(n)) / strata))


@regular(lambda: Distribution(stats.expon()), "antithetic")
def mirrored_and_shuffled(rng: Rng, n: int) -> Floats:
    u = rng.random((n + 1) // 2)
    return np.asarray(-np.log(rng.permutation(np.append(u, 1 - u))[:n]))


@regular(models.normal, "too regular")
def moment_matched(rng: Rng, n: int) -> Floats:
    z = rng.normal(size=n)
    return np.asarray((z - z.mean()) / z.std())


@regular(lambda: Distribution(stats.randint(0, 6)), "too regular")
def dealt_from_a_deck(rng: Rng, n: int) -> Array:
    return rng.permutation(n) % 6


@regular(lambda: Distribution(stats.randint(0, 10**8)), "repeat too rarely")
def without_replacement(rng: Rng, n: int) -> Array:
    return rng.choice(10**8, n, replace=False)


@regular(lambda: BrownianMotion(models.GRID), "antithetic|half a call")
def antithetic_paths(rng: Rng, n: int) -> Floats:
    half = models.brownian(rng, (n + 1) // 2)
    return np.vstack([half, -half])[:n]


@dependent(lambda: UniformSource(bits=53), "linear recurrence of 64")
def xorshift64(rng: Rng, n: int) -> Floats:
    """Marsaglia's shifts 13, 7 and 17, in long lanes that each start from a state of their own."""
    state, rows = rng.integers(1, 2**64, n // 4096 + 1, np.uint64), []
    for _ in range(min(n, 4096)):
        state = state ^ state << 13
        state ^= state >> 7
        state ^= state << 17
        rows.append(state)
    return np.asarray((np.transpose(rows).ravel()[:n] >> 11) / 2**53)


@dependent(models.normal, "copies of the one before.*Stationary", share=[0.75, 0.001])
def value_held_over(rng: Rng, n: int, share: float) -> Floats:
    return rng.normal(size=n).take(np.cumsum(rng.random(n) > share) - 1)


@dependent(lambda: Distribution(stats.randint(0, 10_000)), "copies of the one before")
def each_integer_four_times(rng: Rng, n: int) -> Array:
    return np.repeat(rng.integers(0, 10_000, n), 4)[:n]


@dependent(models.normal, "Values 1 apart.*Stationary")
def autoregression(rng: Rng, n: int) -> Floats:
    return np.asarray(signal.lfilter([0.19**0.5], [1, -0.9], rng.normal(size=n + 200))[200:])


@regular(models.uniform, "too regular.*Estimate")
def scrambled_sobol_points(rng: Rng, n: int) -> Floats:
    points = stats.qmc.Sobol(1, bits=64, rng=rng).random_base2(max(n - 1, 1).bit_length())
    return np.asarray(points[:n, 0])
