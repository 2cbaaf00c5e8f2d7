"""Orders of convergence at the edges: noise, stiffness, and an `exact` that is not quite."""

import re

import numpy as np
import pytest

import variatebench as vb


def euler(mu, sigma):
    return lambda dw, h: np.prod(1 + mu * h + sigma * dw, axis=1)


def exact(mu, sigma):
    return lambda dw, h: np.exp((mu - sigma**2 / 2) * h * dw.shape[1] + sigma * dw.sum(axis=1))


def lead(scheme, claim, **options):
    return vb.check(scheme, claim, **options).cases[0].checks[0]


@pytest.mark.parametrize("truth", [exact(0.05, 0.2), None])
def test_a_tiny_weak_error_is_still_resolved(truth):
    check = lead(euler(0.05, 0.2), vb.Convergence(1, weak=1, exact=truth))
    assert check.verdict == "pass"
    assert check.interval[0] < 1.01 and check.interval[1] > 0.99
    assert lead(euler(0.05, 0.2), vb.Convergence(1, weak=2, exact=truth), seeds=2).verdict == "fail"


def test_the_fitted_weak_error_is_the_theoretical_one():
    check = lead(euler(0.05, 0.2), vb.Convergence(1, weak=1, exact=exact(0.05, 0.2)))
    fitted = check.exhibits[0].series[1]
    h = np.array(fitted.x)
    assert fitted.y == pytest.approx(np.exp(0.05) - (1 + 0.05 * h) ** (1 / h), rel=0.1)
    # With bias C·h and variance V, a third of the squared error goes to the bias.
    target, paths, step, _ = check.exhibits[1].rows[-1]
    assert paths == pytest.approx(1.5 * np.exp(0.1) * np.expm1(0.04) / target**2, rel=0.05)
    assert step == pytest.approx(target / np.sqrt(3) / (0.05**2 / 2 * np.exp(0.05)), rel=0.15)


def test_an_error_lost_in_noise_asks_for_more_paths():
    check = lead(euler(0, 0.3), vb.Convergence(1, weak=2, exact=exact(0, 0.3)), n=20_000)
    assert check.verdict == "inconclusive"
    needed = re.search(r"needs about ([\d,]+) paths, not 10,000", check.message)
    assert int(needed[1].replace(",", "")) > 10_000


def reverting(rate, implicit=False):
    """Euler's scheme for dX = -rate·X dt + dW from 1, whose orders are both 1."""

    def scheme(dw, h):
        keep = 1 / (1 + rate * h) if implicit else np.float64(1 - rate * h)
        powers = keep ** np.arange(dw.shape[1] + 1)
        return powers[-1] + dw @ (powers[:0:-1] if implicit else powers[-2::-1])

    return scheme


@pytest.mark.parametrize(
    ("scheme", "claim", "verdicts"),
    [
        (reverting(200), vb.Convergence(1, strong=3), "fail"),
        (reverting(200), vb.Convergence(1, strong=1), "pass"),
        (reverting(1), vb.Convergence(20, weak=2), "fail inconclusive"),
        (reverting(5, implicit=True), vb.Convergence(10, weak=1), "pass"),
        (reverting(500, implicit=True), vb.Convergence(1, strong=1), "pass"),
        (euler(-10, 1), vb.Convergence(1, weak=1, exact=exact(-10, 1)), "pass"),
        # The drift's error of order 1 covers the one of order 1/2 at every step size tried.
        (euler(1, 0.05), vb.Convergence(1, strong=1, exact=exact(1, 0.05)), "fail"),
        (
            lambda dw, h: np.c_[100 * reverting(1)(dw[..., 0], h), euler(0, 0.3)(dw[..., 1], h)],
            vb.Convergence(1, strong=1, dim=2),
            "fail",
        ),
        (
            lambda dw, h: (293 + reverting(0.1)(dw, h)).astype("f4"),
            vb.Convergence(1, strong=3),
            "fail inconclusive",
        ),
        (
            lambda dw, h: 1.0 * (euler(0, 0.2)(dw, h) > 1),
            vb.Convergence(1, strong=3),
            "fail inconclusive",
        ),
        (exact(0.05, 0.5), vb.Convergence(1, strong=1, exact=euler(0.05, 0.5)), "inconclusive"),
        (lambda dw, h: np.ones(len(dw)), vb.Convergence(1, strong=1), "inconclusive"),
        (lambda dw, h: np.prod(1.01 + 0.3 * dw, axis=1), vb.Convergence(1, strong=0.5), "fail"),
    ],
)
def test_an_order_is_read_from_fine_steps_only(scheme, claim, verdicts):
    assert lead(scheme, claim, n=100_000, seeds=2).verdict in verdicts.split()


@pytest.mark.parametrize("implicit", [False, True])
def test_an_equation_that_is_too_stiff_names_the_refinement(implicit):
    check = lead(reverting(1e6, implicit), vb.Convergence(1, strong=1), n=100_000, seeds=2)
    assert check.verdict == "inconclusive" and "refinement=256" in check.message


@pytest.mark.parametrize("order", ["strong", "weak"])
def test_the_printed_order_is_no_more_than_the_true_one(order):
    check = lead(reverting(1), vb.Convergence(1, **{order: 1}), seeds=2)
    assert 0.8 < float(re.search(r"above ([\d.]+),", check.message)[1]) < 1


def test_a_solution_by_quadrature_raises_no_alarm():
    def scheme(dw, h):
        return (1 - h) ** dw.shape[1] + dw @ (1 - h) ** np.arange(dw.shape[1])[::-1]

    def by_left_points(dw, h):
        return np.exp(-1) + dw @ np.exp(h * np.arange(dw.shape[1]) - 1)

    assert vb.check(scheme, vb.Convergence(1, strong=1, weak=1, exact=by_left_points)).passed


def test_blowing_up_is_forgiven_at_coarse_steps_only():
    def scheme(dw, h, limit):
        return euler(0.5, 0.5)(dw, h) + (np.nan if h > limit else 0)

    claim = vb.Convergence(1, strong=0.5)
    assert vb.check(scheme, claim, params={"limit": 0.1}).passed
    assert lead(scheme, claim, params={"limit": 0}).validator == "support"
