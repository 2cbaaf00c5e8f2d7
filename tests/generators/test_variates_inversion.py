"""Inversion and table methods, fed chosen uniforms so that each value can be predicted."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from variatebench import generators as g

seeded = settings(max_examples=50, derandomize=True, deadline=None, database=None)
LEVELS = (np.arange(5000) + 0.37) / 5000
counts = st.lists(st.integers(0, 20), min_size=1, max_size=40).filter(any)


class Given:
    """Hands out the given uniforms in order."""

    def __init__(self, u):
        self.rest = np.asarray(u, dtype=float)

    def random(self, size):
        drawn, self.rest = self.rest[:size], self.rest[size:]
        return drawn


def at(u, method, *args, **params):
    return method(Given(u), len(u), *args, **params)


@pytest.mark.parametrize(
    ("method", "params", "law"),
    [
        (g.uniform_interval, {"low": -2, "high": 5}, stats.uniform(-2, 7)),
        (g.exponential, {"rate": 4}, stats.expon(scale=0.25)),
        (g.power, {"exponent": 0.3, "scale": 2}, stats.powerlaw(0.3, scale=2)),
        (g.weibull, {"shape": 0.7, "scale": 3}, stats.weibull_min(0.7, scale=3)),
        (g.rayleigh, {"scale": 2}, stats.rayleigh(scale=2)),
        (g.triangular, {"low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        (g.triangular, {}, stats.triang(0.5)),
        (g.bernoulli, {"p": 0.2}, stats.bernoulli(0.2)),
        (g.discrete_uniform, {"low": -2, "high": 4}, stats.randint(-2, 5)),
        (g.geometric, {"p": 0.03}, stats.geom(0.03)),
        (g.truncated, {"law": stats.norm(), "low": 30}, stats.truncnorm(30, np.inf)),
        (g.truncated, {"law": stats.Normal(), "low": 0.5, "high": 1.5}, stats.truncnorm(0.5, 1.5)),
        (g.truncated, {"law": stats.geom(0.1), "low": 20.5}, stats.geom(0.1, loc=20)),
        (g.numerical_inversion, {"cdf": stats.norm(1e6, 3).cdf}, stats.norm(1e6, 3)),
        (g.numerical_inversion, {"cdf": np.sqrt, "low": 0, "high": 1}, stats.powerlaw(0.5)),
        (g.numerical_inversion, {"cdf": lambda x: 1 - math.exp(-x), "low": 0}, stats.expon()),
        (g.generalized_inverse, {"cdf": stats.poisson(7).cdf}, stats.poisson(7)),
        (g.binary_search, {"weights": stats.dlaplace(0.2)}, stats.dlaplace(0.2)),
    ],
)
def test_inversion_gives_scipys_quantiles(method, params, law):
    np.testing.assert_allclose(at(LEVELS, method, **params), law.ppf(LEVELS), rtol=1e-9)


@pytest.mark.parametrize("start", ["zero", "mode"])
@pytest.mark.parametrize("mean", [1e-3, 1, 3.5, 800, 123_456.7])
def test_poisson_search_is_right_where_the_first_mass_underflows(mean, start):
    u = np.concatenate([LEVELS[::20], [1e-9, 1 - 1e-9]])
    np.testing.assert_array_equal(
        at(u, g.poisson_inversion, mean, start), stats.poisson.ppf(u, mean)
    )


def test_laws_with_one_point():
    rng = np.random.default_rng(0)
    assert not g.poisson_inversion(rng, 50, 0).any()
    assert not g.bernoulli(rng, 50, 0).any()
    assert (g.geometric(rng, 50, 1) == 1).all()


def test_numerical_inversion_solves_the_polynomial_cdf():
    def cdf(x):
        return x**5 * (1 + x) ** 3 / 8

    u = np.append(LEVELS, [1e-16, 1 - 1e-16])
    np.testing.assert_allclose(cdf(at(u, g.numerical_inversion, cdf, 0, 1)), u, rtol=1e-14)


@pytest.mark.parametrize("copies", [1, 1000])
def test_generalized_inverse_hits_atoms_and_takes_the_left_end_of_a_flat_part(copies):
    def cdf(x):
        return np.clip(x, 0, 0.25) + 0.5 * (x >= np.pi) + np.clip(x - 4, 0, 0.25)

    x = at([0.125, 0.25, 0.2500001, 0.75, 0.875] * copies, g.generalized_inverse, cdf)
    assert x.tolist() == [0.125, 0.25, np.pi, np.pi, 4.125] * copies


def test_generalized_inverse_is_the_least_double_that_reaches_the_level():
    def cdf(x):
        return (np.clip(x, 0, 1) ** 2 + (x >= 0.3)) / 2

    x = at(LEVELS, g.generalized_inverse, cdf, 0, 1)
    assert (cdf(x) >= LEVELS).all()
    assert (cdf(np.nextafter(x, -1)) < LEVELS).all()


def test_alias_tables_of_the_four_point_law():
    table = g.AliasTable([0.1, 0.2, 0.3, 0.4], values=[1, 2, 3, 4])
    assert table.values[table.aliases].tolist() == [4, 3, 3, 4]
    np.testing.assert_allclose(table.thresholds, [0.4, 0.8, 1, 1])


@seeded
@given(st.lists(st.floats(0, 1), min_size=1, max_size=60).filter(lambda w: sum(w) > 1e-6))
def test_alias_tables_give_back_the_weights(raw):
    weights = np.divide(raw, sum(raw))
    table = g.AliasTable(weights)
    mass = table.thresholds + np.bincount(table.aliases, 1 - table.thresholds, len(raw))
    np.testing.assert_allclose(mass / len(raw), weights, atol=1e-14)
    assert not mass[weights == 0].any()


@seeded
@given(counts)
def test_every_search_gives_each_value_its_share_of_an_even_grid(tally):
    size, weights = sum(tally) * len(tally), np.divide(tally, sum(tally))
    u = (np.arange(size) + 0.5) / size
    expected = np.repeat(np.arange(len(tally)), np.multiply(tally, len(tally)))
    chopped = at(u, g.chop_down, weights)
    np.testing.assert_array_equal(chopped.values, expected)
    np.testing.assert_array_equal(chopped.trials, expected + 1)
    np.testing.assert_array_equal(at(u, g.binary_search, weights), expected)
    np.testing.assert_array_equal(np.sort(at(u, g.alias, weights)), expected)
    ordered = at(u, g.chop_down, weights, largest_first=True)
    np.testing.assert_array_equal(np.sort(ordered.values), expected)
    assert ordered.proposals == len(tally) * sum(
        cycles * k for cycles, k in enumerate(sorted(tally, reverse=True), 1)
    )


@seeded
@given(counts)
def test_extreme_uniforms_never_select_a_value_without_mass(tally):
    u, weights = [0, 1 - 2.0**-53], np.divide(tally, sum(tally))
    drawn = [at(u, g.chop_down, weights).values, at(u, g.binary_search, weights)]
    assert weights[np.concatenate([*drawn, at(u, g.alias, weights)])].all()


@pytest.mark.parametrize(("law", "cycles"), [(stats.geom(0.2), 5), (stats.poisson(30), 31)])
def test_chop_down_takes_the_mean_cycles_of_theory(law, cycles):
    assert at(LEVELS, g.chop_down, law).proposals / LEVELS.size == pytest.approx(cycles, rel=1e-3)


def test_values_may_be_text():
    assert at([0.1, 0.9], g.alias, [0.5, 0.5], ["007", "1e3"]).tolist() == ["007", "1e3"]


def test_sorting_uniforms_and_sorting_variates_agree():
    first, second = (
        g.order_statistic(g.LCG.lcg48(1), 100, 3, 7, stats.norm(), method)
        for method in ("sort_variates", "sort_uniforms")
    )
    np.testing.assert_array_equal(first, second)


def test_a_maximum_keeps_its_resolution():
    largest = g.order_statistic(np.random.default_rng(0), 1000, 10**15, 10**15, stats.expon())
    assert np.unique(largest).size == 1000
    assert stats.kstest(largest - np.log(1e15), stats.gumbel_r.cdf).pvalue > 1e-4


def test_errors_of_the_approximate_normals():
    u = special.ndtr(np.linspace(-4, 4, 20_001))
    z = at(u, g.normal_rational)
    assert np.abs(z - special.ndtri(u)).max() == pytest.approx(0.00282, abs=1e-5)
    assert np.abs(special.ndtr(z) - u).max() == pytest.approx(0.00097, abs=1e-5)
    for intervals, allowed in ((1000, 5.6e-6), (40, 0.0032)):
        error = np.abs(special.ndtr(at(u, g.normal_trapezoid, intervals=intervals)) - u).max()
        assert allowed / 10 < error < allowed


def test_box_muller_takes_consecutive_pairs():
    radius = math.sqrt(-2 * math.log(0.7))
    z = g.box_muller(Given([0.3, 0.0, 0.3, 0.25]), 4)
    np.testing.assert_allclose(z, [radius, 0, 0, radius], atol=1e-15)
