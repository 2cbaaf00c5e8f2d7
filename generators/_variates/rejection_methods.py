"""Acceptance-rejection for particular laws. Each reports its proposals in a `Draws`."""

from typing import Any, Literal

import numpy as np
from scipy import special, stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject, check_bound
from variatebench.generators._variates.alias_method import AliasTable
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.envelope import refuse_negative, rejection
from variatebench.generators._variates.inputs import (
    evaluate,
    one_of,
    open_uniforms,
    refuse_where,
    uniforms,
)
from variatebench.generators._variates.tables import table_of
from variatebench.generators._variates.theory import table_law
from variatebench.validators import AcceptanceRate, Claim, Density, Distribution
from variatebench.validators._data.arguments import finite, positive, require
from variatebench.validators._data.types import Array, Floats, Function, RandomSource


def _beta_claims(alpha: float, beta: float, bound: float | None, normalised: bool) -> list[Claim]:
    law = stats.beta(alpha, beta)
    area = 1 if normalised else special.beta(alpha, beta)
    peak = area * law.pdf((alpha - 1) / (alpha + beta - 2))
    return [Distribution(law), AcceptanceRate(area / (bound or peak))]


@register(
    params=[
        {"alpha": 4, "beta": 3, "bound": 3},
        {"alpha": 4, "beta": 3},
        {"alpha": 1, "beta": 2.5, "normalised": False},
    ],
    claims=_beta_claims,
)
def beta_rejection(
    rng: RandomSource,
    n: int,
    alpha: float = 4.0,
    beta: float = 3.0,
    bound: float | None = None,
    normalised: bool = True,
) -> ArrayDraws:
    """Rejection from the uniform law, under a given bound or the best one found.

    `bound` limits the beta density or, if not `normalised`, x^(alpha-1) (1-x)^(beta-1).
    """
    for name, shape in (("alpha", alpha), ("beta", beta)):
        require(finite(name, shape) >= 1, name, shape, "be at least 1 for a bounded density")
    log_area = special.betaln(alpha, beta) if normalised else 0.0

    def density(x: Floats) -> Floats:
        return np.asarray(np.exp((alpha - 1) * np.log(x) + (beta - 1) * np.log1p(-x) - log_area))

    return rejection(rng, n, density, (0, 1), bound)


def _quartic_claims(low: float, high: float) -> list[Claim]:
    area = high - low - (high**5 - low**5) / 5
    peak = 1 - np.clip(0, low, high) ** 4
    return [Density(lambda x: 1 - x**4, (low, high)), AcceptanceRate(area / peak / (high - low))]


@register(params=[{}, {"low": 0.9, "high": 1}], claims=_quartic_claims)
def quartic_rejection(
    rng: RandomSource, n: int, low: float = -1.0, high: float = 1.0
) -> ArrayDraws:
    """Rejection from the uniform law, for the density proportional to 1 - x⁴.

    That is a density only within [-1, 1]; a wider interval is refused.
    """
    return rejection(rng, n, lambda x: 1 - np.square(x * x), (low, high))


@register(claims=lambda: [Density(np.arcsin, (0, 1)), AcceptanceRate(2 * (np.pi - 2) / np.pi)])
def arcsin_rejection(rng: RandomSource, n: int) -> ArrayDraws:
    """Rejection from the density 2x, for the density 2 arcsin(x) / (π - 2) on (0, 1)."""

    def attempt(size: int) -> tuple[Array, Array]:
        u, v = open_uniforms(rng, size, 2).T
        x = np.sqrt(u)
        return x, v * (np.pi / 2 * x) < np.arcsin(x)

    return accept_reject(n, attempt)


def _laplace(u: Floats) -> tuple[Floats, Floats]:
    """|X| and the logarithm of the envelope exp(1/2 - |x|) there."""
    size = -np.log(u)
    return size, 0.5 - size


