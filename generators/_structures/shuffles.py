"""Labels, shuffles and subsets. Items are numbered from 0."""

from typing import Any

import numpy as np

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count, uniforms
from variatebench.validators import Categorical, Permutation, Subset
from variatebench.validators._data.arguments import array, integer, require
from variatebench.validators._data.types import Floats, Integers

_WEIGHTS = (8, 1, 0, 4, 0.01, 2)
_SUM_TOLERANCE = 1e-8


def _gumbel_keys(rng: np.random.Generator, n: int, weights: Any, k: int) -> Floats:
    n, given = draw_count(rng, n), array("weights", weights, 1)
    require(given.min() >= 0, "weights", weights, "have no negative entry")
    require(np.count_nonzero(given) >= k, "weights", weights, f"have {k} or more positive entries")
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(given) + rng.gumbel(size=(n, len(given))))


@register(params={"masked": {"weights": _WEIGHTS}}, claims=lambda weights: Categorical(weights))
def gumbel_max(rng: np.random.Generator, n: int, weights: Any) -> Integers:
    """The label whose log weight is largest once Gumbel noise is added."""
    return np.asarray(_gumbel_keys(rng, n, weights, 1).argmax(axis=1))


@register(params=[{"m": 52}], claims=lambda m: Permutation(m))
def fisher_yates(rng: np.random.Generator, n: int, m: int) -> Integers:
    """From the last position down, swap each with itself or an earlier one."""
    n = draw_count(rng, n, "integers")
    decks, rows = np.tile(np.arange(integer("m", m, 1)), (n, 1)), np.arange(n)
    for i in range(decks.shape[1] - 1, 0, -1):
        j = rng.integers(i + 1, size=len(decks))
        decks[rows, j], decks[:, i] = decks[:, i].copy(), decks[rows, j]
    return decks


@register(params=[{"m": 40, "k": 6}], claims=lambda m, k: Subset(m, k))
def reservoir(rng: np.random.Generator, n: int, m: int, k: int) -> Integers:
    """Algorithm R: item i takes one of the k places with probability k/(i + 1).

    The order within a row is not random: item i < k is in place i, if it is in at all.
    """
    m, k = integer("m", m, 1), integer("k", k, 1)
    require(k <= m, "k", k, f"be at most m = {m}")
    kept = np.tile(np.arange(k), (draw_count(rng, n, "integers"), 1))
    for item in range(k, m):
        places = rng.integers(item + 1, size=len(kept))
        rows = np.flatnonzero(places < k)
        kept[rows, places[rows]] = item
    return kept


@register(
    params={"masked": {"weights": _WEIGHTS, "k": 3}},
    claims=lambda weights, k: Subset(len(weights), k, weights=weights, ordered=True),
)
def gumbel_top_k(rng: np.random.Generator, n: int, weights: Any, k: int) -> Integers:
    """Successive weighted draws at once: the k largest log weights plus Gumbel noise."""
    k = integer("k", k, 1)
    return np.argsort(-_gumbel_keys(rng, n, weights, k), axis=1)[:, :k]


@register(
    params={"uneven": {"inclusion": (0.1, 0.9, 0.25, 1, 0.5, 0.25)}},
    claims=lambda inclusion: Subset(len(inclusion), round(sum(inclusion)), inclusion=inclusion),
)
def systematic_sample(rng: np.random.Generator, n: int, inclusion: Any) -> Integers:
    """Madow's method: points one apart, from a random start, on a line of the probabilities."""
    p = array("inclusion", inclusion, 1)
    require(p.min() >= 0 and p.max() <= 1, "inclusion", inclusion, "lie between 0 and 1")
    k = round(p.sum())
    whole = k > 0 and abs(p.sum() - k) < _SUM_TOLERANCE * k
    require(whole, "inclusion", inclusion, "sum to a positive whole number")
    live = np.flatnonzero(p)
    points = uniforms(rng, n, 1) + np.arange(k)
    return live[np.searchsorted(np.cumsum(p[live])[:-1], points, "right")]
