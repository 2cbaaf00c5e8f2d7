"""Narrow features, far tails, extreme scales, and formulas next to their special cases."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import variatebench as vb
from variatebench import generators as g
from variatebench.generators._processes.hedging_claims import pnl_variance

seeded = settings(max_examples=8, deadline=None, derandomize=True, database=None)


def rng():
    return np.random.default_rng(18)


def fits(x, cdf):
    return stats.kstest(x, cdf).pvalue > 1e-5


def integral(drift, times=(0, 1), **more):
    return g.ito_gaussian(rng(), 1, times, drift=drift, volatility=0, **more)[0, -1]


@seeded
@given(st.floats(0, 0.999), st.floats(-6, 6), st.floats(1e-3, 1e4))
def test_a_box_of_a_thousandth_of_a_step_is_integrated(place, decade, height):
    t = 10**decade

    def box(s):
        return 1 + height * ((place * t < s) & (s < (place + 1e-3) * t))

    assert integral(box, (0, t)) == pytest.approx(t * (1 + height / 1000), rel=1e-7)


def test_a_busy_week_counts_in_the_variance():
    week = {"volatility": lambda t: 3.0 if 0.3 < t < 0.3 + 1 / 52 else 0.2}
    ratio = g.ito_gaussian(rng(), 3, [0, 1], **week) / g.ito_gaussian(rng(), 3, [0, 1])[:, 1:]
    assert ratio[:, 1] ** 2 == pytest.approx(0.04 + 8.96 / 52)


def test_breaks_reveal_a_narrower_feature():
    def spike(t):
        return 1e9 * (0.4 < t < 0.4 + 1e-9)

    assert integral(spike, (0, 0.2, 1), breaks=[7, 0.4 + 1e-9, 0.4]) == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize(
    ("drift", "value"),
    [
        (lambda t: t**-0.9, 10),
        (lambda t: (1 - t) ** -0.7, 1 / 0.3),
        (lambda t: abs(t - 0.5) ** -0.5, 8**0.5),
        (lambda t: abs(t - 0.3) ** -0.25, (0.3**0.75 + 0.7**0.75) / 0.75),
        (math.log, -1),
        (lambda t: np.sin(2000 * t), (1 - np.cos(2000)) / 2000),
    ],
)
def test_poles_and_waves_are_integrated(drift, value):
    assert integral(drift) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize("power", [1, 1.5, 2])
def test_a_divergent_integral_is_refused(power):
    with pytest.raises(ValueError, match="no finite integral"):
        integral(lambda t: t**-power)


@seeded
@given(st.floats(0, 9.99))
def test_a_narrow_peak_of_a_density_gets_its_mass(place):
    def peak(x):
        return (place < x) & (x < place + 0.01)

    x = g.stratified_density(rng(), 4000, lambda x: 1 + 2000.0 * peak(x), (0, 10, 20))
    assert peak(x).mean() == pytest.approx(0.5, abs=0.04)


def test_a_stratum_far_wider_than_its_mass_is_split():
    assert fits(g.stratified_density(rng(), 20_000, lambda x: np.exp(-x), (0, 1, 1e5)), "expon")


@pytest.mark.parametrize("gap", [2**-53, -(2**-52), 1e-13, -1e-9, 4e-8, 6e-8, -6e-8, 1e-5])
def test_cev_meets_gbm(gap):
    model = {"elasticity": 1 - gap, "volatility": 0.4, "drift": 0.1, "start": 100}
    ends = g.cev(rng(), 20_000, [0, 0.5, 2], **model)[:, -1]
    assert fits(ends, stats.lognorm(0.4 * 2**0.5, scale=100 * np.exp(0.04)).cdf)


class Blunt(stats.rv_continuous):
    """An exponential law whose tail is 1 - cdf."""

    def _pdf(self, x):
        return np.exp(-x)

    def _cdf(self, x):
        return 1 - np.exp(-x)


def beyond(law, low):
    return lambda x: -np.expm1(law.logsf(x) - law.logsf(low))


@pytest.mark.parametrize(
    ("law", "low", "high", "cdf"),
    [
        (stats.f(5, 40), 60, np.inf, beyond(stats.f(5, 40), 60)),
        (stats.f(5, 40), 1e6, np.inf, beyond(stats.f(5, 40), 1e6)),
        (stats.t(3), -np.inf, -1e60, lambda x: (-1e60 / x) ** 3),
        (stats.norm(), 100, np.inf, beyond(stats.norm(), 100)),
        (stats.Normal(), -np.inf, -60, stats.truncnorm(-np.inf, -60).cdf),
        (stats.norm(), 0, 1e-17, stats.uniform(0, 1e-17).cdf),
        (stats.gamma(2), 2000, np.inf, lambda x: 1 - (1 + x) / 2001 * np.exp(2000 - x)),
        (Blunt(a=0)(), 35, np.inf, stats.expon(35).cdf),
    ],
)
def test_far_tails_have_their_law(law, low, high, cdf):
    x = g.truncated(rng(), 5000, law, low, high)
    assert low <= x.min() and x.max() <= high and np.isfinite(x).all()
    assert fits(x, cdf)


@pytest.mark.parametrize(
    ("law", "low", "high"),
    [
        (stats.poisson(3), 22, np.inf),
        (stats.poisson(3), 400.5, np.inf),
        (stats.poisson(200), -np.inf, 60),
        (stats.binom(5000, 0.5), -np.inf, 1000),
        (stats.nbinom(3, 0.4), 150, 153),
    ],
)
def test_far_tails_of_counts_have_their_masses(law, low, high):
    k = np.arange(2000)
    masses = special.softmax(np.where((low < k) & (k <= high), law.logpmf(k), -np.inf))
    x = g.truncated(rng(), 20_000, law, low, high)
    assert (x % 1 == 0).all()
    shares = np.bincount(x.astype(int), minlength=k.size) / x.size
    assert (np.abs(shares - masses) <= 5 * np.sqrt(masses / x.size) + (masses > 0) / x.size).all()


def test_a_far_quantile_takes_few_values_of_the_cdf():
    law, asked = stats.f(4, 6), []
    sf = law.sf
    law.sf = lambda x: asked.append(np.size(x)) or sf(x)
    x = g.order_statistic(rng(), 20_000, 10**9, 10**9, law)
    assert sum(asked) < 8 * len(x)
    assert fits(10**9 * sf(x), "expon")


def test_the_largest_of_very_many_has_its_law():
    law, size = stats.f(5, 40), 10**18
    x = g.order_statistic(rng(), 5000, size, size, law)
    assert fits(size * law.sf(x), "expon")


def test_tiny_degrees_of_freedom_overflow_only_as_their_laws_do():
    largest = np.log(np.finfo(float).max)
    # P(|t| > x) tends to (df / x²)^(df/2) / (df/2 B(df/2, 1/2)).
    share = np.exp(0.005 * (np.log(0.01) - 2 * largest) - special.betaln(0.005, 0.5)) / 0.005
    assert np.isinf(g.student_t(rng(), 200_000, 0.01)).mean() == pytest.approx(share, rel=0.35)
    f = g.fisher_f(rng(), 100_000, 0.01, 0.01)
    assert not np.isnan(f).any()
    assert (f > 1e100).mean() == pytest.approx(stats.f(0.01, 0.01).sf(1e100), abs=0.006)
    assert np.isinf(f).mean() == pytest.approx(np.exp(-0.005 * largest) / 2, rel=0.15)


def test_a_scale_brings_a_power_back_into_range():
    x = g.power(rng(), 20_000, 0.002, scale=1e300)
    assert (x < 1e-100).mean() == pytest.approx(10**-0.8, abs=0.015)
    x = g.weibull(rng(), 20_000, 0.001, scale=1e-300)
    assert (x > 1e100).mean() - np.isinf(x).mean() == pytest.approx(0.0638, abs=0.01)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_steps_and_paths_scale(scale):
    x = g.splitting(rng(), 9, (0, scale, 2 * scale), (scale, 3 * scale))
    assert x / scale == pytest.approx(g.splitting(rng(), 9, (0, 1, 2), (1, 3)))
    paths = g.fractional_brownian(rng(), 4000, [0, scale / 3, scale], 0.9)
    assert (paths[:, -1] / scale**0.9).std() == pytest.approx(1, abs=0.05)


@seeded
@given(st.integers(-1000, 1000))
def test_estimates_scale_exactly(exponent):
    scale, values = 2.0**exponent, rng().normal(3, 1, 50)
    plain, scaled = (g.MonteCarloResult.of(values * factor) for factor in (1, scale))
    assert scaled.interval() == pytest.approx(np.multiply(plain.interval(), scale), abs=0)
    assert scaled.variance == pytest.approx(plain.variance * scale * scale, abs=1e-320)

    def grown(x):
        return scale * np.exp(x)

    assert g.control_coefficient(rng(), 99, grown, lambda x: scale * x) == pytest.approx(
        g.control_coefficient(rng(), 99, np.exp, lambda x: x)
    )
    strata = [g.stratified_sampling(rng(), 2, f, allocation="optimal") for f in (np.exp, grown)]
    assert strata[1] == pytest.approx(strata[0] * scale, abs=0)


@seeded
@given(st.integers(0, 140), st.floats(1.001, 1e3))
def test_a_covariance_is_judged_by_its_correlation_at_any_scales(decades, wrong):
    a, b = 10.0**decades, 10.0**-decades
    with pytest.raises(ValueError, match="means a correlation"):
        g.mvn_cholesky(rng(), 1, [0, 0], [[a, wrong], [wrong, b]])
    x = g.mvn_cholesky(rng(), 4000, [0, 0], [[a, 0.6], [0.6, b]]) / np.sqrt([a, b])
    assert np.cov(x.T) == pytest.approx(np.array([[1, 0.6], [0.6, 1]]), abs=0.1)


def test_a_row_of_rounding_errors_does_not_spread_to_the_others():
    x = g.mvn_cholesky(rng(), 4000, [0, 0], [[1e-20, 1e-15], [1e-15, 1]])
    assert x[:, 1].std() == pytest.approx(1, abs=0.05)
    for variance in (0, -1e-17, 1e-17):
        cov = [[variance, 1e-16, 0], [0, 1, 0.5], [0, 0.5, 1]]
        assert np.abs(g.mvn_conditional(rng(), 9, [0] * 3, cov)[:, 0]).max() < 1e-7


@pytest.mark.parametrize("scheme", [g.euler, g.milstein, g.three_point_euler, g.richardson])
def test_each_path_may_have_its_own_start(scheme):
    dw, starts = rng().normal(0, 0.1, (3, 4)), np.array([1.0, 2, 5])
    equation = 0.01, lambda t, x: t - x, lambda t, x: np.sqrt(x)
    alone = [scheme(dw[[i]], *equation, starts[i])[0] for i in range(3)]
    assert scheme(dw, *equation, starts) == pytest.approx(np.array(alone))
    assert scheme(dw, *equation, starts[:, None])[:, 0] == pytest.approx(np.array(alone))


@pytest.mark.parametrize(
    "drift",
    [lambda t, x: x[:, ::-1], lambda t, x: x[..., ::-1], lambda t, x: x @ np.eye(2), [1, 2]],
)
def test_a_system_with_as_many_paths_as_coordinates_stays_a_system(drift):
    dw = rng().normal(0, 0.1, (3, 4))
    assert np.array_equal(
        g.euler(dw[:2], 1, drift, 1, [1, 1]), g.euler(dw, 1, drift, 1, [1, 1])[:2]
    )


def test_the_variance_of_a_fine_hedge_is_that_of_kamal_and_derman():
    vega = 100 * stats.norm.pdf(0.15 * 0.5**0.5) * 0.5**0.5
    variance = pnl_variance(0.3, 0.3, 100, 100, np.linspace(0, 0.5, 501))
    assert variance == pytest.approx(np.pi / 4 * (0.3 * vega) ** 2 / 500, rel=0.04)


def test_a_heavy_tail_on_the_integers_is_inverted_where_no_table_fits():
    x = g.truncated(np.random.default_rng(0), 40, stats.zipf(3), low=3000)
    assert x.min() > 3000
    assert stats.kstest(x / 3000, stats.pareto(2).cdf).pvalue > 1e-3


def test_masses_that_scipy_loses_far_out_count_as_none():
    law = stats.skellam(3, 3)
    x = g.truncated(np.random.default_rng(0), 4000, law, low=25)
    share = law.pmf(26) / law.pmf(np.arange(26, 80)).sum()
    assert stats.binomtest(int((x == 26).sum()), x.size, share).pvalue > 1e-3


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.9])
def test_a_tiny_step_of_fractional_motion_keeps_its_law(hurst):
    times = np.array([0, 0.5, 0.5 + 1e-10, 1, 1 + 1e-9])
    paths = g.fractional_brownian(np.random.default_rng(0), 40_000, times, hurst)
    assert np.diff(paths).std(axis=0) == pytest.approx(np.diff(times) ** hurst, rel=0.02)
    assert paths[:, 1:].std(axis=0) == pytest.approx(times[1:] ** hurst, rel=0.02)


def test_milstein_differentiates_beside_the_end_of_a_domain():
    dw, root = np.array([[0.3], [0.1]]), lambda t, x: np.sqrt(x)
    exact = g.milstein(dw, 0.1, 0, root, 1e-10, derivative=lambda t, x: 0.5 / np.sqrt(x))
    assert g.milstein(dw, 0.1, 0, root, 1e-10) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_ito_gaussian_takes_a_volatility_whose_square_is_no_double(scale):
    scaled, plain = (
        g.ito_gaussian(np.random.default_rng(0), 5, [0, 1, 3], volatility=v) for v in (scale, 1)
    )
    assert scaled / scale == pytest.approx(plain)


def test_gbm_grows_by_a_factor_that_is_no_double():
    paths = g.gbm(np.random.default_rng(0), 1, [0, 1], drift=800, volatility=0, start=1e-300)
    assert np.log(paths[0]) == pytest.approx(np.log(1e-300) + np.array([0, 800]))


def test_a_light_proposal_in_the_plane_is_refused_with_the_place():
    with pytest.raises(vb.UsageError, match=r"must be bounded.* at x = "):
        g.rejection(
            np.random.default_rng(0),
            10,
            lambda x, y: (1 + x * x + y * y) ** -2,
            [stats.norm(), stats.norm()],
        )


def test_covariances_whose_product_underflows_are_judged():
    params = {"times": np.array([0, 1, 3, 4]) * 1e-120, "hurst": 0.7}
    run = vb.check(g.fractional_brownian, params=params, n=2000, seeds=2)
    assert run.verdict == "pass"


@pytest.mark.parametrize("size", [10**5, 10**6, 10**9])
def test_a_maximum_keeps_the_digits_that_its_laws_isf_loses(size):
    lossy, exact = (
        law.sf(g.order_statistic(rng(), 5000, size, size, law))
        for law in (stats.f(4, 6), stats.expon())
    )
    assert lossy == pytest.approx(exact, rel=2e-12, abs=0)
