"""What is known of a hedged call's P&L at any step size, in forward prices and money at expiry."""

from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.generators._processes.grids import end_point
from variatebench.generators._processes.laws import Law, require_theory
from variatebench.validators import Claim, Distribution, Mapped, Martingale, Moments
from variatebench.validators._data.types import Floats

_REACH = 8.0  # standard deviations of the log price, over which expectations are summed
_NODES = 400  # enough for the deltas' rise near expiry, if implied is no less than the volatility


def _call(forward: Any, strike: float, spread: Any) -> tuple[Any, Any]:
    """The payoff's mean where the log price has this deviation, and its slope in the forward."""
    in_the_money = np.log(forward / strike) / spread - spread / 2
    slope = special.ndtr(in_the_money + spread)
    return forward * slope - strike * special.ndtr(in_the_money), slope


def expected_pnl(
    implied: float, volatility: float, forward: float, strike: float, t: float
) -> float:
    """Under the drift rate − dividend no hedge gains on average, at any step.

    What remains is the payoff's mean at the implied volatility less that at the true one.
    """

    def mean_payoff(sigma: float) -> float:
        price = stats.lognorm(sigma * t**0.5, scale=forward * np.exp(-(sigma**2) * t / 2))
        weighted = stats.lognorm(sigma * t**0.5, scale=forward * np.exp(sigma**2 * t / 2))
        return float(forward * weighted.sf(strike) - strike * price.sf(strike))

    return mean_payoff(implied) - mean_payoff(volatility)


def pnl_variance(
    implied: float, volatility: float, forward: float, strike: float, times: Floats
) -> float:
    """Var payoff + Σ E[δ² Var ΔF − 2 δ Cov(ΔF, payoff)], since the gains δ ΔF are uncorrelated.

    Weighting by the next forward F′ multiplies it by exp(σ²h), which gives the covariance.
    """
    spread = volatility * times[-1] ** 0.5
    reach = _REACH + 2 * spread
    z = np.linspace(-reach, reach, int(_NODES * np.clip(volatility / implied, 1, 10)))
    weights = stats.norm.pdf(z) * (z[1] - z[0])
    mean = _call(forward, strike, spread)[0]
    total = forward * _call(forward * np.exp(spread**2), strike, spread)[0] - (strike + mean) * mean
    for t, h in zip(times[:-1], np.diff(times), strict=True):
        f = forward * np.exp(volatility * t**0.5 * z - volatility**2 * t / 2)
        left, growth = (times[-1] - t) ** 0.5, np.exp(volatility**2 * h)
        delta = _call(f, strike, implied * left)[1]
        plain, weighted = (_call(x, strike, volatility * left)[0] for x in (f, f * growth))
        total += weights @ (delta * f * (delta * f * (growth - 1) - 2 * (weighted - plain)))
    return float(total)


def _hedged_once(implied: float, forward: float, strike: float, t: float, price: Any) -> Law:
    """The P&L is a tent over the final price, with its top at the strike."""
    premium, delta = _call(forward, strike, implied * t**0.5)
    top = premium + delta * (strike - forward)
    return Law(
        lambda y: (
            price.cdf(strike - (top - y) / delta) + price.sf(strike + (top - y) / (1 - delta))
        ),
        -np.inf,
        top,
    )


def claims(
    times: Floats,
    implied: float,
    volatility: float,
    spot: float,
    strike: float,
    rate: float,
    dividend: float,
    drift: float | None,
    path: bool,
) -> list[Claim]:
    times = np.asarray(times, dtype=float)
    t = times[-1]
    forward = spot * np.exp((rate - dividend) * t)
    final: Claim
    if times.size == 2:
        growth = (rate - dividend if drift is None else drift) - volatility**2 / 2
        price = stats.lognorm(volatility * t**0.5, scale=spot * np.exp(growth * t))
        final = Distribution(_hedged_once(implied, forward, strike, t, price))
    else:
        require_theory(drift is None, "a drift other than rate − dividend, over several steps")
        mean = expected_pnl(implied, volatility, forward, strike, t)
        final = Moments(mean, pnl_variance(implied, volatility, forward, strike, times))
    if not path:
        return [final]
    found: list[Claim] = [Mapped(end_point, final, "final P&L")]
    if implied == volatility and drift is None:
        discount = np.exp(-rate * times)
        found.append(Mapped(lambda pnl: pnl * discount, Martingale(times, 0), "discounted P&L"))
    return found
