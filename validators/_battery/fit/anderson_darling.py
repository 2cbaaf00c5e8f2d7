"""The Anderson-Darling test, and the spread of its p-values over the seeds."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._battery.fit.ks import ks_p_value
from variatebench.validators._battery.fit.pictures import weighted_error_plot
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import even_edges
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    MIN_VALUES,
    SYMPTOM,
    Evidence,
    chi_square,
    conclude,
    is_exact,
    shrink,
    worst,
    z_of,
)

_CRITICAL = 2.492  # the limit law's upper 5% point
_NODES_OF_A_TERM = 64
_WAYS = ("Single seeds fit too badly", "Single seeds fit too well", "The seeds are uneven")


def _limit_tail_rule() -> tuple[Floats, Floats]:
    """Smirnov's formula for the weights 1/(j(j+1)), as P(A² > a) = Σ w·exp(−λa/2)."""
    k = np.arange(1, 41)[:, None]
    low, high = (2 * k - 1) * 2 * k, 2 * k * (2 * k + 1)
    angles = (np.arange(_NODES_OF_A_TERM) + 0.5) * np.pi / _NODES_OF_A_TERM
    nodes = (low + high) / 2 + (high - low) / 2 * np.cos(angles)
    determinant = np.abs(np.cos(np.pi / 2 * np.sqrt(1 + 4 * nodes))) / (np.pi * nodes)
    weights = (-1.0) ** (k + 1) * (high - low) / 2 * np.sin(angles) / _NODES_OF_A_TERM
    return nodes.ravel(), (weights / (nodes * np.sqrt(determinant))).ravel()


_NODES, _WEIGHTS = _limit_tail_rule()


def anderson_darling_p_value(a2: float) -> float:
    if a2 < 0.02:
        return 1.0
    # The terms from the k-th on are below exp(−2a(k − 1)²) of the first.
    used = slice(_NODES_OF_A_TERM * (int(np.sqrt(20 / a2)) + 1))
    return min(max(float(_WEIGHTS[used] @ np.exp(_NODES[used] * (-a2 / 2))), 0.0), 1.0)


def weighted_differences(counts: Integers, slack: float) -> tuple[Floats, Floats]:
    """The inner edges of the histogram, and (Fₙ − F)/√(F(1 − F)) there."""
    u, through = even_edges(len(counts))[1:-1], np.cumsum(counts)
    return u, shrink(through[:-1] / through[-1] - u, slack) * _weights(len(counts), slack)


@lru_cache(maxsize=4)
def _weights(bins: int, slack: float) -> Floats:
    u = even_edges(bins)[1:-1]
    return np.asarray(1 / np.sqrt(u * (1 - u) + slack))


def anderson_darling(counts: Integers, slack: float = 0.0) -> float:
    return float(counts.sum() * np.mean(weighted_differences(counts, slack)[1] ** 2))


@register_validator
class AndersonDarling(FitValidator[Claim]):
    """The mean square CDF error, weighted towards the tails.

    Guarantee: asymptotic, from the limit law; A² is summed over the histogram's edges.
    Assumes independent draws. Blind to tails lighter than one bin, which `tails` covers.
    """

    name = "anderson_darling"
    headline_weight = 0.6

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        u, differences = weighted_differences(tally["counts"], slack)
        a2 = float(n * np.mean(differences**2))
        at = np.argmax(np.abs(differences))
        error = abs(differences[at]) * np.sqrt(u[at] * (1 - u[at])) + slack
        p = anderson_darling_p_value(a2)
        bound = (np.sqrt(a2) + np.sqrt(6)) / np.sqrt(n) + 2 * slack  # P(A² > 6) is 0.001
        return Finding(
            a2,
            p,
            f"Too {'much' if differences[at] > 0 else 'little'} mass below {claim.locate(u[at])}: "
            f"the CDF is off by {error:.2g} where it is {u[at]:.4g} (A² = {a2:.3g})",
            f"CDF error below {bound:.2g}·√(F(1 − F)), in root mean square",
            critical_value=_CRITICAL,
            strength=max(z_of(p), np.sqrt(2 * a2) - 1),
            effect=float(np.sqrt(a2 / n)),
        )

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        u, differences = weighted_differences(tally["counts"], max(tally["slack"]))
        shown = np.unique(np.searchsorted(u, special.ndtr(np.linspace(-3.3, 3.3, 61))))
        scores = differences[shown] * np.sqrt(tally["counts"].sum())
        return (weighted_error_plot(claim, u[shown], scores),)


@register_validator
class SeedUniformity(Validator[Claim]):
    """The Anderson-Darling p-values of the single seeds must themselves be uniform.

    It catches errors that differ from seed to seed and cancel in the pool. A seed that is drawn
    in several calls gives one p-value for each.
    Guarantee: Fisher's combination in both directions, and a K-S test, under Bonferroni's rule.
    Assumes an exact claim: under a tolerance, the p-values are not uniform.
    """

    name = "seed_uniformity"
    headline_weight = 0.3

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if sample.histogram is None:
            return None
        counts = sample.histogram["counts"]
        usable = counts.sum() >= MIN_VALUES and is_exact(sample.observation.slack, counts.sum())
        p = [anderson_darling_p_value(anderson_darling(counts))] if usable else []
        return {"p": p, "n": [int(counts.sum()) if usable else 0], "slack": [0.0]}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        p = np.sort(np.clip(tally["p"], 1e-300, 1 - 1e-16))
        count = len(p)
        if not count or not is_exact(max(tally["slack"]), max(tally["n"])):
            return Finding.skipped("With a tolerance, rounding or few draws, p-values are uneven")
        steps = np.arange(count + 1) / count
        d = max((steps[1:] - p).max(), (p - steps[:-1]).max())
        low, high = -2 * np.log(p).sum(), -2 * np.log1p(-p).sum()
        p_values, sizes = chi_square(np.array([low, high]), 2 * count)

        def describe(way: int) -> str:
            return (
                f"{_WAYS[way]}: their p-values run from {p[0]:.2g} to {p[-1]:.2g}, with median "
                f"{np.median(p):.2g}"
            )

        family = worst(Evidence([*p_values, ks_p_value(d, count)], [*sizes, 0]), describe)
        factor = special.chdtri(2 * count, BOUND_RISK) / (2 * count)
        return conclude(
            [family],
            f"The seeds' {count} p-values look uniform: on a log scale they are not "
            f"{factor:.2g} times too small"
            if count > 1
            else f"On a log scale, the seed's p-value is not {factor:.2g} times too small",
            precedence=SYMPTOM,
        )
