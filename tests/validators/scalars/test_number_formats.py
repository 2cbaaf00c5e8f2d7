"""Rounding, overflow and underflow are no faults, and hide none."""

import ml_dtypes
import numpy as np
import pytest
from scipy import stats

import variatebench as vb

D, BF16 = vb.Distribution, ml_dtypes.bfloat16


def box_muller(rng, n, bits):
    radius = np.sqrt(-2 * np.log(rng.integers(1, 2**bits + 1, n) / 2**bits))
    return radius * np.cos(2 * np.pi * rng.random(n))


@pytest.mark.parametrize(
    ("generator", "claim"),
    [
        (lambda rng, n: rng.normal(20, 1, n).astype("f4").tolist(), D(stats.norm(20), bits=24)),
        (lambda rng, n: rng.normal(20, 1, (n, 1)), D(stats.norm(20))),
        (lambda rng, n: rng.normal(size=n).astype("f2").tolist(), D(stats.norm(), bits=11)),
        (
            lambda rng, n: rng.normal(5, 1, (n, 2)).astype("f4").tolist(),
            vb.MultivariateNormal([5, 5], np.eye(2)),
        ),
        (lambda rng, n: rng.poisson(1e8, n).astype("f4"), D(stats.poisson(1e8))),
        (lambda rng, n: rng.poisson(2e7, n).astype("f4"), D(stats.poisson(2e7))),
        (lambda rng, n: rng.poisson(2040, n).astype("f2"), D(stats.poisson(2040))),
        (lambda rng, n: rng.poisson(250, n).astype(BF16), D(stats.poisson(250))),
        (lambda rng, n: rng.integers(2**60, size=n).astype(float), D(stats.randint(0, 2**60))),
        (lambda rng, n: rng.integers(2**60, 2**60 + 10, n), D(stats.randint(2**60, 2**60 + 10))),
        (lambda rng, n: rng.poisson(3, n) - 2**62, D(stats.poisson(3, loc=-(2**62)))),
        (
            lambda rng, n: rng.integers(-(2**63), 2**63 - 1, n),
            D(stats.randint(-(2**63), 2**63 - 1)),
        ),
        (lambda rng, n: 1 / rng.gamma(0.001, size=n), D(stats.invgamma(0.001))),
        (lambda rng, n: rng.normal(100, 1, n).astype("f2"), D(stats.norm(100))),
        (lambda rng, n: rng.beta(1, 1e-10, n), D(stats.beta(1, 1e-10))),
        (lambda rng, n: rng.chisquare(1e45, n), D(stats.chi2(1e45))),
        (lambda rng, n: rng.chisquare(0.001, n), D(stats.chi2(0.001))),
        (lambda rng, n: rng.gamma(0.01, size=n).astype("f4"), D(stats.gamma(0.01))),
        (lambda rng, n: rng.pareto(0.01, n), D(stats.lomax(0.01))),
        (lambda rng, n: rng.standard_cauchy(n).astype("f2"), D(stats.cauchy())),
        (lambda rng, n: rng.lognormal(0, 40, n).astype("f4"), D(stats.lognorm(40))),
        (lambda rng, n: rng.normal(size=n).astype(BF16), D(stats.norm())),
        (lambda rng, n: rng.exponential(size=n).astype("f2"), D(stats.expon())),
        (lambda rng, n: (rng.integers(2**11, size=n) / 2**11).astype("f2"), D(stats.uniform())),
        (lambda rng, n: (rng.integers(2**8, size=n) / 2**8).astype(BF16), vb.UniformSource()),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_correct_draws_pass(judged, generator, claim):
    verdict, message = judged(generator, claim)
    assert verdict == "pass", message


@pytest.mark.parametrize(
    ("generator", "claim", "words"),
    [
        (lambda rng, n: rng.normal(size=n).astype("f4").tolist(), D(stats.norm()), "bits=24"),
        (
            lambda rng, n: (rng.integers(10**5, size=n) * 2).astype("f4"),
            D(stats.randint(0, 200_000)),
            "low digits",
        ),
        (
            lambda rng, n: rng.integers(2**60, 2**60 + 11, n),
            D(stats.randint(2**60, 2**60 + 10)),
            str(2**60 + 9),
        ),
        (lambda rng, n: rng.poisson(1.0002e8, n).astype("f4"), D(stats.poisson(1e8)), "shifted by"),
        (lambda rng, n: np.sqrt(rng.pareto(0.01, n) ** 2), D(stats.lomax(0.01)), "upper tail"),
        (lambda rng, n: -rng.pareto(0.01, n), D(stats.lomax(0.01)), "not finite"),
        (lambda rng, n: rng.normal(size=n).round(2), D(stats.norm()), "rounded to 2 decimals"),
        (
            lambda rng, n: rng.choice(rng.normal(size=5000), n),
            D(stats.norm()),
            "5,000 different values",
        ),
        (lambda rng, n: rng.normal(size=n).clip(-3.5, 3.5).astype(BF16), D(stats.norm()), "tail"),
        (
            lambda rng, n: rng.normal(100, 1, n).clip(97, 103).astype("f2"),
            D(stats.norm(100)),
            "tail",
        ),
        (lambda rng, n: rng.random(n).astype("f2"), vb.UniformSource(), "outside [0, 1)"),
        (lambda rng, n: box_muller(rng, n, 8).astype(BF16), D(stats.norm()), "tail"),
        (lambda rng, n: box_muller(rng, n, 9).astype("f2"), D(stats.norm()), "tail"),
        (
            lambda rng, n: box_muller(rng, (n, 2), 9).astype("f2"),
            vb.MultivariateNormal([0, 0], np.eye(2)),
            "tail",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_format_hides_no_fault(judged, generator, claim, words):
    verdict, message = judged(generator, claim)
    assert verdict == "fail" and words in message


@pytest.mark.parametrize(
    ("generator", "law"),
    [
        (lambda rng, n: rng.laplace(1e8, 1e-12, n), stats.laplace(1e8, 1e-12)),
        (lambda rng, n: rng.lognormal(-1, 1e-16, n), stats.lognorm(1e-16, scale=np.exp(-1))),
        (lambda rng, n: rng.wald(0.001, 1e12, n), stats.invgauss(1e-15, scale=1e12)),
        (lambda rng, n: rng.weibull(5e15, n), stats.weibull_min(5e15)),
        (lambda rng, n: rng.gamma(1e-19, 1e77, n), stats.gamma(1e-19, scale=1e77)),
        (lambda rng, n: rng.gamma(1e-5, 1e36, n), stats.gamma(1e-5, scale=1e36)),
        (lambda rng, n: rng.standard_gamma(1e15, n, np.float32), stats.gamma(1e15)),
        (lambda rng, n: rng.power(1e14, n), stats.powerlaw(1e14)),
        (lambda rng, n: rng.noncentral_f(1, 0.01, 0, n), stats.ncf(1, 0.01, 0)),
        (lambda rng, n: rng.laplace(0, 1e302, n), stats.laplace(0, 1e302)),
        (lambda rng, n: rng.laplace(0, 1.5e308, n), stats.laplace(0, 1.5e308)),
        (lambda rng, n: rng.lognormal(-500, 1e8, n), stats.lognorm(1e8, scale=np.exp(-500))),
        (lambda rng, n: rng.lognormal(-500, 250, n), stats.lognorm(250, scale=np.exp(-500))),
        (lambda rng, n: rng.lognormal(100, 1e4, n), stats.lognorm(1e4, scale=np.exp(100))),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_ends_of_the_doubles_are_not_the_generators_fault(judged, generator, law):
    verdict, message = judged(generator, law, n=10_000)
    assert verdict in ("pass", "inconclusive"), message


@pytest.mark.parametrize(
    ("law", "dtype", "verdict"),
    [
        (stats.geom(1e-4), np.float16, "pass"),  # some overflow
        (stats.poisson(30, loc=2**24), np.float32, "inconclusive"),  # only even numbers are left
        (stats.norm(1e9, 1), np.float32, "inconclusive"),  # only one number is
        (stats.norm(1e14, 1), np.float32, "inconclusive"),  # and it lies far from the law
        (stats.norm(1e9, 10), np.float32, "inconclusive"),
        (stats.norm(1e9, 1000), np.float32, "pass"),
    ],
)
def test_a_law_that_its_format_can_hardly_hold_does_not_fail(judged, law, dtype, verdict):
    def draw(rng, n):
        with np.errstate(over="ignore"):
            return law.rvs(n, rng).astype(dtype)

    assert judged(draw, law)[0] == verdict
