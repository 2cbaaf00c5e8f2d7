"""Successive draws as a race: item i arrives after an exponential time of rate w_i.

The first k to arrive are the sample, in the order of their picks.
"""

import numpy as np
from scipy import special

from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._structures.picks import WeightedPicks

MAX_EXACT = 40_000  # items times picks, up to which inclusion probabilities take under a second
_BISECTIONS = 6  # a rough mode is enough: any tangent gives an exact envelope


def in_order(picks: WeightedPicks, noise: np.random.Generator) -> Integers:
    """Each row in a random order of picking, with the law that it has given the set.

    With time scaled so that the others' first arrival τ has rate 1, its density given the set is
    exp(−τ) Π(1 − exp(−a_i τ)). The logarithm of the product is concave in log τ, so its tangent
    gives a gamma envelope. Given τ, the arrivals are exponentials cut off at τ.
    """
    rates = (picks.weights[picks.rows] / picks.left()[:, -1:]).clip(1e-290, 1e290)
    low, high = np.zeros(len(rates)), np.full(len(rates), np.log(rates.shape[1] + 1))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        mode = np.exp(middle)
        slope = (1 / special.exprel(np.minimum(rates * mode[:, None], 700))).sum(axis=1)
        rising = 1 + slope > mode
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)

    def above_tangent(rows: Integers, tau: Floats) -> Floats:
        logs = np.log(-np.expm1(-rates[rows] * tau[:, None])).sum(axis=1)
        return np.asarray(logs - slope[rows] * np.log(tau))

    waiting, deadline = np.arange(len(rates)), np.empty(len(rates))
    peak = above_tangent(waiting, mode)
    while waiting.size:
        deadline[waiting] = tau = noise.standard_gamma(1 + slope[waiting])
        shortfall = peak[waiting] - above_tangent(waiting, tau)
        waiting = waiting[shortfall > noise.standard_exponential(len(waiting))]
    arrivals = -np.log1p(noise.random(rates.shape) * np.expm1(-rates * deadline[:, None])) / rates
    return np.take_along_axis(picks.rows, arrivals.argsort(axis=1), axis=1)


def inclusion_probabilities(weights: Floats, k: int) -> Floats:
    """P(item i is among the first k) = ∫ w_i exp(−w_i t) P(fewer than k others by t) dt.

    The trapezoidal rule in log t converges geometrically; its step resolves the k-th arrival,
    whose logarithm has a deviation of about 1/√k or more.
    """
    live = np.flatnonzero(weights)
    w, found = weights[live] / weights.sum(), np.zeros(len(weights))
    if k >= len(live):
        return (weights > 0).astype(float)
    step, lightest = 0.4 / np.sqrt(k + 3), np.sort(w)[-k - 1]
    # With t = exp(s − exp(−s)), a few nodes cover all the early times.
    s = np.arange(-4, np.log((40 + np.log(k)) / lightest) + 4, step)
    t = np.exp(s - np.exp(-s) - 3)
    for nodes in np.array_split(np.arange(len(t)), -(-len(t) // 64)):
        wt = np.outer(w, t[nodes])
        density = wt * np.exp(-wt) * (1 + np.exp(-s[nodes])) * step
        found[live] += (density * _fewer_others(-np.expm1(-wt), k)).sum(axis=1)
    return found.clip(0, 1)


def _fewer_others(arrived: Floats, k: int) -> Floats:
    """P(fewer than k of the other items have arrived), from each one's probability to have."""

    def with_one_more(law: Floats, p: Floats) -> Floats:
        more = law * (1 - p)
        more[1:] += law[:-1] * p
        return more

    items, nodes = arrived.shape
    later = [np.ones((k, nodes))]  # P(at most j of the later items), for j below k
    for p in arrived[:0:-1]:
        later.append(with_one_more(later[-1], p))
    fewer, earlier = np.empty((items, nodes)), np.eye(k, 1) * np.ones(nodes)
    for i, p in enumerate(arrived):
        fewer[i] = np.einsum("jt,jt->t", earlier, later.pop()[::-1])
        earlier = with_one_more(earlier, p)
    return fewer
