"""The profit and loss of selling a European call and hedging it with Black–Scholes deltas."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from variatebench.generators._processes import hedging_claims
from variatebench.generators._processes.geometric import gbm
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators._data.arguments import (
    array,
    finite,
    positive,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats

_BLOCK = 2**15  # prices held at a time

HALF_YEAR = even_grid(0.5, 1000)


def delta_hedge(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    *,
    implied: float,
    volatility: float = 0.3,
    spot: float = 100.0,
    strike: float = 100.0,
    rate: float = 0.01,
    dividend: float = 0.01,
    drift: float | None = None,
    path: bool = False,
) -> Floats:
    """A short call, hedged at its implied volatility along geometric Brownian paths.

    Returns the `n` values of `hedge_pnl`, or its paths. The prices have the true `volatility`, and
    the drift rate − dividend unless `drift` is given. Only a few are in memory at a time.
    """
    n, times, spot = draw_count(rng, n), time_grid("times", times), positive("spot", spot)
    growth = finite("rate", rate) - finite("dividend", dividend) if drift is None else drift
    result = np.empty((n, times.size) if path else n)
    rows = max(1, _BLOCK // times.size)
    for i in range(0, max(n, 1), rows):
        prices = gbm(rng, min(rows, n - i), times, drift=growth, volatility=volatility, start=spot)
        result[i : i + rows] = hedge_pnl(
            prices, times, implied=implied, strike=strike, rate=rate, dividend=dividend, path=path
        )
    return result


def hedge_pnl(
    prices: ArrayLike,
    times: ArrayLike,
    *,
    implied: float,
    strike: float = 100.0,
    rate: float = 0.01,
    dividend: float = 0.01,
    path: bool = False,
) -> Floats:
    """The final P&L of a hedged short call on each of the `(n, len(times))` price paths.

    The call expires at `times[-1]`. It is sold at the `implied` volatility, and a self-financing
    portfolio holds its delta from each time to the next, with dividends reinvested. With `path`,
    returns the P&L at every time, the call being marked at the implied volatility.
    """
    times = time_grid("times", times)
    empty = np.shape(prices) == (0, times.size)
    prices = np.empty((0, times.size)) if empty else array("prices", prices, 2)
    rule = f"be (n, {times.size}), with a column for each time"
    require(prices.shape[1] == times.size, "the shape of prices", prices.shape, rule)
    lowest = prices.min(initial=0)
    require(lowest >= 0, "the lowest price", lowest, "not be negative")
    strike, rate = positive("strike", strike), finite("rate", rate)
    left = times[-1] - times
    spread = positive("implied", implied) * np.sqrt(left[:-1])

    # In forward prices and money at expiry, neither interest nor dividends appear.
    forwards = prices * np.exp((rate - finite("dividend", dividend)) * left)
    with np.errstate(divide="ignore"):
        d1 = np.log(forwards[:, :-1] / strike) / spread + spread / 2
    deltas = special.ndtr(d1)
    gains = deltas * np.diff(forwards)
    marked = slice(0, -1 if path else 1)
    columns = slice(None if path else 1)
    calls = forwards[:, marked] * deltas[:, columns]
    calls -= strike * special.ndtr(d1[:, columns] - spread[columns])
    payoff = np.maximum(prices[:, -1] - strike, 0)
    if not path:
        return np.asarray(calls[:, 0] + gains.sum(axis=1) - payoff)
    owed = np.column_stack([calls, payoff])
    return np.asarray((calls[:, :1] + running_sum(gains) - owed) * np.exp(-rate * left))


register(
    params={
        "implied=0.2": {"times": HALF_YEAR, "implied": 0.2, "path": True},
        "implied=0.4": {"times": HALF_YEAR, "implied": 0.4, "path": True},
        "implied=0.3,uneven": {
            "times": uneven_grid(2, 24),
            "implied": 0.3,
            "strike": 110,
            "rate": 0.08,
            "dividend": 0.03,
            "path": True,
        },
        "hedged_once,drift": {
            "times": (0, 1.5),
            "implied": 0.25,
            "spot": 90,
            "rate": 0.06,
            "drift": 0.15,
        },
    },
    claims=hedging_claims.claims,
)(delta_hedge)
