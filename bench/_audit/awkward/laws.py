"""Correct scalar generators: heavy tails, rounding, atoms, tolerances."""

import random
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench._audit import models
from variatebench._audit.specimens import AWKWARD, FAULTS, UNDECIDABLE, Rng
from variatebench.validators import (
    AcceptanceRate,
    Density,
    Distribution,
    Draws,
    Estimate,
    Moments,
    SameAs,
    UniformSource,
)
from variatebench.validators._data.recorded import Recorded, Rounding
from variatebench.validators._data.types import Array, Floats

plain = AWKWARD.kind("ordinary")
wild = AWKWARD.kind("heavy tails or strong skew")
rounded = AWKWARD.kind("rounded draws")
atoms = AWKWARD.kind("discrete and mixed laws")
undecided = AWKWARD.kind(UNDECIDABLE)
approximate = AWKWARD.kind("within a tolerance")


def _law(law: Any) -> Distribution:
    return Distribution(law)


@plain(_law, law=[stats.norm(), stats.uniform(), stats.gamma(2.5), stats.t(5)])
def smooth(rng: Rng, n: int, law: Any) -> Array:
    return np.asarray(law.rvs(n, random_state=rng))


wild(_law, law=[stats.cauchy(), stats.pareto(0.5), stats.pareto(2.5), stats.lognorm(5)])(smooth)
rounded(_law, law=[stats.gamma(0.001), stats.norm(1e12, 1)])(smooth)

# Before 2.1, numpy's method underflows too soon: 18% of these draws are 0, where 11% should be.
_SOUND = np.lib.NumpyVersion(np.__version__) >= "2.1.0"
_tiny_beta = rounded if _SOUND else FAULTS.kind("precision lost at extreme parameters")
_tiny_beta(_law, "tail|mass below|mean", law=[stats.beta(0.002, 0.002)])(smooth)


@atoms(
    _law,
    law=[
        stats.poisson(0.001),
        stats.poisson(4),
        stats.poisson(1e10),
        stats.bernoulli(0.5),
        stats.binom(10, 1),
        stats.geom(1e-6),
        stats.zipf(2),
        stats.randint(0, 1717986918),
        stats.randint(0, 2**62),
    ],
)
def discrete(rng: Rng, n: int, law: Any) -> Array:
    return np.asarray(law.rvs(n, random_state=rng))


@atoms(lambda: Distribution(stats.binom(2**56, 0.5)))
def binomial_beyond_doubles(rng: Rng, n: int) -> Array:
    """At this size the normal approximation is right to 1e-17."""
    return 2**55 + np.rint(2.0**27 * rng.normal(size=n)).astype(np.int64)


@plain(lambda: Distribution(stats.Normal(mu=3, sigma=2)))
def new_scipy_api(rng: Rng, n: int) -> Floats:
    return rng.normal(3, 2, n)


@plain(models.normal)
def older_stream(seed: int, n: int) -> Floats:
    """Another algorithm for the same law, as after a library's upgrade."""
    return np.random.RandomState(seed).normal(size=n)


@plain(UniformSource)
def pcg64(rng: Rng, n: int) -> Floats:
    return rng.random(n)


@plain(models.uniform)
def standard_library(seed: int, n: int) -> list[float]:
    source = random.Random(seed)
    return [source.random() for _ in range(n)]


@plain(lambda: [Distribution(stats.uniform()), AcceptanceRate(0.3)])
def rejection(rng: Rng, n: int) -> Draws:
    trials = rng.geometric(0.3, n)
    return Draws(rng.random(n), int(trials.sum()), trials=trials)


@plain(lambda: Estimate(1 / 4, variance=9 / 112))
def estimator(rng: Rng, n: int) -> Floats:
    return rng.random(n) ** 3


@wild(lambda: Density(lambda x: x**-0.5 * np.exp(-x), (0, np.inf)))
def density_with_a_pole(rng: Rng, n: int) -> Floats:
    return rng.gamma(0.5, size=n)


@wild(lambda: Moments(3))
def mean_without_variance(rng: Rng, n: int) -> Floats:
    return 1 + rng.pareto(1.5, n)


@wild(lambda sigma: Moments(*stats.lognorm(sigma).stats()), sigma=[1, 2])
def moments_of_a_wide_lognormal(rng: Rng, n: int, sigma: float) -> Floats:
    return rng.lognormal(0, sigma, n)


@wild(lambda: Estimate(1e-4, variance=1e-4 * (1 - 1e-4)))
def rare_event_estimator(rng: Rng, n: int) -> Array:
    return rng.random(n) < 1e-4


@wild(lambda: SameAs(lambda rng, n: rng.standard_cauchy(n)))
def cauchy_beside_reference(rng: Rng, n: int) -> Floats:
    return np.tan(np.pi * rng.random(n))