def _flat_top(u: Floats) -> tuple[Floats, Floats]:
    """The same for min(1, exp(1 - √2 |x|)), whose top holds half of the area."""
    log_envelope = np.minimum(np.log(2 * u), 0)
    return (np.minimum(2 * (1 - u), 1) - log_envelope) / np.sqrt(2), log_envelope


_ENVELOPES = {"laplace": _laplace, "flat_top": _flat_top}
_ENVELOPE_AREAS = {"laplace": 2 * np.sqrt(np.e), "flat_top": 2 * np.sqrt(2)}


@register(
    params=[{"proposal": "laplace"}, {"proposal": "flat_top"}, {"mean": -3, "sd": 0.5}],
    claims=lambda proposal, mean, sd: [
        Distribution(stats.norm(mean, sd)),
        AcceptanceRate(np.sqrt(2 * np.pi) / _ENVELOPE_AREAS[proposal]),
    ],
)
def normal_rejection(
    rng: RandomSource,
    n: int,
    mean: float = 0.0,
    sd: float = 1.0,
    proposal: Literal["laplace", "flat_top"] = "laplace",
) -> ArrayDraws:
    """Rejection from the Laplace law, or from a flat top with exponential tails."""
    mean, sd = finite("mean", mean), positive("sd", sd)
    propose = _ENVELOPES[one_of("proposal", proposal, tuple(_ENVELOPES))]

    def attempt(size: int) -> tuple[Array, Array]:
        side, u, v = open_uniforms(rng, size, 3).T
        x, log_envelope = propose(u)
        return mean + sd * np.copysign(x, side - 0.5), np.log(v) + log_envelope < -x * x / 2

    return accept_reject(n, attempt)


def _binomial_from_eight(k: Array) -> Floats:
    return np.asarray(stats.binom.pmf(k, 20, 0.3) * (k >= 8))


def _conditional_binomial_claims(proposal: Any) -> list[Claim]:
    k, tail = np.arange(8, 21), stats.binom.sf(7, 20, 0.3)
    masses = stats.binom.pmf(k, 20, 0.3) / tail
    law = table_law(masses, 8, "binom(n=20, p=0.3) given 8 or more")
    return [Distribution(law), AcceptanceRate((proposal.pmf(k) / masses).min())]


@register(
    params={
        "binomial_proposal": {"mass": _binomial_from_eight, "proposal": stats.binom(20, 0.3)},
        "geometric_proposal": {"mass": _binomial_from_eight, "proposal": stats.geom(0.5, loc=7)},
    },
    claims=_conditional_binomial_claims,
)
def discrete_rejection(
    rng: RandomSource, n: int, mass: Function, proposal: Any, bound: float | None = None
) -> ArrayDraws:
    """Rejection with mass functions: keep k with probability mass(k) / (bound proposal(k)).

    `mass` need not be normalised, and is taken to be 0 outside the proposal's table. `proposal` is
    a discrete scipy law, or the probabilities of 0, 1, ... The bound defaults to the best one.
    """
    points, proposed = table_of(proposal, name="proposal")
    wanted = evaluate("mass", mass, points)
    refuse_negative("mass", points, wanted)
    # A mass that the proposal never offers is lost, unless it is itself too small to matter.
    lost = (proposed == 0) & (wanted > 1e-16 * wanted.sum())
    refuse_where(lost, "mass must be 0 where the proposal is", wanted, points)
    ratios = np.divide(wanted, proposed, np.zeros(points.size), where=proposed > 0)
    require(0 < ratios.max() < np.inf, "the largest mass", wanted.max(), "be positive and finite")
    limit = ratios.max() if bound is None else positive("bound", bound)
    check_bound(limit, ratios.max(), points[ratios.argmax()])
    table = AliasTable(proposed)

    def attempt(size: int) -> tuple[Array, Array]:
        cells = table.draw(rng, size)
        return points[cells], uniforms(rng, size) * limit < ratios[cells]

    return accept_reject(n, attempt)
