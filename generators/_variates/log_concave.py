"""Poisson-like laws on 0, 1, 2, ... by rejection, at a cost that no parameter raises.

A log-concave mass function lies below its value at the mode, and below the geometric continuation
of any two neighbouring values. That gives an envelope with a flat top and two tails, and needs no
normalising constant: no Bessel or incomplete gamma function that could underflow.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from variatebench.generators._variates.acceptance import pick, retry_each
from variatebench.generators._variates.inputs import open_uniforms
from variatebench.validators._data.types import Array, Floats, Integers, RandomSource

LARGEST_MEAN = 1e15  # beyond it, doubles no longer hold every whole number that may be drawn
_TINY = 1e-100  # stands for a parameter of 0, whose logarithm would not be finite
_STIRLING_FROM = 1e4

Factor = tuple[Any, Any]  # (mean, shift), for mean**(j + shift) / Γ(j + shift + 1)


def log_poisson(k: Array, mean: Array) -> Floats:
    """log(mean^k e^-mean / Γ(k + 1)), with its digits kept where k and mean are both huge."""
    direct = k * np.log(mean) - mean - special.gammaln(k + 1)
    if np.max(k, initial=0) < _STIRLING_FROM:
        return np.asarray(direct)
    large = np.maximum(k, _STIRLING_FROM)
    deviance = large * np.log1p((large - mean) / mean) - (large - mean)
    stirling = -deviance - np.log(2 * np.pi * large) / 2 - 1 / (12 * large)
    return np.asarray(np.where(k < _STIRLING_FROM, direct, stirling))


def poisson_variates(rng: RandomSource, n: int, mean: Any) -> Integers:
    return incomplete_gamma_variates(rng, n, 0.0, mean)


def incomplete_gamma_variates(rng: RandomSource, n: int, nu: Any, intensity: Any) -> Integers:
    """Mass proportional to intensity^j / Γ(j + nu + 1)."""
    mean = np.maximum(intensity, _TINY)
    spread = mean / (np.sqrt(mean) + np.maximum(nu - mean, 0))
    return _draw(rng, n, [(mean, nu)], np.maximum(mean - nu, 0), spread)


def bessel_variates(rng: RandomSource, n: int, nu: Any, b: Any) -> Integers:
    """Mass proportional to (b/2)^(2j) / (j! Γ(j + nu + 1))."""
    # Two Poisson factors whose means multiply to (b/2)², and which both peak at the mode.
    b = np.maximum(b, _TINY)
    larger = (np.hypot(b, nu) + np.abs(nu)) / 2
    smaller = b * b / 4 / larger
    first, second = np.where(nu < 0, larger, smaller), np.where(nu < 0, smaller, larger)
    spread = np.sqrt(first * second / (first + second))
    return _draw(rng, n, [(first, 0.0), (second, nu)], first, spread)


def _draw(rng: RandomSource, n: int, factors: Sequence[Factor], peak: Any, spread: Any) -> Integers:
    arrays = [(np.asarray(mean, dtype=float), np.asarray(shift)) for mean, shift in factors]
    modes, reaches = np.asarray(np.floor(peak)), np.asarray(np.floor(spread + 1))

    def attempt(pending: Array) -> tuple[Array, Array]:
        own = [(pick(mean, pending), pick(shift, pending)) for mean, shift in arrays]
        return _propose(
            open_uniforms(rng, pending.size, 3),
            lambda j: sum(log_poisson(j + shift, mean) for mean, shift in own),
            lambda j: sum(np.log(mean / (j + shift)) for mean, shift in own),
            pick(modes, pending),
            pick(reaches, pending),
        )

    return retry_each(n, attempt).astype(np.int64)


def _propose(
    u: Floats,
    log_mass: Callable[[Array], Any],
    log_step: Callable[[Array], Any],
    mode: Array,
    reach: Array,
) -> tuple[Array, Array]:
    """`log_step(j)` is log p(j) - log p(j - 1). The top is flat strictly between left and right."""
    left, right = mode - reach, mode + reach
    has_left = left > 0
    left, anchor = np.where(has_left, left, -1), np.maximum(left, 1)
    top = log_mass(mode)
    left_height, right_height = log_mass(anchor) - top, log_mass(right) - top
    left_slope, right_slope = np.where(has_left, -log_step(anchor), -1), log_step(right + 1)
    flat = right - left - 1
    right_area = np.exp(right_height) / -np.expm1(right_slope)
    left_area = has_left * np.exp(left_height) / -np.expm1(left_slope)

    piece, position, test = u[:, 0] * (flat + right_area + left_area), u[:, 1], u[:, 2]
    on_top, on_right = piece < flat, piece <= flat + right_area
    slope = np.where(on_right, right_slope, left_slope)
    steps = np.floor(np.log(position) / slope)
    j = np.where(on_right, right + steps, left - steps)
    j = np.where(on_top, left + 1 + np.floor(position * flat), j)
    envelope = np.where(on_top, 0, np.where(on_right, right_height, left_height) + steps * slope)
    return j, (j >= 0) & (np.log(test) + envelope < log_mass(np.maximum(j, 0)) - top)
