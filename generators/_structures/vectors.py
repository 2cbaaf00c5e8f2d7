"""Counts, shares, directions and a copula."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import Distribution, JointDensity
from variatebench.validators._data.arguments import array, integer, positive, probabilities, require
from variatebench.validators._data.types import Floats, Integers


def directions(rng: np.random.Generator, n: int, dim: int) -> Floats:
    z = rng.standard_normal((n, dim))
    return np.asarray(z / np.linalg.norm(z, axis=1, keepdims=True))


def _log_gammas(rng: np.random.Generator, n: int, shapes: Any) -> Floats:
    """Gamma(a) is Gamma(a + 1) U^(1/a), whose logarithm does not underflow however small a is."""
    size = draw_count(rng, n), np.size(shapes)
    logs = np.log(rng.standard_gamma(np.add(shapes, 1), size))
    return np.asarray(logs - rng.standard_exponential(size) / shapes)


@register(
    params=[{"trials": 20, "p": (0.5, 0.125, 0, 0.25, 0.125)}],
    claims=lambda trials, p: Distribution(stats.multinomial(trials, p)),
)
def conditional_binomials(rng: np.random.Generator, n: int, trials: int, p: Any) -> Integers:
    """Multinomial counts: each is binomial among the trials that the earlier ones left."""
    shares = probabilities("p", p)
    left = np.full(draw_count(rng, n), integer("trials", trials, 0))
    counts = np.zeros((len(left), len(shares)), np.int64)
    for j in np.flatnonzero(shares):
        counts[:, j] = rng.binomial(left, min(shares[j] / shares[j:].sum(), 1))
        left -= counts[:, j]
    return counts


@register(
    params=[{"alpha": (0.02, 0.5, 3, 1)}], claims=lambda alpha: Distribution(stats.dirichlet(alpha))
)
def gamma_dirichlet(rng: np.random.Generator, n: int, alpha: Any) -> Floats:
    """Dirichlet shares: gamma variates over their sum, taken in logarithms."""
    shapes = array("alpha", alpha, 1)
    require(shapes.min() > 0, "alpha", alpha, "be positive")
    return np.asarray(special.softmax(_log_gammas(rng, n, shapes), axis=1))


@register(
    params=[{"mu": (0.5, -0.5, 0.5, 0.5), "kappa": 5}],
    claims=lambda mu, kappa: Distribution(stats.vonmises_fisher(mu, kappa)),
)
def wood(rng: np.random.Generator, n: int, mu: Any, kappa: float) -> Floats:
    """Von Mises-Fisher directions: Wood's rejection for the cosine, and a uniform bearing."""
    mean, kappa = array("mu", mu, 1), positive("kappa", kappa)
    is_unit = len(mean) > 1 and np.isclose(np.linalg.norm(mean), 1)
    require(is_unit, "mu", mu, "be a unit vector of two or more coordinates")
    mean, free = mean / np.linalg.norm(mean), len(mean) - 1
    b = free / (2 * kappa + np.hypot(2 * kappa, free))
    # The work is on 1 − cos θ, which keeps its digits where κ is large.
    mode, drop = 2 * b / (1 + b), np.empty(draw_count(rng, n))
    waiting = np.arange(len(drop))
    while waiting.size:
        z = rng.beta(free / 2, free / 2, waiting.size)
        drop[waiting] = d = 2 * b * z / (1 - (1 - b) * z)
        log_ratio = kappa * (mode - d) + free * np.log((mode + d - mode * d) / (mode * (2 - mode)))
        waiting = waiting[log_ratio < -rng.standard_exponential(waiting.size)]
    across = directions(rng, len(drop), free) @ np.linalg.svd(mean[None])[2][1:]
    return np.asarray(np.outer(1 - drop, mean) + np.sqrt(drop * (2 - drop))[:, None] * across)


def _clayton_log_density(u: Floats, theta: float) -> Floats:
    logs = np.log(u)
    pooled = np.log1p(np.expm1(-theta * logs).sum(axis=1))
    found = -(1 + theta) * logs.sum(axis=1) - (u.shape[1] + 1 / theta) * pooled
    return np.where(((u > 0) & (u <= 1)).all(axis=1), found, -np.inf)


@register(
    params=[{"theta": 1.5, "dim": 3}],
    claims=lambda theta, dim: JointDensity(partial(_clayton_log_density, theta=theta), dim),
)
def marshall_olkin(rng: np.random.Generator, n: int, theta: float, dim: int) -> Floats:
    """Clayton's copula: exponentials that share one gamma frailty."""
    frailty = _log_gammas(rng, n, 1 / positive("theta", theta))
    ratios = np.log(rng.standard_exponential((len(frailty), integer("dim", dim, 1)))) - frailty
    return np.asarray(np.exp(-np.logaddexp(0, ratios) / theta))
