"""Inversion of a discrete law by searching its table."""

from typing import Any, Literal

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import offers, one_of, open_uniforms, uniforms
from variatebench.generators._variates.log_concave import log_poisson
from variatebench.generators._variates.tables import cumulative_of, table_of
from variatebench.generators._variates.theory import table_law
from variatebench.validators import Claim, Cost, Distribution
from variatebench.validators._data.arguments import non_negative, require
from variatebench.validators._data.types import Array, Floats, Integers, RandomSource

_BLOCK = 2**15
_STRIDE = 8  # cycles between two removals of the finished draws
_LARGEST_MEAN = 1e9


def _chop(u: Floats, masses: Floats) -> Integers:
    """Take the masses from each u in turn, and count those that leave it at 0 or above."""
    masses = masses[: np.flatnonzero(masses)[-1]]  # the last cell also takes what rounding leaves
    passed = np.zeros(u.size, np.int64)
    for first in range(0, u.size, _BLOCK):
        rest = u[first : first + _BLOCK].copy()
        pending = first + np.arange(rest.size)
        for start in range(0, masses.size, _STRIDE):
            count = np.zeros(rest.size, np.uint8)
            for mass in masses[start : start + _STRIDE].tolist():
                rest -= mass
                count += (rest >= 0).view(np.uint8)
            if (finished := rest < 0).any():
                passed[pending[finished]] = start + count[finished].astype(np.int64)
                pending, rest = pending[~finished], rest[~finished]
            if not pending.size:
                break
        passed[pending] = masses.size
    return passed


def _chop_claims(weights: Any, largest_first: bool) -> list[Claim]:
    """The search takes one cycle for each value from the start of the support to the one drawn."""
    if not offers(weights, "pmf"):
        searched = sorted(weights, reverse=True) if largest_first else weights
        return [Distribution(table_law(weights)), Cost(Distribution(table_law(searched, 1)))]
    if largest_first:
        return [Distribution(weights)]
    cycles = weights.dist(*weights.args, loc=1 - weights.support()[0])
    return [Distribution(weights), Cost(Distribution(cycles))]


@register(
    params={
        "geometric": {"weights": stats.geom(0.25)},
        "poisson": {"weights": stats.poisson(9.5)},
        "largest_first": {"weights": (0.1, 0.5, 0.15, 0.25), "largest_first": True},
    },
    claims=_chop_claims,
)
def chop_down(
    rng: RandomSource, n: int, weights: Any, values: Any = None, *, largest_first: bool = False
) -> ArrayDraws:
    """Sequential search: take each probability from U until nothing is left.

    `weights` are the probabilities of `values` (by default 0, 1, ...), or a discrete scipy law.
    The result's `trials` are the cycles of each draw; `largest_first` makes their mean least.
    """
    points, masses = table_of(weights, values)
    if largest_first:
        order = np.argsort(-masses, kind="stable")
        points, masses = points[order], masses[order]
    cells = _chop(uniforms(rng, n), masses)
    return ArrayDraws(points[cells], int(cells.sum()) + cells.size, trials=cells + 1)


@register(
    params={
        "binomial": {"weights": stats.binom(100, 0.3)},
        "zeros_at_both_ends": {"weights": (0.0, 0.5, 0.0, 0.001, 0.499, 0.0)},
    },
    claims=lambda weights: Distribution(
        table_law(weights) if isinstance(weights, tuple) else weights
    ),
)
def binary_search(rng: RandomSource, n: int, weights: Any, values: Any = None) -> Array:
    """Bisection of the cumulative table, in about log2(size) steps a draw.

    `weights` are the probabilities of `values` (by default 0, 1, ...), or a discrete scipy law.
    """
    points, masses = table_of(weights, values)
    steps = (masses.size - 1).bit_length()
    # Padded to a power of two, all brackets have one width: sums[left] <= u < sums[left + width].
    sums = np.concatenate([[0], cumulative_of(masses), np.ones(2**steps - masses.size)])
    u = uniforms(rng, n)
    left = np.zeros(u.size, np.intp)
    for step in reversed(range(steps)):
        left += (sums[2**step :].take(left) <= u) * 2**step
    return points.take(left, axis=0)


@register(
    params=[
        {"mean": 3.5, "start": "zero"},
        {"mean": 3.5, "start": "mode"},
        {"mean": 800, "start": "zero"},
        {"mean": 5000, "start": "mode"},
        {"mean": 10_000, "start": "mode"},
    ],
    claims=lambda mean: Distribution(stats.poisson(mean)),
)
def poisson_inversion(
    rng: RandomSource, n: int, mean: float, start: Literal["mode", "zero"] = "mode"
) -> Integers:
    """Inversion by sequential search, up from zero or outwards from the mode.

    Masses come from their logarithms, so exp(-mean) may underflow. Both searches leave out the
    far tails, where all the values together have less mass than a uniform can select.
    """
    rule = f"be at most {_LARGEST_MEAN:g}, as the search takes about √mean steps a draw"
    require(non_negative("mean", mean) <= _LARGEST_MEAN, "mean", mean, rule)
    reach = 9 * np.sqrt(mean)
    first = max(0, int(mean - reach))
    k = np.arange(first, int(mean + reach) + 30, dtype=float)
    masses = np.exp(log_poisson(k, np.asarray(max(mean, 1e-300))))
    masses /= masses.sum()
    u = open_uniforms(rng, n)
    if one_of("start", start, ("mode", "zero")) == "zero":
        return first + _chop(u, masses)
    mode = int(mean) - first
    u -= masses[: mode + 1].sum()
    up, down = np.flatnonzero(u >= 0), np.flatnonzero(u < 0)
    cells = np.empty(u.size, np.int64)
    cells[up] = mode + 1 + _chop(u[up], masses[mode + 1 :])
    cells[down] = mode - _chop(-u[down], masses[mode::-1])
    return first + cells
