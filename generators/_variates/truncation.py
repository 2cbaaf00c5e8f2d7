"""The part of a law in an interval, however little of its mass that is."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._registry import register
from variatebench.generators._variates.acceptance import accept_reject
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.composition import choose, stratified_density
from variatebench.generators._variates.far_tails import quantiles
from variatebench.generators._variates.inputs import (
    interval,
    is_generator,
    method_of,
    offers,
    open_uniforms,
    sample,
)
from variatebench.generators._variates.theory import FormulaLaw, table_law
from variatebench.validators import Distribution
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Array, Floats, RandomSource
from variatebench.validators._laws.scipy_laws import is_discrete, is_integer

_LEVELS = 1e9  # distinct values that the CDF must have within the interval, to be inverted
_FEWEST_LEVELS = 1e6  # that will do where the masses are too many for a table
_SMALLEST_MASS = 1e-280  # times the least uniform, it is still a full double
_NEGLIGIBLE = 45.0  # a share of e^-45 is less than a uniform can select
_LONGEST_TABLE = 10**7


def _claim(law: Any, low: float, high: float) -> Distribution:
    if getattr(getattr(law, "dist", None), "name", "") == "norm" and not (*law.args, *law.kwds):
        return Distribution(stats.truncnorm(low, high))
    if law is exponential:
        law = stats.expon()
    require(not is_generator(law), "law", law, "be a distribution, or come with a claim")
    if is_integer(law) and high - low < _LONGEST_TABLE:
        points = np.arange(np.floor(low) + 1, np.floor(high) + 1)
        masses = np.exp(law.logpmf(points) - law.logpmf(points).max())
        return Distribution(table_law(masses / masses.sum(), int(points[0]), "its own masses"))
    tail = method_of("law", law, "sf" if law.cdf(low) > 0.5 else "cdf")
    first, last = tail(np.array([low, high]))
    require(_resolved(first, last), "law", law, "have a CDF that resolves the interval")
    return Distribution(FormulaLaw(lambda x: (tail(x) - first) / (last - first), low, high))


@register(
    params={
        "normal": {"law": stats.norm(), "low": -1, "high": 2},
        "far_tail": {"law": stats.norm(), "low": 12},
        "beyond_its_cdf": {"law": stats.norm(), "high": -50},
        "generator": {"law": exponential, "low": 0.25, "high": 3},
        "beyond_its_isf": {"law": stats.poisson(3), "low": 22.5, "high": 99},
        "beyond_its_sf": {"law": stats.poisson(300), "low": 1500, "high": 1600},
    },
    claims=_claim,
)
def truncated(
    rng: RandomSource, n: int, law: Any, low: float = -np.inf, high: float = np.inf
) -> Floats:
    """Inversion on the part of a law in (low, high], from whichever tail keeps more digits.

    Where the CDF has too few digits left, the density or the masses are used in its place. A
    generator `law(rng, n)` has neither, and is drawn from until it hits the interval.
    """
    low, high = interval(low, high, bounded=False)
    if is_generator(law):

        def attempt(size: int) -> tuple[Array, Array]:
            x = sample("law", law, rng, size, vectors=False)
            return x, (low < x) & (x <= high)

        return np.asarray(accept_reject(n, attempt).values)
    ends = np.floor([low, high]) if is_integer(law) else np.array([low, high])
    first, last = method_of("law", law, "cdf")(ends)
    upper = first > 0.5 and offers(law, "sf") and offers(law, "isf")
    if upper:
        first, last = method_of("law", law, "sf")(ends)
    if not _resolved(first, last) and offers(law, "logpmf" if is_discrete(law) else "logpdf"):
        drawn = _by_density(rng, n, law, *ends, from_low=upper)
        if drawn is not None:
            return drawn
        rule = f"span at most {_LONGEST_TABLE:,} integers, where the CDF cannot be inverted"
        require(_resolved(first, last, _FEWEST_LEVELS), "the interval", (low, high), rule)
    _require_mass(first != last, low, high)
    levels = first + (last - first) * open_uniforms(rng, n)
    inside = np.clip(levels, *sorted([np.nextafter(first, last), np.nextafter(last, first)]))
    return np.asarray(np.clip(quantiles(law, inside, upper=upper), low, high))


def _require_mass(holds: object, low: float, high: float) -> None:
    require(holds, f"the mass of law in ({low:g}, {high:g}]", 0, "be a positive double")


def _resolved(first: float, last: float, levels: float = _LEVELS) -> bool:
    """A tail that is computed as 1 - cdf shows it, by being a multiple of 2^-54."""
    larger = max(first, last)
    spacing = 2.0**-54 if larger * 2.0**54 % 1 == 0 else np.spacing(larger)
    return bool(abs(last - first) > max(levels * spacing, _SMALLEST_MASS))


def _by_density(
    rng: RandomSource, n: int, law: Any, low: float, high: float, *, from_low: bool
) -> Floats | None:
    """Strata that double in width, from the end nearer to the law's bulk until no mass is left.

    None for a law on the integers whose masses are too many for a table.
    """
    whole = is_integer(law)
    _require_mass(whole or not is_discrete(law), low, high)
    log_density = method_of("law", law, "logpmf" if whole else "logpdf", checked=False)
    first, last = law.support() if hasattr(law, "support") else (-np.inf, np.inf)
    lowest, highest = max(low + whole, first), min(high, last)
    _require_mass(lowest <= highest, low, high)
    anchor, sign = (lowest, 1) if from_low else (highest, -1)
    with np.errstate(all="ignore"):
        steps = 2.0 ** np.arange(0 if whole else -1022, 1023)
        x = np.clip(anchor + sign * np.append(0, steps), lowest, highest)
        x = x[np.append(True, np.diff(x) != 0)]
        heights = log_density(x)
        heights = np.where(np.isfinite(heights), heights, -np.inf)
        weights = np.fmax(heights + np.log(np.abs(x - anchor) + whole), -np.inf)
    _require_mass(np.isfinite(weights.max()), low, high)
    end = min(np.flatnonzero(weights > weights.max() - _NEGLIGIBLE)[-1] + 1, x.size - 1)
    top = heights[weights.argmax()]
    if whole:
        if abs(x[end] - anchor) > _LONGEST_TABLE:
            return None
        points = np.arange(min(anchor, x[end]), max(anchor, x[end]) + 1)
        return np.asarray(points[choose(rng, n, np.exp(log_density(points) - top))])
    start = max(int((weights > weights.max() - 2).argmax()), 1)
    edges = np.sort([anchor, *x[start : end + 1]])
    return stratified_density(rng, n, lambda y: np.exp(log_density(y) - top), edges)
