"""Faults in the shape of a law, and in what a method says of its work."""

import numpy as np
from scipy import special, stats

from variatebench._audit import models
from variatebench._audit.specimens import FAULTS, Rng
from variatebench.validators import AcceptanceRate, Distribution, Draws, Estimate, Moments, SameAs
from variatebench.validators._data.types import Array, Floats

tail = FAULTS.kind("a tail cut, clipped or too light")
dent = FAULTS.kind("a narrow dent or bump")
approximate = FAULTS.kind("an approximation sold as exact")
off = FAULTS.kind("a parameter slightly off")


@tail(models.normal, "upper tail is (cut|too light)", mass=[1e-3, 1e-4, 2e-5])
def upper_tail_cut(rng: Rng, n: int, mass: float) -> Floats:
    return np.asarray(special.ndtri(rng.random(n) * (1 - mass)))


@tail(models.normal, "cut short|too light|4.2 alone")
def normal_clipped(rng: Rng, n: int) -> Floats:
    return rng.normal(size=n).clip(-4.2, 4.2)


@tail(lambda: Distribution(stats.poisson(4)), "upper tail is|x = 13")
def count_capped(rng: Rng, n: int) -> Array:
    return np.minimum(rng.poisson(4, n), 13)


@tail(lambda: Distribution(stats.expon()), "upper tail is")
def tail_too_light(rng: Rng, n: int) -> Floats:
    x = rng.exponential(size=n)
    return np.where(x > 7, 7 + (x - 7) * 0.6, x)


@tail(lambda: Distribution(stats.cauchy()), "cut short|too light")
def cauchy_without_outliers(rng: Rng, n: int) -> Floats:
    return np.tan(np.pi * (rng.random(n) - 0.5) * (1 - 1e-4))


@tail(lambda: SameAs(lambda rng, n: rng.standard_t(4, n)), "highest|repeats")
def tail_cut_beside_reference(rng: Rng, n: int) -> Floats:
    return rng.standard_t(4, n).clip(max=13)


@dent(models.normal, "A dent", mass=[1e-3, 1e-4])
def hole(rng: Rng, n: int, mass: float) -> Floats:
    u = rng.random(n) * (1 - mass)
    return np.asarray(special.ndtri(u + mass * (u > 0.7)))


@dent(models.normal, "A bump")
def spike(rng: Rng, n: int) -> Floats:
    return np.where(rng.random(n) < 2e-4, rng.normal(0.3, 1e-4, n), rng.normal(size=n))


@dent(lambda: Distribution(stats.randint(0, 1000)), "x = 41[78]")
def wrong_table_entry(rng: Rng, n: int) -> Array:
    k = rng.integers(1000, size=n)
    return np.where((k == 417) & (rng.random(n) < 0.25), 418, k)


@dent(lambda: Distribution(stats.beta(4, 3)), "A dent|variance|kurtosis", bound=[1.95, 2.0])
def envelope_too_low(rng: Rng, n: int, bound: float) -> Floats:
    x, u = rng.random((2, 3 * n + 100))
    return np.asarray(x[u * bound < 60 * x**3 * (1 - x) ** 2][:n])


@approximate(models.normal, "kurtosis", terms=[12, 24])
def sum_of_uniforms(rng: Rng, n: int, terms: int) -> Floats:
    return np.asarray(sum(rng.random(n) - 0.5 for _ in range(terms)) * np.sqrt(12 / terms))


@approximate(lambda mean: Distribution(stats.poisson(mean)), "skewness", mean=[100, 3000])
def rounded_normal_as_poisson(rng: Rng, n: int, mean: float) -> Floats:
    return np.rint(rng.normal(mean, np.sqrt(mean), n))


@approximate(lambda: Distribution(stats.dlaplace(0.1)), "x = 0")
def rounded_laplace_as_discrete(rng: Rng, n: int) -> Floats:
    return np.rint(rng.laplace(0, 10, n))


@approximate(models.normal, "kurtosis")
def student_as_normal(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.standard_t(150, n) * np.sqrt(148 / 150))


@approximate(lambda: Distribution(stats.norm(), tolerance=1e-3), "CDF is off|mean")
def beyond_its_tolerance(rng: Rng, n: int) -> Floats:
    return rng.normal(0.01, 1, n)


@off(models.normal, "variance is", excess=[0.1, 0.015])
def variance_off(rng: Rng, n: int, excess: float) -> Floats:
    return rng.normal(0, np.sqrt(1 + excess), n)


@off(lambda: Distribution(stats.t(3)), "variance")
def heavy_tailed_variance_off(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.standard_t(3, n) * np.sqrt(1.015))


@off(models.normal, "Single seeds")
def mean_differs_by_seed(rng: Rng, n: int) -> Floats:
    return rng.normal(rng.choice([-0.01, 0.01]), 1, n)


@off(models.normal, "positions 5 modulo 8")
def one_lane_wider(rng: Rng, n: int) -> Floats:
    return np.asarray(rng.normal(size=n) * np.where(np.arange(n) % 8 == 5, 1.021, 0.997))


@off(lambda: Moments(2, 2), "variance is")
def stated_variance_off(rng: Rng, n: int) -> Floats:
    return rng.gamma(2 / 1.03, 1.03, n)


@off(lambda: AcceptanceRate(0.5), "acceptance rate is")
def acceptance_rate_off(rng: Rng, n: int) -> Draws:
    return Draws(rng.random(n), int(rng.geometric(0.497, n).sum()))


@off(lambda: AcceptanceRate(0.5), "not geometric")
def trials_not_geometric(rng: Rng, n: int) -> Draws:
    trials = np.where(rng.random(n) < 0.01, 2, rng.geometric(0.5, n))
    return Draws(rng.random(n), int(trials.sum()), trials=trials)


@off(lambda: Estimate(1 / 4), "biased")
def biased_estimator(rng: Rng, n: int) -> Floats:
    return (rng.integers(250, size=n) / 250) ** 3


@off(lambda: Estimate(1 / 4, variance=9 / 112), "variance is")
def noisier_estimator(rng: Rng, n: int) -> Floats:
    return rng.random(n) ** 3 + rng.normal(0, 0.04, n)


@off(lambda: SameAs(lambda rng, n: rng.gamma(3, size=n)), "location")
def shape_off_beside_reference(rng: Rng, n: int) -> Floats:
    return rng.gamma(3.02, size=n)


@off(lambda: Distribution(stats.expon(scale=2)), "scale is about 0.2[45]")
def rate_taken_as_scale(rng: Rng, n: int) -> Floats:
    return rng.exponential(1 / 2, n)


@off(lambda: Distribution(stats.norm(5, 2)), "spread is about (2|1.9)")
def variance_taken_as_deviation(rng: Rng, n: int) -> Floats:
    return rng.normal(5, 4, n)


@off(lambda: Distribution(stats.geom(0.3)), "shifted by -1")
def failures_counted_for_trials(rng: Rng, n: int) -> Array:
    return rng.geometric(0.3, n) - 1
