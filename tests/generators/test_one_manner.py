"""What holds for every generator of the catalogue alike."""

import pickle
import random

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench import generators as g
from variatebench.generators._registry import CATALOGUE

dir(g)  # loads the catalogue
SCHEMES = ("euler", "milstein", "three_point_euler", "richardson")
CASES = [case for case in CATALOGUE if case.generator not in SCHEMES]


def rng():
    return np.random.default_rng(4)


def size_for(case, n):
    if case.family != "kernels":
        return n
    return np.ones((n, 2) if "correlated" in case.name else n)


@pytest.mark.parametrize("case", {c.generator: c for c in CASES}.values(), ids=lambda c: c.name)
def test_a_wrong_rng_is_named(case):
    for wrong in (None, "rng", random.Random(1), random, np.random.Generator, 7):
        if case.family != "uniform" or not isinstance(wrong, int):  # there, a number is a seed
            with pytest.raises(ValueError, match=r"rng must|seed\S* must"):
                case.function(wrong, size_for(case, 3), **case.params)


def test_a_process_refuses_a_source_of_uniforms_only():
    with pytest.raises(ValueError, match="rng must be a numpy Generator"):
        g.gbm(g.LCG.lcg48(1), 3, [0, 1])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "case", [c for c in CASES if c.family not in ("variates", "estimators")], ids=lambda c: c.name
)
def test_zero_draws_have_the_shape_of_two(case):
    none, two = (case.function(rng(), size_for(case, n), **case.params) for n in (0, 2))
    assert len(none) == 0
    assert getattr(none, "shape", ())[1:] == getattr(two, "shape", ())[1:]


@pytest.mark.parametrize("case", [c for c in CATALOGUE if c not in CASES], ids=lambda c: c.name)
def test_a_scheme_takes_zero_paths(case):
    dim = case.build_claims()[0].dim
    assert len(case.function(np.empty((0, 4, dim) if dim else (0, 4)), 0.1, **case.params)) == 0


def test_draws_stand_for_their_values():
    draws = g.polar(rng(), 10)
    x = draws.values
    assert isinstance(draws, vb.Draws) and draws in {draws}
    assert (np.mean(draws), draws.std(), len(draws), draws[3]) == (x.mean(), x.std(), 10, x[3])
    assert np.array_equal(np.exp(2 * draws + draws), np.exp(3 * x))
    assert list(pickle.loads(pickle.dumps(draws))) == list(x)
    assert [len(path) for path in g.nhpp_thinning(rng(), 2, 0, 1, 5)] == [0, 0]


def exponentials(rng, n):
    return g.exponential(rng, n)


@pytest.mark.parametrize(
    "call",
    [
        lambda law: g.compound_poisson(rng(), 50, [0, 1], 3, law),
        lambda law: g.compound_poisson_jumps(rng(), 1, 30, 1, law)[0][1],
        lambda law: g.mixture(rng(), 50, [law], [1]),
        lambda law: g.order_statistic(rng(), 50, 2, 3, law, "sort_variates"),
        lambda law: g.conditional_vector(rng(), 50, law, [np.add]),
        lambda law: g.markov_process(rng(), 50, [0, 1], lambda s, t, x: law, start=law),
        lambda law: g.sample_mean(rng(), 50, np.cos, law=law),
        lambda law: g.antithetic(rng(), 50, np.cos, law=law),
        lambda law: g.control_variate(rng(), 50, np.cos, np.sqrt, 0.886, law=law),
        lambda law: g.conditional_mean(rng(), 50, np.cos, law),
    ],
)
def test_a_law_and_a_generator_of_it_give_the_same(call):
    assert call(stats.expon()) == pytest.approx(call(exponentials))


def test_laws_and_generators_stand_in_for_each_other_elsewhere():
    tail = g.truncated(rng(), 3000, exponentials, low=2)
    assert stats.kstest(tail, stats.expon(2).cdf).pvalue > 1e-4
    counts = [len(path) for path in g.cox(rng(), 3000, [0, 1], stats.expon(scale=3))]
    assert np.var(counts) == pytest.approx(3 + 9, rel=0.2)
    assert g.markov_chain(rng(), 3, np.eye(2), initial=stats.bernoulli(1)).tolist() == [1] * 3
    for n in (0, 1, 5):
        assert g.mixture(rng(), n, [stats.multivariate_normal([0, 1])], [1]).shape == (n, 2)