@rounded(models.uniform)
def single_precision_uniform(rng: Rng, n: int) -> Array:
    return rng.random(n, dtype=np.float32)


@rounded(lambda: Distribution(stats.expon()))
def single_precision_inversion(rng: Rng, n: int) -> Array:
    return -np.log(1 - rng.random(n, dtype=np.float32))


@rounded(lambda: Distribution(stats.norm(1000, 1)))
def single_precision_far_from_zero(rng: Rng, n: int) -> Array:
    return 1000 + rng.standard_normal(n, dtype=np.float32)


@rounded(models.normal)
def half_precision(rng: Rng, n: int) -> Array:
    return rng.normal(size=n).astype(np.float16)


@rounded(lambda bits: Distribution(stats.uniform(), bits=bits), bits=[15, 32])
def stated_bits(rng: Rng, n: int, bits: int) -> Floats:
    return np.asarray(rng.integers(2**bits, size=n) / 2**bits)


@rounded(lambda: Distribution(stats.expon()), decimals=[1, 4])
def written_with_decimals(rng: Rng, n: int, decimals: int) -> Recorded:
    return Recorded(rng.exponential(size=n).round(decimals), Rounding(decimals))


class _ZeroInflated:
    def cdf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0, 1 - 0.7 * np.exp(-np.abs(x)))


@atoms(lambda: Distribution(_ZeroInflated()))
def atom_at_zero(rng: Rng, n: int) -> Floats:
    return rng.exponential(size=n) * (rng.random(n) < 0.7)


class _Islands:
    def cdf(self, x: Floats) -> Floats:
        return np.asarray(0.5 * x.clip(0, 1) + 0.001 * (x >= 2.3) + 0.499 * (x - 5).clip(0, 1))


@atoms(lambda: Distribution(_Islands()))
def gaps_and_a_small_atom(rng: Rng, n: int) -> Floats:
    part, u = rng.choice(3, n, p=[0.5, 0.001, 0.499]), rng.random(n)
    return np.choose(part, [u, 2.3, 5 + u])


@atoms(lambda: SameAs(lambda rng, n: rng.poisson(3, n) / 10))
def atoms_beside_reference(rng: Rng, n: int) -> Floats:
    return 0.1 * rng.poisson(1, n) + 0.1 * rng.poisson(2, n)


@approximate(lambda: Distribution(stats.norm(), tolerance=0.0024))
def twelve_uniforms(rng: Rng, n: int) -> Floats:
    """Its CDF error is 0.00234."""
    return np.asarray(rng.random((n, 12)).sum(axis=1) - 6)


@approximate(lambda: Distribution(stats.norm(), tolerance=0.0005))
def table_of_a_thousand_quantiles(rng: Rng, n: int) -> Floats:
    return np.asarray(special.ndtri((rng.integers(1000, size=n) + 0.5) / 1000))


@approximate(lambda: Distribution(stats.poisson(1000), tolerance=0.0022))
def rounded_normal(rng: Rng, n: int) -> Floats:
    """Its CDF error is 0.0021."""
    return np.rint(rng.normal(1000, 1000**0.5, n))


undecided(lambda sigma: Moments(*stats.lognorm(sigma).stats()), sigma=[5])(
    moments_of_a_wide_lognormal
)
rounded(_law, law=[stats.chi2(0.001)])(smooth)


@undecided(lambda: Distribution(stats.vonmises(2, loc=1)))
def wrapped_unlike_its_cdf(rng: Rng, n: int) -> Floats:
    return rng.vonmises(1, 2, n)


@undecided(lambda: Density(lambda x: x**139 * np.exp(-x), (0, np.inf)))
def density_that_overflows(rng: Rng, n: int) -> Floats:
    return rng.gamma(140, size=n)


@wild(lambda: Density(stats.gamma(0.05).pdf, (0, np.inf)))
def density_with_a_steep_pole(rng: Rng, n: int) -> Floats:
    return rng.gamma(0.05, size=n)


@rounded(lambda: Distribution(stats.lomax(0.01)))
def overflow_to_infinity(rng: Rng, n: int) -> Floats:
    return rng.pareto(0.01, n)


@rounded(lambda: Distribution(stats.poisson(1e8)))
def counts_as_float32(rng: Rng, n: int) -> Array:
    return rng.poisson(1e8, n).astype(np.float32)


@rounded(lambda: Distribution(stats.randint(2**60, 2**60 + 10)))
def integers_beyond_doubles(rng: Rng, n: int) -> Array:
    return rng.integers(2**60, 2**60 + 10, n)


@rounded(models.normal)
def bfloat16_normal(rng: Rng, n: int) -> Array:
    return models.bfloat16(rng.normal(size=n))
