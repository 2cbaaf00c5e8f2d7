"""Where a law contradicts itself, so that it cannot be used to blame a generator.

The CDF is set against every other ruler that the law offers: its density or masses, its survival
function, and its own order. Each disagreement is a bound on how far the CDF may be off there.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from variatebench.validators._data.types import Floats, Function
from variatebench.validators._laws import quadrature
from variatebench.validators._laws.density import DensityLaw
from variatebench.validators._laws.functions import on_arrays
from variatebench.validators._laws.law import LEVELS
from variatebench.validators._laws.scalar_law import ScalarLaw
from variatebench.validators._laws.scipy_laws import parameters

_NEGLIGIBLE = 1e-10
_LARGEST = 1e290
_POINTS = 64  # drawn values, and parts of a suspected stretch, at which the law is asked
_MISSING = 20  # the mass beyond the extremes of n draws is below this over n, but for 4e-8
_EXTRA_PANELS = 600  # a density may cost milliseconds a point


class Flaw(NamedTuple):
    error: float  # of the CDF
    cause: str  # a sentence that names the law


@dataclass(frozen=True, eq=False)
class Flaws:
    """For each kind of flaw, the CDF error at each point, whose level is in `levels`."""

    levels: Floats
    kinds: list[tuple[Floats, str]]

    def worst(self, low: float, high: float) -> Flaw:
        """The largest flaw from the level `low` to `high`, the neighbouring points included."""
        first = max(int(np.searchsorted(self.levels, low, side="left")) - 1, 0)
        last = int(np.searchsorted(self.levels, high, side="right")) + 1
        return max(Flaw(float(errors[first:last].max()), cause) for errors, cause in self.kinds)


def inspect_law(law: ScalarLaw, values: Floats, levels: Floats) -> Flaws | None:
    """Ask `law` at its landmarks, at some of the drawn `values`, and between pairs of `levels`."""
    values = values[np.isfinite(values)]
    x = _points(law, values, levels)
    cdf = law.cdf(x)
    found = [
        *_disorder(law, x, cdf),
        *_against_survival(law, x, cdf),
        *_against_mass(law, x, cdf, values),
    ]
    kinds = [
        (errors, f"The claimed law, {law.description}, cannot be trusted: {cause}")
        for errors, cause in found
        if errors.max() > _NEGLIGIBLE
    ]
    return Flaws(np.maximum.accumulate(cdf), kinds) if kinds else None


def _points(law: ScalarLaw, values: Floats, levels: Floats) -> Floats:
    narrow = levels[np.ptp(levels, axis=1) < 1]
    ends = law.quantile(np.clip(narrow, LEVELS[0], LEVELS[-1]).ravel()).reshape(-1, 2)
    drawn = np.sort(values)[np.linspace(0, len(values) - 1, min(len(values), _POINTS)).astype(int)]
    x = np.concatenate([law.landmarks, drawn, np.linspace(ends[:, 0], ends[:, 1], _POINTS).ravel()])
    if law.integer or law.lattice:  # with a point before the first, whose mass is also compared
        return np.unique(np.floor(np.append(x, x.min() - 1)))
    return np.unique(np.clip(x, *(law.stated_support or (-np.inf, np.inf))))


def _disorder(law: ScalarLaw, x: Floats, cdf: Floats) -> Iterator[tuple[Floats, str]]:
    falls = np.maximum.accumulate(cdf) - cdf
    at = np.argmax(falls)
    yield np.full(len(x), falls[at]), f"its cdf falls by {falls[at]:.2g} towards x = {x[at]:.6g}"
    # Out there, x over the law's scale leaves the range of doubles, and the CDF with it.
    if (
        law.continuous
        and not 1e-15 < (scale := float(parameters(law.source).get("scale", 1))) < 1e15
    ):
        tiny, huge = max(scale, 1) / _LARGEST, min(scale, 1) * _LARGEST
        beyond = np.diff(law.cdf(np.array([-np.inf, -huge, -tiny, tiny, huge, np.inf])))[::2].sum()
        yield np.full(len(x), beyond), f"its cdf overflows or underflows at the scale {scale:.3g}"
    if law.continuous:  # a step that its neighbours lack is an underflow inside the CDF
        ulp = np.spacing(np.abs(x))
        steps = np.diff([law.cdf(x + k * ulp) for k in (-64, -2, 2, 64)], axis=0)
        inside = (
            (np.abs(x) > 1e-280) & (law.support[0] < x - 64 * ulp) & (x + 64 * ulp < law.support[1])
        )
        jumps = np.where(inside & (steps[1] > 100 * (steps[0] + steps[2])), steps[1], 0)
        at = np.argmax(jumps)
        yield np.full(len(x), jumps[at]), f"its cdf jumps by {jumps[at]:.2g} at x = {x[at]:.6g}"
    if isinstance(law.source, DensityLaw):
        error, cause = law.source.uncertainty
        yield np.full(len(x), error), cause


def _ask(law: ScalarLaw, *names: str) -> Function | None:
    """One of the source's functions, by its name in either of scipy's APIs."""
    method = next((getattr(law.source, n) for n in names if hasattr(law.source, n)), None)
    if law.repaired or not callable(method):
        return None

    def call(x: Floats) -> Floats:
        try:
            with warnings.catch_warnings(action="ignore"):
                return on_arrays(method)(x)
        except Exception:  # a ruler that cannot be read says nothing against the CDF
            return np.full(x.shape, np.nan)

    return call


def _against_survival(law: ScalarLaw, x: Floats, cdf: Floats) -> Iterator[tuple[Floats, str]]:
    if survival := _ask(law, "sf", "ccdf"):
        off = np.nan_to_num(cdf + survival(x).clip(0, 1) - 1)
        at = np.argmax(np.abs(off))
        yield np.abs(off), f"its cdf and its sf add up to 1 {off[at]:+.2g} at x = {x[at]:.6g}"


def _against_mass(
    law: ScalarLaw, x: Floats, cdf: Floats, values: Floats
) -> Iterator[tuple[Floats, str]]:
    discrete = law.integer or law.lattice is not None
    ruler = _ask(law, "pmf") if discrete else _ask(law, "pdf")
    if ruler is None or len(x) < 2 or not values.size:
        return
    if law.lattice:
        through = np.append(0, np.cumsum(ruler(law.lattice.values)))
        cells = np.clip(x - law.lattice.first + 1, 0, len(through) - 1).astype(int)
        masses, noise = np.diff(through[cells]), np.zeros(len(x) - 1)
    elif discrete:
        masses, noise = _integrals(lambda t: ruler(np.round(t)), x + 0.5)
    else:
        masses, noise = _integrals(ruler, x)
    off = masses - np.diff(cdf)
    off = np.nan_to_num(np.sign(off) * np.maximum(np.abs(off) - noise, 0), posinf=0, neginf=0)
    # If the draws follow this ruler, it has all but a sliver of its mass between their extremes.
    # Otherwise it is the one at fault, or lacks the law's atoms. A bare density has no other rival.
    within = (x[1:] > values.min() - discrete) & (x[:-1] < values.max())
    held = (np.diff(cdf) + off)[within].sum() + (cdf[0] if x[0] == values.min() else 0)
    if abs(held - 1) > _MISSING / len(values) + 1e-3 and not isinstance(law.source, DensityLaw):
        return
    # The error at a point is what has added up from either end, and what its own panels hide.
    total = np.append(0, np.cumsum(off))
    beside = np.maximum(np.append(0, np.abs(off)), np.append(np.abs(off), 0))
    at = np.argmax(np.abs(off))
    yield (
        np.minimum(np.maximum(np.maximum(np.abs(total), np.abs(total[-1] - total)), beside), 1),
        f"from x = {x[at]:.6g} to {x[at + 1]:.6g}, its cdf gives the mass "
        f"{cdf[at + 1] - cdf[at]:.4g} and its {'pmf' if discrete else 'density'} {masses[at]:.4g}",
    )


def _integrals(f: Function, x: Floats) -> tuple[Floats, Floats]:
    """The integral between each two points, and its error: infinite where it cannot be told."""

    def finite(t: Floats) -> Floats:
        return np.asarray(np.nan_to_num(f(t), posinf=0))

    knots, _ = quadrature.refine(finite, x, 1e-10, most=len(x) + _EXTRA_PANELS)
    left, right = knots[:-1], knots[1:]
    whole, middle = quadrature.integrate(f, left, right), left / 2 + right / 2
    halves = quadrature.integrate(f, left, middle) + quadrature.integrate(f, middle, right)
    starts = np.searchsorted(knots, x[:-1])
    masses, change = (np.add.reduceat(part, starts) for part in (halves, np.abs(halves - whole)))
    # Next to a pole, halving converges too slowly to show the error, or doubles are too coarse.
    size = np.maximum(np.abs(x[:-1]), np.abs(x[1:]))
    unknown = (change > masses / 100) | (np.diff(x) < 1e-11 * size) | (size < 1e-280)
    return masses, np.where(unknown, np.inf, 10 * change)
