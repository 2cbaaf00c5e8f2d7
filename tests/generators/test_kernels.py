"""The catalogue's kernels, against theory and on targets that the catalogue does not have."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench import generators as g


def log_normal(x):
    return -(x**2) / 2


@pytest.mark.parametrize("scale", [0.5, 2.4, 10])
def test_the_random_walk_accepts_as_theory_says(scale):
    rng = np.random.default_rng(1)
    x = rng.normal(size=200_000)
    moved = g.random_walk_metropolis(rng, x, log_normal, scale) != x
    assert moved.mean() == pytest.approx(2 / np.pi * np.arctan(2 / scale), abs=0.004)


@pytest.mark.parametrize("kernel", [g.mala, g.hmc])
def test_gradient_kernels_keep_a_skewed_target(kernel):
    params = {"log_density": stats.gumbel_r.logpdf, "gradient": lambda x: np.expm1(-x), "h": 0.4}
    claim = vb.Invariant(stats.gumbel_r(), steps=2, reversible=True)
    with np.errstate(over="ignore"):
        vb.assert_valid(kernel, claim, params=params, n=50_000, seeds=2)


def test_short_leaps_nearly_keep_the_energy():
    rng = np.random.default_rng(2)
    x = rng.normal(size=10_000)
    end = g.hmc(rng, x, log_normal, np.negative, h=0.01, leaps=100)
    assert (end != x).mean() > 0.999
    assert np.corrcoef(x, end)[0, 1] == pytest.approx(np.cos(1), abs=0.03)


def test_a_gibbs_sweep_shrinks_the_last_coordinate_by_the_squared_correlation():
    x = np.full((100_000, 2), 10.0)
    end = g.gibbs_normal(np.random.default_rng(3), x, [0, 0], [[1, 0.6], [0.6, 1]])
    assert end.mean(axis=0) == pytest.approx([6, 3.6], abs=0.02)
    assert (x == 10).all()


@pytest.mark.parametrize(
    ("kernel", "arguments", "words"),
    [
        (g.random_walk_metropolis, (log_normal, 0), "scale must be positive"),
        (g.random_walk_metropolis, (np.sum,), "one number for each state"),
        (g.mala, (log_normal, np.sum), "the shape that gradient returns"),
        (g.hmc, (log_normal, np.negative, 0.1, 0), "leaps must be at least 1"),
        (g.gibbs_normal, ([0, 0], np.eye(2)), r"be \(n, 2\)"),
    ],
)
def test_bad_input_is_named(kernel, arguments, words):
    with pytest.raises(vb.UsageError, match=words):
        kernel(np.random.default_rng(0), np.zeros(5), *arguments)
