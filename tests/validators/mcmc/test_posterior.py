"""Simulation-based calibration, on a normal mean with one observation."""

import numpy as np
import pytest

import variatebench as vb
from variatebench._audit.mcmc_models import autoregression

SD = 0.5**0.5


def simulate(rng):
    theta = rng.normal()
    return theta, rng.normal(theta)


def log_likelihood(theta, y):
    return -((y - theta) ** 2) / 2


def exact(rng, y, n):
    return rng.normal(y / 2, SD, n)


def checked(sampler, model=simulate, n=16_000, **options):
    return vb.check(sampler, vb.Posterior(model, draws=31, **options), n=n, seeds=2).cases[0]


def test_the_exact_posterior_passes_and_its_ranks_are_pictured_with_a_band():
    case = checked(exact, log_likelihood=log_likelihood)
    assert case.verdict == "pass"
    plots = {plot.title: plot for check in case.checks for plot in check.exhibits}
    assert set(plots) == {"Ranks of θ", "Ranks of the log-likelihood"}
    band, curve = plots["Ranks of θ"].series
    assert np.all(np.less_equal(band.low, curve.y) & np.less_equal(curve.y, band.high))
    assert max(band.high) == pytest.approx(3.8 * 0.5 / 1000**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("sampler", "words"),
    [
        (lambda rng, y, n: rng.normal(y / 2, 0.5, n), "The posterior of θ is too narrow"),
        (lambda rng, y, n: rng.normal(y / 2, 1, n), "The posterior of θ is too wide"),
        (lambda rng, y, n: np.full(n, y / 2), "The posterior of θ is too narrow"),
        (lambda rng, y, n: exact(rng, y, n) - 0.2, "The posterior of θ lies too low"),
        (lambda rng, y, n: exact(rng, y, n) + 50, "The posterior of θ lies too high"),
        (lambda rng, y, n: rng.normal(size=n), "The data are ignored"),
        (lambda rng, y, n: y / 2 + SD * autoregression(rng, n, 0.9), "which distorts the ranks"),
        (lambda rng, y, n: exact(rng, y, n) * (np.nan if y > 3 else 1), "not all finite"),
    ],
)
@pytest.mark.parametrize("weigh", [None, log_likelihood])
def test_the_headline_is_the_cause(sampler, words, weigh):
    case = checked(sampler, log_likelihood=weigh)
    assert case.verdict == "fail"
    assert words in case.checks[0].message


def test_the_prior_does_not_pass_on_data_that_cannot_be_summarised():
    def as_text(rng):
        theta, y = simulate(rng)
        return theta, f"y={y}"

    case = checked(lambda rng, y, n: rng.normal(size=n), as_text)
    assert case.verdict == "inconclusive"
    assert "Give log_likelihood" in case.checks[0].message
    assert checked(lambda rng, y, n: exact(rng, float(y[2:]), n), as_text).verdict == "pass"


def test_a_matrix_of_parameters_may_hold_a_constant_and_be_rounded():
    def model(rng):
        theta, y = simulate(rng)
        return np.array([[theta, 0.1]]), (y, "a label")

    def sampler(rng, y, n, shift):
        draws = np.column_stack([exact(rng, y[0], n) + shift, np.full(n, 0.1)])
        return draws[:, None].astype(np.float32)

    assert checked(lambda rng, y, n: sampler(rng, y, n, 0), model).verdict == "pass"
    case = checked(lambda rng, y, n: sampler(rng, y, n, 1), model)
    assert "θ[0, 0] lies too high" in case.checks[0].message


def test_a_few_data_sets_can_fail_a_sampler_but_not_pass_it():
    case = checked(exact, n=640)
    assert case.verdict == "inconclusive"
    assert "100 data sets in all, not 40" in case.checks[0].message
    assert checked(lambda rng, y, n: exact(rng, y, n) + 5, n=640).verdict == "fail"


@pytest.mark.parametrize(
    ("sampler", "options", "words"),
    [
        (exact, {"model": lambda rng: rng.normal()}, "not a pair"),
        (exact, {"model": lambda rng: ({"mu": 0}, 1)}, "one array of numbers"),
        (exact, {"log_likelihood": lambda theta, y: np.zeros(2)}, "must return one number"),
        (lambda rng, y, n: rng.normal(size=(2, n)), {}, "returned shape (2, 31)"),
    ],
)
def test_a_wrong_setup_is_an_error_and_no_failure(sampler, options, words):
    case = checked(sampler, **options)
    assert case.verdict == "error"
    assert words in case.message


@pytest.mark.parametrize(
    ("weight", "shift", "scale", "words"),
    [(0, 0, 1, "The data are ignored"), (0.5, 1, SD, "too high"), (0.5, 0, 0.3, "too narrow")],
)
def test_mild_dependence_is_a_remark_and_not_the_cause(weight, shift, scale, words):
    case = checked(lambda rng, y, n: weight * y + shift + scale * autoregression(rng, n, 0.4))
    cause, remark = case.checks[0].message.split("Besides")
    assert words in cause and "thin it" in remark


def test_one_parameter_that_does_not_follow_the_data_needs_the_log_likelihood():
    def model(rng):
        theta, y = simulate(rng)
        return np.array([theta, rng.normal()]), y

    def sampler(rng, y, n):
        return np.column_stack([exact(rng, y, n), rng.normal(size=n)])

    case = checked(sampler, model)
    assert case.verdict == "inconclusive"
    assert "The draws of θ[1] do not seem to follow" in case.checks[0].message
    case = checked(sampler, model, log_likelihood=lambda theta, y: log_likelihood(theta[0], y))
    assert case.verdict == "pass"


def test_one_draw_cannot_tell_a_point_estimate_from_the_posterior():
    for draws, verdict in (1, "inconclusive"), (2, "fail"):
        claim = vb.Posterior(simulate, draws=draws)
        run = vb.check(lambda rng, y, n: np.full(n, y / 2), claim, n=1000, seeds=2)
        assert run.cases[0].verdict == verdict
