"""Seeds that are mishandled, and related seeds that give related streams."""

import numpy as np
from scipy import special, stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    Distribution,
    MarkovChain,
    PoissonProcess,
    Transitions,
)
from variatebench.validators._data.types import Array, Floats

seeding = FAULTS.kind("seeds mishandled")
related = FAULTS.kind("related seeds, related streams")


@seeding(models.normal, "ignores its rng")
def rng_ignored(rng: Rng, n: int) -> Floats:
    return np.random.default_rng().normal(size=n)


@seeding(models.normal, "same output")
def fixed_seed(rng: Rng, n: int) -> Floats:
    return np.random.default_rng(42).normal(size=n)


@seeding(models.normal, "index -1")
def last_value_never_filled(rng: Rng, n: int) -> Floats:
    return np.append(rng.normal(size=n - 1), 0)


@seeding(lambda: Distribution(stats.poisson(3)), "seeds .* are correlated")
def half_of_the_noise_fixed(rng: Rng, n: int) -> Array:
    return rng.poisson(2, n) + np.random.default_rng(7).poisson(1, n)


@seeding(lambda: BrownianMotion(models.GRID), "exact copies", share=[0.5, 0.002])
def repeated_paths(rng: Rng, n: int, share: float) -> Floats:
    paths = models.brownian(rng, n)
    return np.where(rng.random((n, 1)) < share, rng.permutation(paths), paths)


@seeding(lambda: Transitions(models.GRID, models.ornstein_uhlenbeck_law), "exact copies")
def one_noise_for_all_paths(rng: Rng, n: int) -> Floats:
    law = models.ornstein_uhlenbeck_law
    return np.tile(models.markov(1, 100, 0, lambda x: law(0, 0.01, x).rvs(1, rng)), (n, 1))


@seeding(lambda: MarkovChain(models.THREE_STATES), "exact copies|repeats itself")
def chain_workers_share_a_seed(rng: Rng, n: int) -> Array:
    return np.tile(models.chain(rng, n // 3 + 1, models.THREE_STATES), (3, 1))[:n]


@seeding(lambda: PoissonProcess(10, 2), "exact copies")
def arrivals_repeated(rng: Rng, n: int) -> list[Floats]:
    paths = models.arrivals(rng, rng.poisson(20, n), 2)
    return [paths[i - 37 if i % 100 == 99 else i] for i in range(n)]


@seeding(models.normal, "repeats itself after 5,000")
def short_period(rng: Rng, n: int) -> Floats:
    return np.resize(rng.normal(size=5000), n)


@seeding(models.normal, "All [0-9,]+ values are x = 0")
def never_filled(rng: Rng, n: int) -> Floats:
    return np.zeros(n)


def _powers(multiplier: int, n: int) -> Array:
    return np.cumprod(np.full(n, multiplier, np.uint64))


@related(models.uniform, "linear in the seed|seeds 0 and 1")
def seed_is_the_state(seed: int, n: int) -> Floats:
    """A sound multiplier modulo 2^64, started from 2·seed + 1."""
    return np.asarray((_powers(0xF1357AEA2E62A9C5, n) * np.uint64(2 * seed + 1) >> 11) / 2**53)


@related(models.normal, "overlap, at an offset of", stride=[1, 1000])
def seed_is_an_offset(seed: int, n: int, stride: int) -> Floats:
    bits = np.random.PCG64(1).advance(seed * stride)
    return np.asarray(special.ndtri(np.random.Generator(bits).random(n)))


@related(models.uniform, "Near seeds give near values at index 0")
def first_value_follows_the_seed(seed: int, n: int) -> Floats:
    u = np.random.default_rng(seed).random(n)
    u[0] = (0.73 + seed / 9973 + u[0] / 1e4) % 1
    return u


@related(models.normal, "same output")
def last_bit_of_the_seed_dropped(seed: int, n: int) -> Floats:
    return np.random.default_rng(seed // 2).normal(size=n)


@related(lambda: Distribution(stats.randint(0, 6)), "seed 0 gives one value")
def zero_state_stays_zero(seed: int, n: int) -> Array:
    return np.random.default_rng(seed).integers(6, size=n) * min(seed, 1)
