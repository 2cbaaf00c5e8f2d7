"""Simulators of paths on a grid, used as library functions."""

import numpy as np
import pytest
from scipy import special, stats

from variatebench import generators as g

TIMES = np.array([0, 0.1, 0.15, 1, 2.5])
COV = [[1, 0.5], [0.5, 2]]
CIR = {"reversion": 1, "level": 0.04, "volatility": 0.5, "start": 0.1}
ON_A_GRID = {
    "brownian_motion": {},
    "brownian_bridge": {},
    "correlated_brownian": {"cov": COV},
    "gbm": {},
    "correlated_gbm": {"cov": COV},
    "gaussian_process": {"mean": 0, "cov": np.minimum},
    "ito_gaussian": {},
    "fractional_brownian": {"hurst": 0.3},
    "ornstein_uhlenbeck": {},
    "squared_bessel": {"index": 0},
    "squared_bessel_absorbed": {"index": -1},
    "cir": CIR,
    "cev": {"elasticity": 0.5, "volatility": 1},
    "compound_poisson": {"rate": 2, "jumps": lambda rng, k: rng.random(k)},
    "gamma_process": {},
    "variance_gamma": {},
}


def rng():
    return np.random.default_rng(5)


def assert_mean(sample, expected):
    error = sample.std(axis=0) / len(sample) ** 0.5
    assert np.all(np.abs(sample.mean(axis=0) - expected) <= 4.5 * error + 1e-12)


@pytest.mark.parametrize("name", ON_A_GRID)
@pytest.mark.parametrize("times", [[0, 2], [0, 1, 2], TIMES])
@pytest.mark.parametrize("n", [0, 1, 3])
def test_any_number_of_paths_on_any_grid(name, times, n):
    paths = getattr(g, name)(rng(), n, times, **ON_A_GRID[name])
    assert paths.shape[:2] == (n, len(times))
    assert paths.dtype == float
    assert np.isfinite(paths).all()


@pytest.mark.parametrize("name", ON_A_GRID)
def test_bad_grids_and_counts_are_refused(name):
    with pytest.raises(ValueError, match="out of order"):
        getattr(g, name)(rng(), 2, [0, 2, 1], **ON_A_GRID[name])
    with pytest.raises(ValueError, match="n must be at least 0"):
        getattr(g, name)(rng(), -1, TIMES, **ON_A_GRID[name])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("brownian_motion", {"volatility": -1}, "volatility must not be negative"),
        ("gbm", {"start": 0}, "start must be positive"),
        ("correlated_brownian", {"cov": [[1, 2], [2, 1]]}, "positive semi-definite"),
        ("correlated_gbm", {"drift": [1, 2, 3]}, "drift must be one number or 2"),
        ("gaussian_process", {"cov": np.maximum}, "not a covariance.*positive semi-definite"),
        ("gaussian_process", {"cov": lambda s, t: s}, "not a covariance.*symmetric"),
        ("gaussian_process", {"cov": np.eye(5)}, "cov must be a function"),
        ("gaussian_process", {"mean": lambda t: np.where(t == 1, np.nan, 0)}, r"mean\(1\) = nan"),
        ("ito_gaussian", {"volatility": lambda t: t**-0.5}, "no finite integral from t = 0 to"),
        ("fractional_brownian", {"hurst": 1}, "hurst must lie strictly between"),
        ("fractional_brownian", {"method": "fft"}, "evenly spaced"),
        ("squared_bessel", {"index": -1}, "index must be above -1"),
        ("squared_bessel_absorbed", {"index": 0}, "index must be negative"),
        ("cir", {"level": -1}, "level must not be negative"),
        ("compound_poisson", {"jumps": lambda rng, k: 1.0}, "shape of jumps"),
        ("compound_poisson", {"rate": 1e15}, "too many for memory"),
        ("variance_gamma", {"spot": 1, "drift": 2}, "for the price to have a mean"),
        ("variance_gamma", {"rate": 0.05}, "spot must be given"),
    ],
)
def test_bad_parameters_are_named(name, change, message):
    with pytest.raises(ValueError, match=message):
        getattr(g, name)(rng(), 2, TIMES, **ON_A_GRID[name] | change)


def test_quadratic_variation_has_the_stated_mean_and_variance():
    h = np.diff(TIMES)

    def variation(drift):
        return (
            np.diff(g.brownian_motion(rng(), 50_000, TIMES, drift=drift, volatility=2)) ** 2
        ).sum(1)

    assert_mean(variation(3), 4 * 2.5 + 9 * h @ h)
    assert_mean((variation(0) - 10) ** 2, 2 * 16 * h @ h)


def test_more_dyadic_levels_refine_the_same_paths():
    coarse, fine = (g.brownian_dyadic(rng(), 3, levels, horizon=2) for levels in (2, 5))
    assert np.array_equal(fine[:, ::8], coarse)


def test_refining_keeps_each_given_path():
    known = g.brownian_motion(rng(), 4, TIMES, drift=1)
    times = np.union1d(TIMES, np.linspace(0, 2.5, 50))
    paths = g.brownian_refine(rng(), 4, times, TIMES, known)
    assert np.array_equal(paths[:, np.isin(times, TIMES)], known)


def test_one_new_point_has_the_law_of_a_bridge():
    middle = g.brownian_refine(rng(), 20_000, [4], [3, 7], [1, 9], volatility=2)[:, 0]
    assert stats.kstest(middle, stats.norm(3, 2 * 0.75**0.5).cdf).pvalue > 1e-3


