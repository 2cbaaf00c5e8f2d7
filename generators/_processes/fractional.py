"""Fractional Brownian motion, exact for every Hurst index between 0 and 1.

The FFT method is the circulant embedding of Davies and Harte (1987). For fractional noise the
embedding's eigenvalues are never negative, so it needs no approximation.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from variatebench.generators._processes.factors import correlated_normals
from variatebench.generators._processes.grids import even_grid, running_sum, uneven_grid
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import Claim, GaussianProcess
from variatebench.validators._data.arguments import (
    finite,
    non_negative,
    require,
    time_grid,
)
from variatebench.validators._data.types import Floats

_EXTREME = 1e100  # beyond such a horizon, its square may leave the range of doubles
_FAINT = 1e-4  # a step that moves the path by a lesser share is lost in the path's own covariance
_BLOCK = 2**15  # complex numbers transformed at a time, within the cache


def fractional_brownian(
    rng: np.random.Generator,
    n: int,
    times: ArrayLike,
    hurst: float,
    *,
    volatility: float = 1.0,
    method: Literal["auto", "fft", "cholesky"] = "auto",
) -> Floats:
    """Circulant embedding by FFT on an even grid, a Cholesky factor on any other.

    Returns `n` paths from 0 with the variance volatility² t^(2 hurst), shape `(n, len(times))`.
    """
    n, times = draw_count(rng, n), time_grid("times", times)
    require(0 < finite("hurst", hurst) < 1, "hurst", hurst, "lie strictly between 0 and 1")
    volatility = non_negative("volatility", volatility)
    require(method in ("auto", "fft", "cholesky"), "method", method, "be auto, fft or cholesky")
    steps = times.size - 1
    h = times[-1] / steps
    even = np.abs(times - even_grid(times[-1], steps)).max() <= 1e-7 * h
    require(even or method != "fft", "times", times, "be evenly spaced for the method fft")
    if even and method != "cholesky":
        return _by_fft(rng, n, steps, hurst, volatility * h**hurst)
    if not 1 / _EXTREME < times[-1] < _EXTREME:  # the law is self-similar
        volatility, times = volatility * times[-1] ** hurst, times / times[-1]
    if (np.diff(times) ** hurst < _FAINT * times[1:] ** hurst).any():
        noise = correlated_normals(rng, n, _increment_covariance(times, hurst))
        return volatility * running_sum(noise, 0.0)
    powers = times ** (2 * hurst)
    cov = (powers[:, None] + powers - np.abs(times[:, None] - times) ** (2 * hurst)) / 2
    return volatility * correlated_normals(rng, n, cov)


def _increment_covariance(times: Floats, hurst: float) -> Floats:
    """Each entry takes its inner difference over the shorter step, where nothing cancels."""
    widths, power = np.diff(times), 2 * hurst
    before = np.arange(times.size) <= np.arange(widths.size)[:, None]
    gaps = np.where(before, times[:-1, None] - times, times - times[1:, None])
    with np.errstate(all="ignore"):
        growth = gaps**power * np.expm1(power * np.log1p(widths[:, None] / gaps))
    growth = np.where(np.isfinite(growth), growth, widths[:, None] ** power)
    cov = np.diff(np.where(before, -growth, growth), axis=1) / 2
    return np.where(widths[:, None] <= widths, cov, cov.T)


def _by_fft(rng: np.random.Generator, n: int, steps: int, hurst: float, scale: float) -> Floats:
    lags = _autocorrelation(fft.next_fast_len(steps), hurst)
    eigenvalues = fft.fft(np.concatenate([lags, lags[-2:0:-1]])).real
    size = eigenvalues.size
    weights = np.repeat(scale * np.sqrt(np.maximum(eigenvalues, 0) / size), 2)
    # The real and imaginary parts of one transform are two independent paths.
    pairs = np.zeros(((n + 1) // 2, 2, steps + 1))
    rows = max(1, _BLOCK // size)
    for i in range(0, len(pairs), rows):
        block = pairs[i : i + rows]
        normals = rng.standard_normal((len(block), 2 * size))
        normals *= weights
        noise = fft.fft(normals.view(np.complex128), overwrite_x=True)
        sums = np.cumsum(noise[:, :steps], axis=1)
        block[:, 0, 1:], block[:, 1, 1:] = sums.real, sums.imag
    return pairs.reshape(-1, steps + 1)[:n]


def _autocorrelation(last: int, hurst: float) -> Floats:
    """Of unit increments at the lags 0 to `last`, in a form that long lags do not cancel."""
    k, power = np.arange(2.0, last + 1), 2 * hurst
    far = k**power * (np.expm1(power * np.log1p(1 / k)) + np.expm1(power * np.log1p(-1 / k))) / 2
    return np.concatenate([[1, 2 ** (power - 1) - 1], far])


def _claim(times: Floats, hurst: float, volatility: float) -> Claim:
    def cov(s: Floats, t: Floats) -> Floats:
        p = 2 * hurst
        return np.asarray(volatility**2 / 2 * (s**p + t**p - np.abs(t - s) ** p))

    return GaussianProcess(times, np.zeros_like, cov)


register(
    params={
        "fft,hurst=0.02": {"times": even_grid(3, 37), "hurst": 0.02, "method": "fft"},
        "even,hurst=0.98": {"times": even_grid(0.5, 64), "hurst": 0.98, "volatility": 3},
        "tiny_horizon": {"times": uneven_grid(1e-120, 8), "hurst": 0.1},
        "cholesky,hurst=0.3": {"times": uneven_grid(10, 24), "hurst": 0.3, "volatility": 2},
    },
    claims=_claim,
)(fractional_brownian)
