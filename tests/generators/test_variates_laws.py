"""Methods at parameters beyond the catalogue's cases, against scipy and closed forms."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from variatebench import generators as g
from variatebench.generators._variates import theory
from variatebench.generators._variates.gamma import gamma_variates
from variatebench.generators._variates.log_concave import log_poisson, poisson_variates
from variatebench.generators._variates.multinormal import cholesky_factor

N = 30_000


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_uniform(u):
    assert stats.chisquare(np.histogram(u, 50, (0, 1))[0]).pvalue > 1e-4


def assert_discrete(rng, k, cdf):
    below = cdf(k - 1)
    assert_uniform(below + rng.random(k.size) * (cdf(k) - below))


def test_gamma_with_a_shape_for_each_draw(rng):
    shapes = np.exp(rng.uniform(-3, 10, N))
    assert_uniform(special.gammainc(shapes, gamma_variates(rng, N, shapes)))
    assert not gamma_variates(rng, 10, 0).any()


def test_poisson_with_a_mean_for_each_draw(rng):
    means = np.exp(rng.uniform(-3, 12, N))
    assert_discrete(rng, poisson_variates(rng, N, means), lambda k: stats.poisson.cdf(k, means))


@pytest.mark.parametrize(
    ("draw", "mean", "variance"),
    [
        (lambda rng: poisson_variates(rng, N, 1e15), 1e15, 1e15),
        (lambda rng: gamma_variates(rng, N, 1e15), 1e15, 1e15),
        (lambda rng: g.bessel_discrete(rng, N, 3, 1e14), 1e14 / 2, 1e14 / 4),
        (lambda rng: g.noncentral_chi_square(rng, N, 1, 1e12), 1e12, 4e12),
    ],
)
def test_huge_parameters_lose_no_precision(rng, draw, mean, variance):
    assert_uniform(special.ndtr((draw(rng) - mean) / np.sqrt(variance)))


def test_log_poisson_is_smooth_across_its_change_of_formula():
    k = np.arange(9990.0, 10_010)
    np.testing.assert_allclose(np.diff(log_poisson(k, 9950.0)), np.log(9950 / k[1:]), atol=1e-10)


@pytest.mark.parametrize(("nu", "b"), [(-0.999, 0.01), (0, 2), (1, 2.8284), (40, 25), (-0.5, 90)])
def test_bessel_law(rng, nu, b):
    law = theory.bessel_law(nu, b)
    assert law.cdf(law.high) == pytest.approx(1, abs=1e-12)
    assert_discrete(rng, g.bessel_discrete(rng, N, nu, b), law.cdf)


def test_bessel_with_parameters_for_each_draw_has_the_known_mean(rng):
    nu, b = rng.uniform(-0.9, 5, N), rng.uniform(0.1, 30, N)
    mean = b / 2 * special.ive(nu + 1, b) / special.ive(nu, b)
    assert stats.ttest_1samp(g.bessel_discrete(rng, N, nu, b) - mean, 0).pvalue > 1e-4


def test_incomplete_gamma_with_parameters_for_each_draw(rng):
    nu, intensity = np.exp(rng.uniform(-2, 4, (2, N)))
    assert_discrete(
        rng,
        g.incomplete_gamma_discrete(rng, N, nu, intensity),
        lambda k: 1 - special.gammainc(nu + k + 1, intensity) / special.gammainc(nu, intensity),
    )


def test_parameters_of_zero(rng):
    assert not g.bessel_discrete(rng, 99, np.linspace(-0.99, 9, 99), 0).any()
    assert not g.incomplete_gamma_discrete(rng, 99, 0.5, 0).any()
    zeros = np.count_nonzero(g.noncentral_chi_square(rng, N, 0, 2) == 0)
    assert stats.binomtest(zeros, N, np.exp(-1)).pvalue > 1e-4


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_randomized_gamma_has_its_closed_form_density(rng, kind):
    density = theory.randomized_gamma_density(kind, 0.8, 1.5, intensity=6, a=7, b=0.5)
    assert integrate.quad(density, 0, 200)[0] == pytest.approx(1, abs=1e-8)
    params = {"a": 7, "b": 0.5} if kind == 2 else {"intensity": 6}
    y = np.linspace(1e-9, 60, 60_001)
    cdf = integrate.cumulative_trapezoid(density(y), y, initial=0)
    assert_uniform(np.interp(g.randomized_gamma(rng, N, kind, 0.8, 1.5, **params), y, cdf))


@pytest.mark.parametrize(
    ("method", "params", "cdf"),
    [
        (g.erlang, {"shape": 500, "rate": 2}, stats.gamma(500, scale=0.5).cdf),
        (g.chi_square, {"df": 33}, stats.chi2(33).cdf),
        (g.splitting, {}, lambda x: np.interp(x, [-1, 0, 2], [0, 0.2, 1])),
        (g.splitting, {"direction": "horizontal"}, lambda x: np.interp(x, [-1, 0, 2], [0, 0.2, 1])),
        (g.stratified_density, {}, lambda x: np.where(x < 1, x * x, 2 * x - 1) / 3),
        (g.stratified_density, {"density": lambda x: x > 1}, lambda x: x - 1),
        (g.order_statistic, {"rank": 2, "size": 9}, stats.beta(2, 8).cdf),
        (
            g.mixture,
            {"components": [stats.uniform(), g.arcsin_rejection], "weights": [1, 0]},
            lambda x: x,
        ),
        (
            g.mixture,
            {"components": [stats.powerlaw(k) for k in (1, 3, 5)], "weights": [1 / 3] * 3},
            lambda x: (x + x**3 + x**5) / 3,
        ),
    ],
)
def test_law(rng, method, params, cdf):
    assert_uniform(cdf(method(rng, N, **params)))


def test_a_wide_discrete_uniform_has_even_leading_and_low_digits(rng):
    k = g.discrete_uniform(rng, N, 0, 3 * 2**61 - 1)
    assert_uniform(k / (3 * 2**61))
    assert stats.chisquare(np.bincount(k % 48)).pvalue > 1e-4


def test_a_mixture_of_vectors(rng):
    parts = [g.unit_disc, lambda rng, n: g.uniform_sphere(rng, n, dim=2, radius=5)]
    far = np.hypot(*g.mixture(rng, N, parts, [0.9, 0.1]).T) > 1
    assert stats.binomtest(far.sum(), N, 0.1).pvalue > 1e-4


def test_cholesky_factors():
    blocks = np.array([[9.0, 0, 0], [0, 4, 2], [0, 2, 3]])
    np.testing.assert_allclose(
        cholesky_factor(blocks), [[3, 0, 0], [0, 2, 0], [0, 1, 2**0.5]], atol=1e-15
    )
    dense = np.array([[1, 0.5, 0.5], [0.5, 2, 0.3], [0.5, 0.3, 1.5]])
    np.testing.assert_allclose(cholesky_factor(dense), np.linalg.cholesky(dense))


GRID = np.linspace(0, 1, 40)
LOADINGS = np.random.default_rng(1).normal(size=(12, 4)) * np.logspace(-6, 6, 12)[:, None]


@pytest.mark.parametrize("method", [g.mvn_cholesky, g.mvn_conditional])
@pytest.mark.parametrize(
    "cov",
    [LOADINGS @ LOADINGS.T, np.exp(-np.square(GRID[:, None] - GRID)), np.diag([0.0, 2])],
    ids=["low_rank", "ill_conditioned", "constant_coordinate"],
)
def test_the_map_from_normals_reproduces_a_singular_covariance(method, cov):
    dim = len(cov)
    z = g.box_muller(g.LCG.lcg48(1), 200 * dim).reshape(200, dim)
    x = method(g.LCG.lcg48(1), 200, np.zeros(dim), cov)
    factor = np.linalg.lstsq(z, x)[0].T
    scale = np.sqrt(np.outer(np.diag(cov), np.diag(cov)))
    assert (np.abs(factor @ factor.T - cov) <= 1e-7 * scale).all()
