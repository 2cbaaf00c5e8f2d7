"""The estimators' reference values, their use on other integrands, and the mergeable result."""

import math
import pickle
import statistics
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from variatebench import generators as g
from variatebench.generators._estimators.strata import Strata
from variatebench.generators._registry import CATALOGUE
from variatebench.validators._data.errors import UsageError

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)
Result = g.MonteCarloResult
CASES = {case.name: case for case in CATALOGUE if case.family == "estimators"}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def stratum_counts(integrand, edges, points, allocation):
    return Strata.of(integrand, edges, None).counts(points, allocation)


def claim_of(name):
    return CASES[name].build_claims()[0]


def assert_estimates(values, truth):
    low, high = Result.of(values).interval(1 - 1e-5)
    assert low < truth < high


@pytest.mark.parametrize(
    ("name", "value", "variance"),
    [
        ("hit_or_miss[pi]", np.pi, np.pi * (4 - np.pi)),
        ("sample_mean[cube]", 1 / 4, 9 / 112),
        ("sample_mean[quadratic]", 38 / 3, 1516 / 45),
        ("sample_mean[double_integral]", 1, 14 / 15),
        ("importance_sampling[sine_uniform]", 1, 0.23370),
        ("importance_sampling[sine_linear]", 1, 0.016741),
        ("stratified_sampling[proportional]", np.e - 1, 0.006493),
    ],
)
def test_reference_values(name, value, variance):
    assert claim_of(name).value == pytest.approx(value, rel=1e-12)
    assert claim_of(name).variance == pytest.approx(variance, rel=5e-5)


def test_ten_direct_points_have_the_variance_that_strata_are_compared_with():
    assert claim_of("stratified_sampling[optimal]").baseline == pytest.approx(0.024204, abs=5e-7)


@pytest.mark.parametrize(
    ("dim", "coefficient", "factor"), [(1, 1.690, 61.43), (5, 14.73, 6.06), (10, 220.71, 3.06)]
)
def test_control_variate_table(rng, dim, coefficient, factor):
    name = f"control_variate[dim={dim}]"
    params, claim = CASES[name].params, claim_of(name)
    assert params["coefficient"] == pytest.approx(coefficient, abs=0.005)
    assert claim.baseline / claim.variance == pytest.approx(factor, abs=0.005)
    found = g.control_coefficient(rng, 50_000, params["integrand"], params["control"], 0, [1] * dim)
    assert found == pytest.approx(coefficient, rel=0.05)


@pytest.mark.parametrize("name", CASES)
def test_each_case_has_the_claimed_mean_and_variance(rng, name):
    case, claim = CASES[name], claim_of(name)
    values = case.function(rng, 40_000, **case.params)
    assert_estimates(values, claim.value)
    if claim.variance is not None:  # it depends on an estimated coefficient
        assert_estimates((values - claim.value) ** 2, claim.variance)


@pytest.mark.parametrize(
    ("estimator", "params", "truth"),
    [
        (g.hit_or_miss, {"inside": lambda x, y: y < x * x, "low": 0, "high": (3, 9)}, 9),
        (g.sample_mean, {"integrand": math.sin, "high": math.pi}, 2),
        (g.sample_mean, {"integrand": lambda x, y: max(x, y), "high": (1, 1)}, 2 / 3),
        (g.importance_sampling, {"integrand": stats.norm.pdf, "proposal": stats.cauchy()}, 1),
        (g.change_of_measure, {"function": np.exp, "law": stats.Normal(), "scale": 2}, np.e**0.5),
        (
            g.change_of_measure,
            {"function": lambda x: x * (x > 20), "law": stats.expon(), "shift": 20},
            21 * np.exp(-20),
        ),
        (g.antithetic, {"integrand": lambda x, y: x * y, "low": (1, 0), "high": (3, 1)}, 2),
        (g.stratified_sampling, {"integrand": np.log, "allocation": (7, 2)}, -1),
        (
            g.conditional_sampling,
            {"x": 2.5, "term": stats.bernoulli(0.5), "count": stats.poisson(3)},
            stats.poisson(1.5).cdf(2),
        ),
    ],
)
def test_a_users_own_problem(rng, estimator, params, truth):
    assert_estimates(estimator(rng, 10_000, **params), truth)


