"""Delta hedging of a short call."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from variatebench import generators as g
from variatebench.generators._processes.hedging_claims import expected_pnl


def rng():
    return np.random.default_rng(2)


def half_year(steps):
    return np.linspace(0, 0.5, steps + 1)


@pytest.mark.parametrize(("implied", "mean"), [(0.2, -2.810), (0.4, 2.799)])
def test_the_mean_is_the_mispricing(implied, mean):
    assert expected_pnl(implied, 0.3, 100, 100, 0.5) == pytest.approx(mean, abs=5e-4)
    pnl = g.delta_hedge(rng(), 10_000, half_year(100), implied=implied)
    assert abs(pnl.mean() - mean) < 4.5 * stats.sem(pnl)


def test_at_the_true_volatility_the_spread_shrinks_as_the_root_of_the_step():
    steps = np.array([16, 64, 256, 1024])
    spreads = [g.delta_hedge(rng(), 3000, half_year(k), implied=0.3).std() for k in steps]
    assert np.polyfit(np.log(0.5 / steps), np.log(spreads), 1)[0] == pytest.approx(0.5, abs=0.04)


def test_each_path_tracks_its_dollar_gamma_integral_whatever_the_drift():
    def tracking_error(steps):
        times = half_year(steps)
        prices = g.gbm(rng(), 300, times, drift=0.15, volatility=0.3, start=100)
        s, left = prices[:, :-1], 0.5 - times[:-1]
        spread = 0.2 * np.sqrt(left)
        gamma = (
            np.exp(-0.01 * left)
            * stats.norm.pdf(np.log(s / 100) / spread + spread / 2)
            / (s * spread)
        )
        integral = (np.exp(0.01 * left) * s**2 / 2 * gamma) @ np.diff(times) * (0.2**2 - 0.3**2)
        return np.sqrt(
            np.mean((g.hedge_pnl(prices, times, implied=0.2) - integral) ** 2) / integral.var()
        )

    assert tracking_error(4000) < min(0.15, tracking_error(250) / 3)


def test_the_result_is_that_of_keeping_the_books_step_by_step():
    times, prices = [0, 0.2, 0.3, 1], [90, 104, 97, 120]
    r, q, sigma, strike = 0.07, 0.03, 0.25, 95

    def price_and_delta(s, left):
        d1 = (np.log(s / strike) + (r - q + sigma**2 / 2) * left) / (sigma * left**0.5)
        delta = np.exp(-q * left) * stats.norm.cdf(d1)
        return s * delta - strike * np.exp(-r * left) * stats.norm.cdf(
            d1 - sigma * left**0.5
        ), delta

    wealth, expected = price_and_delta(90, 1)[0], []
    for i, h in enumerate(np.diff(times)):
        call, delta = price_and_delta(prices[i], 1 - times[i])
        expected.append(wealth - call)
        wealth = (wealth - delta * prices[i]) * np.exp(r * h) + delta * np.exp(q * h) * prices[
            i + 1
        ]
    expected.append(wealth - 25)
    terms = {"implied": sigma, "strike": strike, "rate": r, "dividend": q}
    assert g.hedge_pnl([prices], times, **terms, path=True)[0] == pytest.approx(expected)
    assert g.hedge_pnl([prices], times, **terms) == pytest.approx(expected[-1:])


def test_memory_does_not_grow_with_paths_times_steps():
    tracemalloc.start()
    try:
        g.delta_hedge(rng(), 3000, half_year(1000), implied=0.2)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3000 * 1000 * 8 / 4


def test_prices_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="a column for each time"):
        g.hedge_pnl([[100, 101]], half_year(2), implied=0.2)
    with pytest.raises(ValueError, match="lowest price"):
        g.hedge_pnl([[100, -1]], half_year(1), implied=0.2)
