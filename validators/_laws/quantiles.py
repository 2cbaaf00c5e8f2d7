"""Quantiles from a CDF alone, for many levels at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._data.types import Floats

Cdf = Callable[[Floats], Floats]
_STEPS = 12  # a smooth law settles in about five
_HALVINGS = 0.5 ** np.arange(52)
_CLOSE, _NOISE = 1e-9, 4e-16  # a share of the mass beyond a level, and the rounding of a CDF


def bisect(cdf: Cdf, bracket: tuple[float, float], u: Floats) -> Floats:
    """The smallest double x with F(x) >= u, by bisection over the doubles in their order."""
    low, high = (np.full(u.shape, key) for key in _reorder(np.array(bracket).view("i8")))
    for _ in range(64):
        middle = (low >> 1) + (high >> 1) + (low & high & 1)
        reached = cdf(_reorder(middle).view("f8")) >= u
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.asarray(_reorder(high).view("f8") + 0.0)


@np.errstate(all="ignore")
def home_in(cdf: Cdf, marks: Floats, u: Floats, integer: bool) -> Floats:
    """Points at which a CDF has just reached `u`, in a few calls; NaN where that is not enough.

    The search starts from points that crowd towards the `marks`, the law's ends and its centre.
    Every value of the CDF goes into one table, which brackets all levels. Each step tries a
    bracket's middle, the guess of a straight line in the normal scores, and a point as far beyond
    that as the nearer end is short of it, so that both ends close in.
    """
    x = at = np.empty(0)
    towards = np.multiply.outer(np.diff(marks) / 2, _HALVINGS)
    new = np.append(marks, [marks[:-1, None] + towards, marks[1:, None] - towards])
    new = np.append(new, np.clip(0, marks[0], marks[-1]))  # so that a median of 0 is just that
    allowed = _CLOSE * np.minimum(u, 1 - u) + _NOISE
    for _ in range(_STEPS):
        new = np.unique(np.floor(new)) if integer else new.ravel()
        x = np.concatenate([x, new])
        order = x.argsort(kind="stable")  # which is quick where most is in order already
        x, at = x[order], np.concatenate([at, cdf(new)])[order]
        above = np.maximum.accumulate(at)[:-1].searchsorted(u)
        below = np.maximum(above - 1, 0)
        low, high = x[below], x[above]
        settled = high <= np.maximum(low + integer, np.nextafter(low, np.inf))
        if not integer:
            settled |= at[above] - u <= allowed
        settled &= at[above] >= u
        if settled.all():
            break
        start, aim, end = special.ndtri([at[below], u + allowed / 2, at[above]])
        share = (aim - start) / (end - start)
        share = np.where(np.isfinite(share) & np.isfinite(end), share, 0.4).clip(0, 1)
        guesses = low + (high - low) * np.array(
            [share, 2 * share - share.round(), np.full(len(u), 0.5)]
        )
        # The guess may round to an end of the bracket, which is known already.
        inward = (
            (low + 1, high - 1) if integer else (np.nextafter(low, high), np.nextafter(high, low))
        )
        new = np.minimum(np.maximum(guesses, inward[0]), inward[1])[:, ~settled]
    return np.where(settled, high + 0.0, np.nan)


def _reorder(bits: Any) -> Any:
    """Map the bits of doubles to integers in the same order, and back."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)
