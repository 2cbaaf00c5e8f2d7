"""The transition laws of the Bessel family, from scipy's noncentral χ² distribution."""

from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.generators._processes.laws import Law, require_theory
from variatebench.validators import (
    BrownianMotion,
    Claim,
    Distribution,
    Mapped,
    Martingale,
    Transitions,
)
from variatebench.validators._data.types import Floats

# From here on a limit law is right to 1e-5 of its CDF, and scipy's χ² is slow or fails.
_LOGNORMAL, _NORMAL = 1e-6, 1e10


def reflected(times: Floats, index: float, start: float) -> Claim:
    def law(s: float, t: float, x: Floats) -> Any:
        if np.min(x) / (t - s) > _NORMAL:
            return stats.norm(x + (2 * index + 2) * (t - s), 2 * np.sqrt(x * (t - s)))
        return stats.ncx2(2 * index + 2, x / (t - s), scale=t - s)

    return Transitions(times, law, start=start)


def absorbed(times: Floats, index: float, start: float, hitting_time: bool) -> Claim:
    if hitting_time:
        return Distribution(stats.invgamma(-index, scale=start / 2))

    def law(s: float, t: float, x: Floats) -> Law:
        return Law(lambda y: _absorbed_cdf(x / (t - s), -2 * index, y / (t - s)), low=0)

    return Transitions(times, law, start=start)


def square_root(
    times: Floats, reversion: float, level: float, volatility: float, start: float
) -> Claim:
    require_theory(level > 0, "level 0, at which zero absorbs")

    def law(s: float, t: float, x: Floats) -> Any:
        kept = np.exp(-reversion * (t - s))
        scale = volatility**2 * (1 - kept) / (4 * reversion)
        return stats.ncx2(4 * reversion * level / volatility**2, x * kept / scale, scale=scale)

    return Transitions(times, law, start=start)


def constant_elasticity(
    times: Floats, elasticity: float, volatility: float, drift: float, start: float
) -> list[Claim]:
    """The laws behind Schroder's option formulas (1989)."""
    b = 1 - elasticity
    if abs(b) < _LOGNORMAL:
        growth = drift - volatility**2 / 2
        logarithm = BrownianMotion(times, drift=growth, volatility=volatility, start=np.log(start))
        return [Mapped(np.log, logarithm, "log price")]

    def law(s: float, t: float, x: Floats) -> Law:
        growth = np.exp(2 * b * drift * (t - s))
        k = (2 * drift / (growth - 1) if drift else 1 / (b * (t - s))) / (volatility**2 * b)
        origin = k * growth * x ** (2 * b)

        def cdf(y: Floats) -> Any:
            with np.errstate(divide="ignore"):
                target = k * y ** (2 * b)
            if b > 0:
                return _absorbed_cdf(origin, 1 / b, target)
            return 1 - special.chndtr(target, 2 - 1 / b, origin)

        return Law(cdf, low=0)

    claims: list[Claim] = [Transitions(times, law, start=start)]
    if b > 0:
        discount = np.exp(-drift * np.asarray(times))
        claims.append(Mapped(lambda s: s * discount, Martingale(times, start), "discounted price"))
    return claims


def _absorbed_cdf(origin: Floats, freedom: float, target: Floats) -> Any:
    """Start and end change places in the χ² law. At target 0 this is Γ(ν, origin/2)/Γ(ν)."""
    return np.where(np.isposinf(target), 1, 1 - special.chndtr(origin, freedom, target))