def test_the_pilot_finds_a_coefficient_that_reduces_the_variance(rng):
    values = g.control_variate(rng, 10_000, np.exp, lambda x: x, 4, low=1, high=3)
    assert_estimates(values, np.e**3 - np.e)
    assert values.var() < g.sample_mean(rng, 10_000, np.exp, 1, 3).var() / 10


@seeded
@given(st.lists(st.floats(0.01, 1), min_size=2, max_size=6), st.integers(6, 200))
def test_no_point_can_move_to_a_stratum_where_it_helps_more(widths, points):
    counts = stratum_counts(np.exp, np.cumsum([0, *widths]), points, "proportional")
    assert counts.sum() == points
    gain = np.square(widths) / counts / (counts + 1)
    loss = (np.square(widths) / counts)[counts > 1] / (counts[counts > 1] - 1)
    assert gain.max() <= loss.min(initial=np.inf) * (1 + 1e-9)


def test_optimal_allocation_follows_the_spread():
    assert stratum_counts(np.exp, np.array([0, 0.5, 1]), 10, "optimal").tolist() == [4, 6]


@seeded
@given(st.lists(st.lists(st.floats(-1e150, 1e150), max_size=8), min_size=1, max_size=5))
def test_partial_results_merge_exactly_in_any_order(parts):
    values = [value for part in parts for value in part]
    whole = Result.of(values)
    assert sum(map(Result.of, parts)) == sum(map(Result.of, parts[::-1])) == whole
    assert whole.total == sum(map(Fraction, values))
    assert whole.squares == sum(Fraction(value) ** 2 for value in values)


def test_long_runs_of_full_mantissas_are_summed_exactly():
    value = -np.nextafter(2, 0)
    result = Result.of(np.full(100_000, value))
    assert result == Result(100_000, 100_000 * Fraction(value), 100_000 * Fraction(value) ** 2)
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_variance_keeps_its_digits_beside_a_large_mean(rng):
    values = 1e12 + rng.random(100)
    assert Result.of(values).variance == pytest.approx(statistics.variance(values), rel=1e-15)


def test_the_interval_is_students(rng):
    values = rng.normal(size=12)
    expected = stats.ttest_1samp(values, 0).confidence_interval(0.9)
    assert Result.of(values).interval(0.9) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda rng: Result.of([1, np.nan]), r"values\[1\] must be a finite number"),
        (lambda rng: Result.of([[1.0]]), "values must be a vector"),
        (lambda rng: Result().estimate, "at least 1 for an estimate"),
        (lambda rng: Result.of([1]).interval(), "at least 2 for a variance"),
        (lambda rng: Result.of([1, 2]).interval(95), "confidence must lie strictly between"),
        (lambda rng: g.sample_mean(rng, 9, np.exp, 1, 0), "high must be above low = 1"),
        (lambda rng: g.sample_mean(rng, 9, np.exp, 0, np.inf), "high must be a vector of finite"),
        (lambda rng: g.sample_mean(rng, 9, lambda x: x * np.inf), "integrand must be finite"),
        (lambda rng: g.sample_mean(rng, 9, lambda x: (x, x)), "one number for each point"),
        (lambda rng: g.sample_mean(rng, 9, lambda x: x, 0, (1, 1)), "integrand must take 2"),
        (lambda rng: g.sample_mean(rng, 9, np.exp, 0, (1, 1)), "integrand must take 2"),
        (lambda rng: g.importance_sampling(rng, 9, np.exp, "norm"), "proposal must be a scipy"),
        (lambda rng: g.change_of_measure(rng, 9, np.exp, stats.expon(), 1), "must be 0 outside"),
        (lambda rng: g.conditional_sampling(rng, 9, 1, stats.norm(), stats.expon()), "each count"),
        (lambda rng: g.stratified_sampling(rng, 9, np.exp, points=1), "points must be at least 2"),
        (lambda rng: g.stratified_sampling(rng, 9, np.exp, allocation=[0, 3]), r"allocation\[0\]"),
    ],
)
def test_bad_parameters_are_named(rng, call, message):
    with pytest.raises(UsageError, match=message):
        call(rng)
