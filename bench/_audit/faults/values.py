"""Faults in single values: impossible ones, too few bits, lost precision."""

import numpy as np
from scipy import special, stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import (
    BrownianMotion,
    Distribution,
    MarkovChain,
    PoissonProcess,
    UniformSource,
)
from variatebench.validators._data.types import Array, Floats

impossible = FAULTS.kind("impossible values")
coarse = FAULTS.kind("too little resolution")
low_digits = FAULTS.kind("biased low digits")
half = FAULTS.kind("half precision")
imprecise = FAULTS.kind("precision lost at extreme parameters")


@impossible(
    lambda: Distribution(stats.invgauss(1e8 / 2.25, scale=2.25)), "outside the support|too heavy"
)
def numpy_legacy_wald(seed: int, n: int) -> Floats:
    return np.random.RandomState(seed).wald(1e8, 2.25, n)


@impossible(models.normal, "not finite", rate=[5e-4, 1e-5])
def rare_nan(rng: Rng, n: int, rate: float) -> Floats:
    return np.where(rng.random(n) < rate, np.nan, rng.normal(size=n))


@impossible(lambda: Distribution(stats.gumbel_l()), "not finite")
def rare_minus_infinity(rng: Rng, n: int) -> Floats:
    return np.where(rng.random(n) < 5e-4, -np.inf, -rng.gumbel(size=n))


@impossible(lambda: Distribution(stats.randint(0, 6)), "outside the support")
def rare_seventh_face(rng: Rng, n: int) -> Array:
    return np.floor(6.00006 * rng.random(n))


@impossible(lambda: MarkovChain(models.THREE_STATES), "not among the states")
def state_out_of_range(rng: Rng, n: int) -> Array:
    paths = models.chain(rng, n, models.THREE_STATES)
    return np.where(rng.random(paths.shape) < 1e-5, 3, paths)


@impossible(
    lambda: MarkovChain([[0.5, 0.5, 0], [0.2, 0.6, 0.2], [0.3, 0.3, 0.4]]), "0 to 2 is forbidden"
)
def forbidden_move(rng: Rng, n: int) -> Array:
    return models.chain(rng, n, np.vstack([[0.5, 0.49995, 0.00005], models.THREE_STATES[1:]]))


@impossible(lambda: PoissonProcess(10, 2), "to the horizon")
def arrival_after_horizon(rng: Rng, n: int) -> list[Floats]:
    return models.arrivals(rng, rng.poisson(20, n), 2.00004)


@coarse(models.uniform, "bits", bits=[24, 32, 40])
def coarse_uniform(rng: Rng, n: int, bits: int) -> Floats:
    return np.asarray(rng.integers(2**bits, size=n) / 2**bits)


@coarse(models.normal, "resolution of about|different values", bits=[20, 32])
def normal_from_coarse_uniforms(rng: Rng, n: int, bits: int) -> Floats:
    return np.asarray(special.ndtri((rng.integers(2**bits, size=n) + 0.5) / 2**bits))


@coarse(lambda: Distribution(stats.expon(scale=3)), "resolution of about|different values")
def single_precision_as_double(rng: Rng, n: int) -> Floats:
    return np.asarray(3 * rng.standard_exponential(n, dtype=np.float32).astype(float))


@coarse(lambda: Distribution(stats.randint(0, 10**15)), "resolution of about|different values")
def wide_integers_from_32_bits(rng: Rng, n: int) -> Array:
    return (rng.integers(2**32, size=n) / 2**32 * 10**15).astype(np.int64)


@coarse(lambda: BrownianMotion(models.GRID), "resolution of about|different values")
def path_from_16_bit_noise(rng: Rng, n: int) -> Floats:
    return models.walk(special.ndtri((rng.integers(2**16, size=(n, 100)) + 0.5) / 2**16) / 10)


@low_digits(lambda: Distribution(stats.binom(2**56, 0.5)), "low digits|Bit 0")
def binomial_never_odd(rng: Rng, n: int) -> Array:
    return np.rint(2.0**55 + 2.0**27 * rng.normal(size=n)).astype(np.int64)


@low_digits(
    lambda m: Distribution(stats.randint(0, m)),
    "low digits|floor",
    m=[1717986918, 3 * 2**29, 1234567891],
)
def floor_of_32_bit_uniform(rng: Rng, n: int, m: int) -> Array:
    return (rng.integers(2**32, size=n) / 2**32 * m).astype(np.int64)


@low_digits(lambda: Distribution(stats.randint(0, 2**60)), "low digits|Bit")
def floor_of_double_uniform(rng: Rng, n: int) -> Array:
    return (rng.random(n) * 2**60).astype(np.int64)


@low_digits(lambda: Distribution(stats.poisson(1e9)), "low digits|Bit 0", share=[0.02])
def poisson_leaning_even(rng: Rng, n: int, share: float) -> Array:
    k = rng.poisson(1e9, n)
    return np.where(rng.random(n) < share, k & ~1, k)


@low_digits(lambda: Distribution(stats.randint(0, 2**50)), "Bit 12")
def one_bit_stuck(rng: Rng, n: int) -> Array:
    return rng.integers(2**50, size=n) & ~(1 << 12)


@imprecise(lambda: Distribution(stats.poisson(1e16)), "variance|low digits|Bit 0")
def numpy_huge_poisson(rng: Rng, n: int) -> Array:
    return rng.poisson(1e16, n)


@imprecise(lambda: Distribution(stats.binom(10**15, 7e-16)), "mean is")
def numpy_legacy_binomial(seed: int, n: int) -> Array:
    return np.random.RandomState(seed).binomial(10**15, 7e-16, n)


@imprecise(lambda: Distribution(stats.geom(3e-16)), "mean is|shifted")
def geometric_without_log1p(rng: Rng, n: int) -> Array:
    return np.asarray(np.ceil(np.log1p(-rng.random(n)) / np.log(1 - 3e-16)))


@imprecise(
    lambda: Distribution(stats.truncnorm(7.5, np.inf)),
    "resolution of about|different values|alone occurs",
)
def far_tail_by_inversion(rng: Rng, n: int) -> Floats:
    return np.asarray(special.ndtri(rng.uniform(special.ndtr(7.5), 1 - 1e-16, n)).clip(7.5))


@low_digits(lambda: Distribution(stats.randint(0, 200_000)), "low digits|Bit 0")
def even_counts_as_float32(rng: Rng, n: int) -> Array:
    return (rng.integers(0, 100_000, n) * 2).astype(np.float32)


@half(models.normal, "cut short|too light", bits=[9, 11])
def box_muller_in_half_precision(rng: Rng, n: int, bits: int) -> Array:
    """Its radius stops at 3.5 or 3.9."""
    radius = np.sqrt(-2 * np.log(rng.integers(1, 2**bits + 1, n) / 2**bits))
    return np.asarray(radius * np.cos(2 * np.pi * rng.random(n)), np.float16)


@half(models.normal, "cut short|too light")
def bfloat16_normal_cut(rng: Rng, n: int) -> Array:
    return models.bfloat16(stats.truncnorm.rvs(-3.5, 3.5, size=n, random_state=rng))


@half(UniformSource, "outside \\[0, 1\\)")
def half_uniform_returns_one(rng: Rng, n: int) -> Array:
    return rng.random(n).astype(np.float16)
