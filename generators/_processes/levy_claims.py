"""The laws of the Lévy processes' increments, and the jumps of the catalogue's cases."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from variatebench.generators._processes.laws import Law, require_theory
from variatebench.validators import (
    Claim,
    Density,
    Distribution,
    Mapped,
    Martingale,
    Moments,
    PoissonProcess,
    Transitions,
    UniformCube,
)
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scipy_laws import describe

_DUST = 1e-12  # of the mass, left out of a Poisson mixture
# Shapes of the clock at which the density's pole is mild and its factors do not overflow.
_TAME = 0.25, 20


def _from_cumulants(length: float, per_unit_time: ArrayLike) -> Moments:
    mean, variance, third, fourth = length * np.asarray(per_unit_time)
    return Moments(mean, variance, skewness=third / variance**1.5, kurtosis=fourth / variance**2)


def exponential_jumps(rng: np.random.Generator, k: int) -> Floats:
    return rng.standard_exponential(k)


def normal_jumps(rng: np.random.Generator, k: int) -> Floats:
    return rng.normal(-0.5, 1, k)


def _sum_of_exponentials(mean_count: float, x: Any) -> Law:
    """A Poisson sum of exponentials is half a noncentral χ² with no degrees of freedom."""
    return Law(lambda y: 1 - special.chndtr(2 * mean_count, 2, 2 * (y - x)), low=x)


@lru_cache(maxsize=64)
def _normal_sums(mean_count: float) -> tuple[Floats, Floats]:
    """A table of P(at least one jump, and a sum <= y). Its chords are off by 1e-6 at most."""
    counts = np.arange(1, stats.poisson.isf(_DUST, mean_count) + 2)
    reach = 9 * counts[-1] ** 0.5
    y = np.arange(-counts[-1] / 2 - reach, reach, 0.005)
    terms = zip(counts, stats.poisson.pmf(counts, mean_count), strict=True)
    return y, np.asarray(sum(p * special.ndtr((y + k / 2) / k**0.5) for k, p in terms))


def _sum_of_normals(mean_count: float, x: Any) -> Law:
    table = _normal_sums(mean_count)
    return Law(lambda y: np.interp(y - x, *table) + np.exp(-mean_count) * (y >= x), low=-np.inf)


def compound(times: Floats, rate: float, jumps: Any) -> Claim:
    require_theory(jumps is exponential_jumps or jumps is normal_jumps, "these jumps")
    total = _sum_of_normals if jumps is normal_jumps else _sum_of_exponentials
    return Transitions(times, lambda s, t, x: total(rate * (t - s), x), start=0)


def marked(rate: float, horizon: float, jumps: Any) -> list[Claim]:
    arrivals = PoissonProcess(rate, horizon)
    claims: list[Claim] = [Mapped(lambda paths: [t for t, _ in paths], arrivals, "jump times")]
    if describe(jumps) == "expon":

        def halfway(paths: Sequence[tuple[Floats, Floats]]) -> Floats:
            return np.array([sizes[times <= horizon / 2].sum() for times, sizes in paths])

        law = Distribution(_sum_of_exponentials(rate * horizon / 2, 0))
        claims.append(Mapped(halfway, law, "the process at half the horizon"))
    return claims


def gamma(times: Floats, mean_rate: float, variance_rate: float) -> Claim:
    def law(s: float, t: float, x: Floats) -> Any:
        return stats.gamma(mean_rate**2 * (t - s) / variance_rate, x, variance_rate / mean_rate)

    return Transitions(times, law, start=0)


def _increment(length: float, m: float, s2: float, v: float) -> Claim:
    """The normal mixed over the gamma clock has a Bessel function K for its density."""
    shape = length / v
    if s2 == 0 or not _TAME[0] <= shape <= _TAME[1]:
        third, fourth = 3 * s2 * m * v + 2 * m**3 * v**2, 3 * s2**2 * v + 12 * s2 * m**2 * v**2
        return _from_cumulants(length, (m, s2 + m**2 * v, third, fourth + 6 * m**4 * v**3))
    decay = np.sqrt(2 * s2 / v + m**2) / s2

    def density(x: Floats) -> Floats:
        z = np.clip(decay * np.abs(x), 1e-300 if shape <= 1 else 1e-12, 1e4)
        bessel = z ** (shape - 0.5) * special.kve(shape - 0.5, z)
        return np.asarray(bessel * np.exp(m * x / s2 - decay * np.abs(x)))

    return Density(density, (-np.inf, np.inf))


def variance_gamma(
    times: Floats,
    drift: float,
    volatility: float,
    variance_rate: float,
    spot: float | None,
    rate: float,
    dividend: float,
    clock: bool,
) -> list[Claim]:
    times = np.asarray(times, dtype=float)
    m, s2, v = drift, volatility**2, variance_rate

    def result(paths: Floats) -> Floats:
        return paths[:, :, 0] if clock else paths

    def x(paths: Floats) -> Floats:
        if spot is None:
            return result(paths)
        # E exp X(t) is the clock's moment generating function, at m + s2/2.
        log_mean = -times / v * np.log1p(-v * (m + s2 / 2))
        return np.asarray(np.log(result(paths) / spot) - (rate - dividend) * times + log_mean)

    def noise(paths: Floats) -> Floats:
        ticks = np.diff(paths[:, :, 1])
        return np.asarray(special.ndtr((np.diff(x(paths)) - m * ticks) / np.sqrt(s2 * ticks)))

    # At smaller shapes, a tick is now and then lost in the rounding of the sum.
    if clock and s2 > 0 and np.diff(times).min() >= v:
        return [
            Mapped(lambda paths: paths[:, :, 1], gamma(times, 1, v), "clock"),
            Mapped(noise, UniformCube(times.size - 1), "steps given the clock"),
        ]
    end = Mapped(lambda paths: x(paths)[:, -1], _increment(times[-1], m, s2, v), "X at the end")
    if spot is not None:
        discount = np.exp((dividend - rate) * times)
        fair = Mapped(lambda s: result(s) * discount, Martingale(times, spot), "discounted price")
        return [end, fair]
    if s2 > 0 and np.allclose(np.diff(times), v, rtol=1e-12, atol=0) and not clock:
        # Over such a step the clock is exponential, and the increment an asymmetric Laplace.
        scale = (s2 * v / 2) ** 0.5
        kappa = (np.hypot(m * v / 2, scale) - m * v / 2) / scale
        law = partial(stats.laplace_asymmetric, kappa, scale=scale)
        return [Transitions(times, lambda s, t, x: law(loc=x), start=0)]
    return [
        Mapped(lambda paths: x(paths)[:, 1], _increment(times[1], m, s2, v), "first step"),
        end,
        Mapped(lambda paths: x(paths) - m * times, Martingale(times, 0), "path less its mean"),
    ]
