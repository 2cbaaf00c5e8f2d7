"""The SDE schemes, used as library functions."""

import numpy as np
import pytest
import sdeint
from scipy import stats

from variatebench import generators as g


def increments(*shape, h=0.01):
    return np.random.default_rng(3).normal(0, h**0.5, shape)


def test_euler_agrees_with_sdeint_in_several_dimensions():
    def drift(t, x):
        return t - x[..., ::-1]

    def diffusion(t, x):
        return np.cos(x[..., None] + t * np.arange(3))

    dw, start = increments(600, 70, 3), np.array([1.0, -2.0])
    paths = g.euler(dw, 0.01, drift, diffusion, start, path=True)
    for i in (0, 599):
        times = np.linspace(0, 0.7, 71)
        theirs = sdeint.itoEuler(
            lambda x, t: drift(t, x), lambda x, t: diffusion(t, x), start, times, dW=dw[i]
        )
        assert np.allclose(paths[i], theirs)


def test_coefficients_are_taken_at_the_start_of_each_uneven_step():
    path = g.euler([[1, 2, 3]], [1, 2, 4], lambda t, x: t, lambda t, x: 10 * t, 5, path=True)
    assert path.tolist() == [[5, 5, 27, 129]]


def test_constant_coefficients_give_brownian_motion_and_leave_the_input_alone():
    dw, matrix = increments(2, 5, 2), np.array([[1, 2], [0, 3]])
    before = dw.copy()
    end = g.euler(dw, 0.2, [1, -1], matrix, [0, 10])
    assert np.allclose(end, np.array([1, 9]) + dw.sum(axis=1) @ matrix.T)
    assert np.array_equal(dw, before)


@pytest.mark.parametrize("derivative", [0.3, None])
def test_milstein_on_geometric_brownian_motion_is_a_known_product(derivative):
    dw = increments(4, 20)
    end = g.milstein(dw, 0.01, lambda t, x: 2 * x, lambda t, x: 0.3 * x, 7, derivative=derivative)
    assert np.allclose(
        end, 7 * np.prod(1.02 + 0.3 * dw + 0.045 * (dw**2 - 0.01), axis=1), rtol=1e-9
    )


@pytest.mark.parametrize("derivative", [[[0, -1], [1, 0]], None])
def test_milstein_keeps_brownian_motion_on_the_circle_far_better_than_euler(derivative):
    dw = increments(200, 1000, h=0.001)
    problem = dw, 0.001, lambda t, x: -x / 2, lambda t, x: x[:, ::-1] * [-1, 1], [1, 0]
    exact = np.column_stack([np.cos(dw.sum(axis=1)), np.sin(dw.sum(axis=1))])
    better = np.abs(g.milstein(*problem, derivative=derivative) - exact).mean()
    assert better < np.abs(g.euler(*problem) - exact).mean() / 10


def test_three_point_increments_have_their_law_and_are_a_fixed_point():
    steps = g.three_point_euler(increments(60_000, 1, h=3), 3, 0, 1, 0)
    values, counts = np.unique(steps, return_counts=True)
    assert values.tolist() == [-3, 0, 3]
    assert stats.chisquare(counts, [10_000, 40_000, 10_000]).pvalue > 1e-3
    assert np.array_equal(g.three_point_euler(steps[:, None], 3, 0, 1, 0), steps)


def test_richardson_extrapolates_the_payoff_on_shared_increments():
    fine, coarse = (1 + 0.5 + 0.1) * (1 + 0.5 - 0.3), 1 + 1 - 0.2
    result = g.richardson([[0.1, -0.3]], 0.5, lambda t, x: x, lambda t, x: x, 1, payoff=np.square)
    assert result == pytest.approx([2 * fine**2 - coarse**2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: g.euler(increments(5), 0.1, 0, 1, 0), r"dw must .* has shape \(5,\)"),
        (lambda: g.euler(increments(2, 3), 0, 0, 1, 0), "h must be positive"),
        (lambda: g.euler(increments(2, 3), [1, 1], 0, 1, 0), "or 3 of them"),
        (lambda: g.euler(increments(2, 3, 2), 1, 0, 1, 0), "start must be a vector"),
        (lambda: g.euler(increments(2, 3, 2), 1, 0, 1, [0, 0]), "diffusion must be a matrix"),
        (lambda: g.euler(increments(5, 3, 2), 1, 0, lambda t, x: x, [0, 0]), "diffusion must"),
        (lambda: g.euler(increments(2, 3), 1, lambda t, x: x[:, None], 1, 0), "drift must return"),
        (lambda: g.euler(increments(2, 3), 1, lambda t, x: None, 1, 0), "result of drift"),
        (lambda: g.milstein(increments(2, 3, 2), 1, 0, np.eye(2), [0, 0]), "one Brownian motion"),
        (lambda: g.richardson(increments(2, 3), 1, 0, 1, 0), "steps must be even"),
        (lambda: g.richardson(increments(2, 2), [1, 2], 0, 1, 0), "equal pairs"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
