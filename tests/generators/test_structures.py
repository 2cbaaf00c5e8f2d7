"""The methods for structures beyond their registered cases, and what they refuse."""

import numpy as np
import pytest

import variatebench as vb
from variatebench import generators as g


@pytest.mark.parametrize(
    ("method", "params"),
    [
        (g.fisher_yates, {"m": 3}),
        (g.reservoir, {"m": 7, "k": 6}),
        (g.gamma_dirichlet, {"alpha": (1e-4, 1e-4, 1e-3)}),
        (g.wood, {"mu": (0, -1), "kappa": 1e12}),
        (g.marshall_olkin, {"theta": 0.01, "dim": 2}),
        (g.bartlett, {"df": 1.2, "scale": np.diag([1e-3, 1e3])}),
        (g.onion, {"dim": 3, "eta": 0.1}),
    ],
)
def test_a_method_keeps_its_claim_at_extreme_parameters(method, params):
    vb.assert_valid(method, params=params, n=10_000, seeds=2)


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        (g.gumbel_max, ([0, 0],), "1 or more positive"),
        (g.gumbel_top_k, ([1, 0, 1], 3), "3 or more positive"),
        (g.reservoir, (3, 4), "at most m = 3"),
        (g.systematic_sample, ([0.5, 0.6],), "whole number"),
        (g.conditional_binomials, (3, [0.5, 0.6]), "sum to 1"),
        (g.gamma_dirichlet, ([1, 0],), "positive"),
        (g.wood, ([1, 1], 2), "unit vector"),
        (g.bartlett, (1, np.eye(2)), "df must be above 1"),
        (g.bartlett, (3, np.ones((2, 2))), "positive definite"),
        (g.onion, (1,), "at least 2"),
    ],
)
def test_bad_arguments_are_refused(method, arguments, words):
    with pytest.raises(ValueError, match=words):
        method(np.random.default_rng(0), 5, *arguments)