def test_refining_refuses_what_does_not_fit_the_known_path():
    with pytest.raises(ValueError, match="lie within known_times, from 0 to 1"):
        g.brownian_refine(rng(), 2, [0.5, 2], [0, 1], [0, 0])
    with pytest.raises(ValueError, match="shape of known"):
        g.brownian_refine(rng(), 2, [0.5], [0, 1], np.zeros((3, 2)))


def test_each_correlated_price_grows_at_its_own_drift():
    prices = g.correlated_gbm(
        rng(), 50_000, TIMES, np.divide(COV, 20), drift=[0.1, -0.4], start=[2, 5]
    )
    assert_mean(prices, [2, 5] * np.exp(np.outer(TIMES, [0.1, -0.4])))


def test_a_singular_covariance_gets_no_jitter_and_a_tiny_variance_is_kept():
    cov = [[1e-30, 0, 0], [0, 1, 2], [0, 2, 4]]
    x = g.correlated_brownian(rng(), 5000, [0, 1], cov)[:, 1]
    assert np.allclose(x[:, 2], 2 * x[:, 1], rtol=1e-14, atol=0)
    assert_mean(x**2 / np.diag(cov), 1)


def test_a_smooth_kernel_on_a_fine_grid_can_be_factored():
    times = np.linspace(-1, 1, 200)
    x = g.gaussian_process(rng(), 5000, times, 0, lambda s, t: np.exp(-((s - t) ** 2)))
    assert_mean(x * x[:, :1], np.exp(-((times + 1) ** 2)))


def test_functions_of_scalars_will_do():
    plain = g.gaussian_process(rng(), 2, TIMES, lambda t: max(t, 1), min)
    assert np.array_equal(
        plain, g.gaussian_process(rng(), 2, TIMES, lambda t: np.maximum(t, 1), np.minimum)
    )


def test_a_drift_that_cancels_or_is_singular_is_integrated():
    times = [0, 2 * np.pi]
    assert g.ito_gaussian(rng(), 1, times, drift=np.sin, volatility=0)[0, 1] == pytest.approx(0)
    assert g.ito_gaussian(rng(), 1, [0, 4], drift=lambda t: t**-0.5, volatility=0)[
        0, 1
    ] == pytest.approx(4)


@pytest.mark.parametrize("method", ["fft", "cholesky"])
@pytest.mark.parametrize("hurst", [0.001, 0.5, 0.999])
@pytest.mark.parametrize("steps", [1, 13])
def test_fractional_covariance_by_both_methods(method, hurst, steps):
    t = np.linspace(0, 3, steps + 1)
    x = g.fractional_brownian(rng(), 20_001, t, hurst, volatility=2, method=method)
    p = 2 * hurst
    assert_mean(x * x[:, -1:], 2 * (t**p + 3**p - (3 - t) ** p))
    assert_mean(x[:-1:2, -1] * x[1::2, -1], 0)


def test_without_reversion_ornstein_uhlenbeck_is_brownian():
    x = g.ornstein_uhlenbeck(rng(), 20_000, TIMES, reversion=0, level=9, volatility=2)
    assert_mean(x**2, 4 * TIMES)


def test_absorption_has_the_incomplete_gamma_probability_and_matches_the_hitting_time():
    paths = g.squared_bessel_absorbed(rng(), 50_000, TIMES, -0.8, start=0.3)
    hits = g.squared_bessel_absorbed(rng(), 50_000, TIMES, -0.8, start=0.3, hitting_time=True)
    assert_mean(paths[:, 1:] == 0, special.gammaincc(0.8, 0.3 / (2 * TIMES[1:])))
    assert np.array_equal(paths == 0, hits[:, None] <= TIMES)


def test_a_step_too_small_for_a_poisson_count_keeps_its_variance():
    x = g.squared_bessel(rng(), 20_000, [0, 1e-20], 0.5)[:, 1]
    assert_mean((x - 1) ** 2 / 4e-20, 1)


def test_cir_reaches_its_stationary_law_in_one_long_step():
    x = g.cir(rng(), 20_000, [0, 1e6], **CIR)[:, 1]
    assert stats.kstest(x, stats.gamma(0.32, scale=0.125).cdf).pvalue > 1e-3


@pytest.mark.parametrize("elasticity", [0, 0.7, 1, 1 - 1e-6, 1.3])
def test_cev_agrees_with_a_fine_euler_scheme(elasticity):
    def diffusion(t, s):
        return 0.4 * np.abs(s) ** elasticity * (s > 0)

    dw = np.random.default_rng(6).normal(0, 0.1, (10_000, 100))
    reference = g.euler(dw, 0.01, lambda t, s: 0.2 * s, diffusion, 2)
    exact = g.cev(
        rng(), 10_000, [0, 0.3, 1], elasticity=elasticity, volatility=0.4, drift=0.2, start=2
    )
    assert stats.ks_2samp(exact[:, -1], reference).pvalue > 1e-3


def test_variance_gamma_has_its_characteristic_function():
    x = g.variance_gamma(rng(), 50_000, TIMES, drift=-0.3, volatility=0.5, variance_rate=0.7)
    for u in (0.5, 3):
        expected = (1 + 0.3j * u * 0.7 + 0.25 * 0.7 * u**2 / 2) ** (-TIMES / 0.7)
        assert_mean(np.cos(u * x), expected.real)
        assert_mean(np.sin(u * x), expected.imag)
