"""Cox processes: Poisson arrivals under an intensity that is itself random."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from variatebench.generators._processes.bessel import cir
from variatebench.generators._processes.coefficients import shaped
from variatebench.generators._processes.events import split, unit_arrivals
from variatebench.generators._processes.grids import running_sum, uneven_grid
from variatebench.generators._processes.laws import Law, require_theory
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count, offers, sample
from variatebench.validators import Claim, Distribution, Mapped, Moments
from variatebench.validators._data.arguments import require, time_grid
from variatebench.validators._data.types import Floats, Function, Integers


def cox(rng: np.random.Generator, n: int, times: ArrayLike, intensity: Any) -> list[Floats]:
    """A path of the intensity, then arrivals by inverting its integral.

    Returns `n` arrays of arrival times up to `times[-1]`. `intensity` is an array
    `(n, len(times))`, or a simulator `intensity(rng, n, times)` of one; shape `(n, 1)` gives each
    path a constant, and so does a scipy distribution.
    The intensity holds each value until the next grid point.
    """
    n, times = draw_count(rng, n), time_grid("times", times)
    if offers(intensity, "ppf"):
        intensity = sample("intensity", intensity, rng, n)[:, None]
    given = intensity(rng, n, times) if callable(intensity) else intensity
    rates = shaped("intensity", given, (n, times.size))
    for extreme in (rates.min(initial=0), rates.max(initial=0)):
        require(0 <= extreme < np.inf, "intensity", extreme, "be finite and not negative")
    totals = running_sum(rates[:, :-1] * np.diff(times))
    events = unit_arrivals(rng, totals[:, -1])
    owner = events.owners
    # numpy orders complex numbers by real part first, so one search serves all the paths.
    keys = (np.arange(n)[:, None] + 1j * totals).ravel()
    step = keys.searchsorted(owner + 1j * events.times, "right") - 1 - owner * times.size
    arrivals = times[step] + (events.times - totals[owner, step]) / rates[owner, step]
    return split(np.minimum(arrivals, times[step + 1]), events.counts)


_SHAPE, _SCALE = 2.5, 4.0
_REVERSION, _LEVEL, _VOLATILITY, _START = 0.8, 12.0, 5.0, 1.0


def _gamma_constant(rng: np.random.Generator, n: int, times: Floats) -> Floats:
    return rng.gamma(_SHAPE, _SCALE, (n, 1))


def _cir_intensity(rng: np.random.Generator, n: int, times: Floats) -> Floats:
    return cir(
        rng, n, times, reversion=_REVERSION, level=_LEVEL, volatility=_VOLATILITY, start=_START
    )


def _cir_survival(times: Floats, s: Any, t: Any) -> Floats:
    """E exp(−∫ₛᵗ intensity), by the noncentral χ² law's Laplace transform, last step first."""
    steps = np.diff(times)
    slope, logarithm = np.zeros((2, *np.shape(t - s)))
    for left, h in zip(times[-2::-1], steps[::-1], strict=True):
        kept = np.exp(-_REVERSION * h)
        spread = 1 + slope * _VOLATILITY**2 * (1 - kept) / (2 * _REVERSION)
        logarithm -= 2 * _REVERSION * _LEVEL / _VOLATILITY**2 * np.log(spread)
        slope = slope * kept / spread + np.clip(t - left, 0, h) - np.clip(s - left, 0, h)
    return np.asarray(np.exp(logarithm - slope * _START))


def _cir_count(times: Floats) -> Moments:
    """The count's variance exceeds its mean by the variance of the integrated intensity."""
    t, steps = times[:-1], np.diff(times)
    kept = np.exp(-_REVERSION * t)
    variance = _VOLATILITY**2 / _REVERSION * (1 - kept) * (_START * kept + _LEVEL * (1 - kept) / 2)
    earlier = np.minimum.outer(np.arange(t.size), np.arange(t.size))
    cov = variance[earlier] * np.exp(-_REVERSION * np.abs(t[:, None] - t))
    mean = float(steps @ (_LEVEL + (_START - _LEVEL) * kept))
    return Moments(mean, mean + steps @ cov @ steps)


def _counts(paths: Sequence[Floats]) -> Integers:
    return np.array([len(path) for path in paths])


def _claims(times: Floats, intensity: Function) -> list[Claim]:
    require_theory(intensity is _gamma_constant or intensity is _cir_intensity, "this intensity")
    times = np.asarray(times)
    horizon = times[-1]
    count: Claim
    if intensity is _gamma_constant:
        count = Distribution(stats.nbinom(_SHAPE, 1 / (1 + _SCALE * horizon)))
        cdf = stats.lomax(_SHAPE, scale=1 / _SCALE).cdf
    else:
        count, cdf = _cir_count(times), lambda t: 1 - _cir_survival(times, 0, t)

    def first(paths: Sequence[Floats]) -> Floats:
        return np.array([path[0] if len(path) else horizon for path in paths])

    def last(paths: Sequence[Floats]) -> Floats:
        return np.array([horizon - path[-1] if len(path) else horizon for path in paths])

    def after(wait: Floats) -> Floats:
        """A constant intensity looks the same from the horizon backwards."""
        if intensity is _gamma_constant:
            return np.asarray(cdf(wait))
        return 1 - _cir_survival(times, horizon - wait, horizon)

    return [
        Mapped(last, Distribution(Law(after, 0, horizon)), "wait from the last arrival on"),
        Mapped(first, Distribution(Law(cdf, 0, horizon)), "first arrival, or else the horizon"),
        Mapped(_counts, count, "number of arrivals"),
    ]


register(
    params={
        "gamma_mixed": {"times": (0, 2.5), "intensity": _gamma_constant},
        "cir,uneven": {"times": uneven_grid(3, 8), "intensity": _cir_intensity},
    },
    claims=_claims,
)(cox)
