"""P-values from the usual sampling laws, and how several tests become one finding."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from variatebench.validators._core.validator import Finding
from variatebench.validators._data.types import Floats

# What a pass rules out is a confidence bound, which is wrong with this probability.
BOUND_RISK = 1e-3
BOUND_Z = 3.3  # standard errors beyond the effect seen: the two-sided normal score of that risk
BOUND_COUNT = 6.9  # the Poisson mean at which a count is zero with that risk: its -log
BOUND_KS = 1.95  # √n times the CDF error that Kolmogorov's law exceeds with that risk
# Precedence in the headline. Each of these causes has those below it among its symptoms.
CONSTANT, COPIES, TOO_REGULAR, RELATED_SEEDS, DEPENDENT = 5, 4, 3, 2, 1
SYMPTOM = -1
_PLAIN = 1e-6  # a p-value at which a cause is no chance companion of another failure
MIN_VALUES = 100  # below this, the limit laws of the statistics are not trusted


class Evidence(NamedTuple):
    """P-values, and their rough size in standard errors for where they underflow."""

    p: Any
    z: Any


def shrink(difference: Any, allowed: Any) -> Floats:
    """The part of a difference that exceeds what is allowed."""
    return np.asarray(difference - np.minimum(np.maximum(difference, -allowed), allowed))


def normal(z: Any) -> Evidence:
    return Evidence(2 * special.ndtr(-np.abs(z)), np.abs(z))


def skewed_normal(z: Any, skewness: Any) -> Evidence:
    """Two-sided, for a standardised sum whose skewness is known (Pearson's type III)."""
    shape = 4 / np.maximum(np.square(skewness), 4e-5)  # `gammainc` is unsound above 1e5
    x = np.maximum(shape + np.where(skewness < 0, -z, z) * np.sqrt(shape), 0)
    tail = np.minimum(special.gammainc(shape, x), special.gammaincc(shape, x))
    # Where the gamma law ends abruptly, the normal tail is the safer one.
    return Evidence(np.minimum(2 * np.maximum(tail, special.ndtr(-np.abs(z))), 1), np.abs(z))


def chi_square(statistic: Any, df: Any) -> Evidence:
    """The upper tail; p = 1 where there is no degree of freedom."""
    freedom = np.maximum(df, 1)
    p = np.where(np.asarray(df) > 0, special.chdtrc(freedom, statistic), 1.0)
    return Evidence(p, np.sqrt(np.maximum(statistic - freedom, 0)))


def mean_square(total: Any, count: Any, allowed: Any = 0.0) -> Evidence:
    """Two-sided, for a sum of `count` squared standard normals whose mean may be `allowed` off."""
    excess = shrink(total / count - 1, allowed)
    return skewed_normal(excess * np.sqrt(count / 2), np.sqrt(8 / count))


def binomial(k: Any, n: Any, p: Any, slack: Any = 0.0) -> Evidence:
    """Exact and two-sided, for a success probability within `slack` of `p`."""
    k, n = np.asarray(k, dtype=float), np.asarray(n, dtype=float)
    low, high = np.clip([p - slack, p + slack], 0, 1)
    # A tail that holds the mean has half of the mass or more. It is taken as 1, which is quicker.
    at_most = special.betaincc(k + 1, np.maximum(n - k, 1), np.where(k >= n * low, 0, low))
    at_least = special.betainc(np.maximum(k, 1), n - k + 1, np.where(k <= n * high, 1, high))
    z = np.sqrt(_deviance(k, n * p) + _deviance(n - k, n * (1 - p)))
    return Evidence(np.minimum(2 * np.minimum(at_most, at_least), 1), z)


def poisson_excess(k: Any, mean: Any) -> Evidence:
    """The upper tail of a Poisson count."""
    p = np.where(np.asarray(k) > 0, _gamma_cdf(np.maximum(k, 1), mean), 1.0)
    return Evidence(p, np.sqrt(_deviance(k, mean)) * (k > mean))


def poisson(k: Any, mean: Any, allowed: Any = 0.0) -> Evidence:
    """Two-sided, for a Poisson count whose mean may be off by the share `allowed`."""
    at_most = special.gammaincc(k + 1, mean * max(1 - allowed, 0))
    at_least = poisson_excess(k, mean * (1 + allowed)).p
    return Evidence(np.minimum(2 * np.minimum(at_most, at_least), 1), np.sqrt(_deviance(k, mean)))


def _gamma_cdf(shape: Any, x: Any) -> Floats:
    """`gammainc` is too small in the far tail of a large shape, where Wilson-Hilferty is exact."""
    result = special.gammainc(shape, x)
    if (large := shape > 1e5).any():
        cube_root = special.ndtr((np.cbrt(x / shape) - 1 + 1 / (9 * shape)) * np.sqrt(9 * shape))
        result = np.where(large, cube_root, result)
    return np.asarray(result)


def _deviance(k: Any, mean: Any) -> Floats:
    return np.asarray(np.maximum(2 * special.kl_div(k, np.maximum(mean, 1e-300)), 0))


def z_of(p: float) -> float:
    """The two-sided normal score of a p-value."""
    return float(abs(special.ndtri(max(p, 1e-300) / 2)))


@dataclass(frozen=True)
class Family:
    """The worst of `count` like tests."""

    p: float
    strength: float
    count: int
    describe: Callable[..., str]  # called only if this family is the one to be told
    at: tuple[int, ...] = ()  # the worst test's index
    precedence: int = 0  # as in `Finding`, and so are the next two
    advice: str = ""
    levels: tuple[float, float] = (0.0, 1.0)

    @property
    def problem(self) -> str:
        return self.describe(*self.at)


def worst(evidence: Evidence, describe: Callable[..., str], count: int | None = None) -> Family:
    """`describe` gets the worst test's index, one argument for each axis of the evidence.

    It is called later, if at all, so what it reads must not change meanwhile.
    """
    p = np.asarray(evidence.p, dtype=float)
    if np.shape(evidence.z) not in ((), p.shape):
        p, _ = np.broadcast_arrays(p, evidence.z)
    flat = int(p.argmin())  # or the first NaN
    least = p.item(flat)
    if math.isnan(least):
        raise FloatingPointError("a p-value is NaN, which would let the check pass unseen")
    strength = z_of(least)
    if least <= 1e-300:
        sizes = np.where(p <= 1e-300, evidence.z, -1)
        flat = int(sizes.argmax())
        strength = max(strength, min(sizes.item(flat), 1e6))
    at = tuple(map(int, np.unravel_index(flat, p.shape))) if p.ndim > 1 else (flat,) * p.ndim
    return Family(p.item(flat), strength, count or p.size, describe, at)


def conclude(
    families: Sequence[Family], ruled_out: str, *, empty: str = "", **more: Any
) -> Finding:
    """One finding by Bonferroni's rule: an equal share for each family, split among its tests.

    `empty` says why `ruled_out` means nothing, if it does not: the check is then skipped unless
    it fails. Unless `more` names others, the statistic is the worst test's normal score, and the
    critical value the score at which this finding has p = 0.05.
    """
    lead = min(families, key=lambda family: (family.p * family.count, -family.strength))
    plain = [family for family in families if family.p * family.count < _PLAIN]
    cause = max([lead, *plain], key=lambda family: family.precedence)
    tests = lead.count * len(families)
    p_value = min(lead.p * tests, 1.0)
    fields = {
        "statistic": lead.strength,
        "p_value": p_value,
        "problem": cause.problem if p_value < 1 else "",  # which fails at no level
        "status": "skipped" if empty else "tested",
        "critical_value": z_of(0.05 / tests),
        "strength": lead.strength,
        "precedence": cause.precedence if plain else min(cause.precedence, 0),
        "advice": cause.advice,
        "levels": cause.levels,
        **more,
        "note": empty or more.get("note", ""),
    }
    return Finding(ruled_out=ruled_out, **fields)


def too_wide(bound: float, limit: float = 1.0) -> str:
    """For `conclude`: the reason to skip a check whose `bound` does not get below `limit`."""
    return "" if bound < limit else "The draws are too few or too coarse to rule anything out here"


def is_exact(slack: float, n: float) -> bool:
    """Whether the allowed error is lost in the noise, so that a score is really N(0, 1)."""
    return bool(slack * np.sqrt(n) < 0.01)
