"""Counts in the far tails, and the extremes."""

from typing import Any

import numpy as np

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._statistics.evidence import Evidence, Family, binomial, conclude, worst

_MASSES = 10 ** -np.arange(2, 12.1, 0.5)
_SIDES = ("lower tail is", "upper tail is", "tails are")


@register_validator
class Tails(FitValidator[Claim]):
    """Values beyond the quantiles 1e-2, 3e-3, 1e-3 and so on, and the extremes, on each side.

    Guarantee: exact, by the binomial law and the law of the minimum, under Bonferroni's rule.
    Assumes independent draws. Blind to a tail whose mass is below about 10/n.
    """

    name = "tails"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        u, details = sample.observation.uniforms, sample.observation.details
        if u is None:
            return None
        depths = np.empty((2, 0)) if not len(u) else (u[u < _MASSES[0]], 1 - u[u > 1 - _MASSES[0]])
        tally = {
            "counts": np.array([len(u)]),
            "slack": [sample.observation.slack],
            "beyond": np.array([[np.count_nonzero(d < m) for m in _MASSES] for d in depths]),
        }
        if not len(u):
            return tally
        ends = np.argmin(u), np.argmax(u)
        tally["extremes"] = [(u[ends[0]], 1 - u[ends[1]])]
        if isinstance(details, ScalarDetails):
            tally["values"] = [(details.x[ends[0]], details.x[ends[1]])]
        return tally

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        extremes = np.array(tally["extremes"])
        calls = extremes.argmin(axis=0)
        depths = extremes.min(axis=0)
        if "values" in tally:
            names = [f"x = {tally['values'][call][side]:.6g}" for side, call in enumerate(calls)]
        else:
            names = [claim.locate(depths[0]), claim.locate(1 - depths[1])]
        return conclude(
            [_counts(claim, tally["beyond"], n, slack), _extremes(depths, names, n, slack)],
            f"Draws reach from {names[0]} to {names[1]}: no tail with more than "
            f"{depths.max() + slack:.2g} of the mass is missing",
        )


def _counts(claim: Claim, beyond: Any, n: int, slack: float) -> Family:
    masses = _MASSES[_MASSES * n >= 0.05]
    counts = np.vstack([beyond, beyond.sum(axis=0)])[:, : len(masses)]
    sides = np.array([[1], [1], [2]])

    def describe(side: int, at: int) -> str:
        below, above = f"below {claim.locate(masses[at])}", f"above {claim.locate(1 - masses[at])}"
        expected = n * masses[at] * sides[side, 0]
        return (
            f"The {_SIDES[side]} too {'heavy' if counts[side, at] > expected else 'light'}: "
            f"{counts[side, at]:,} values lie {(below, above, f'{below} or {above}')[side]} "
            f"where {expected:,.{0 if expected >= 10 else 2}f} are expected"
        )

    return worst(binomial(counts, n, masses * sides, slack * sides), describe)


def _extremes(depths: Any, names: list[str], n: int, slack: float) -> Family:
    masses = np.append(depths, 2 * depths.min())
    allowed = slack * np.array([1, 1, 2]) + 1e-16
    none_beyond = n * np.log1p(-np.clip(masses - allowed, 0, 1 - 1e-16))
    one_so_far = -np.expm1(n * np.log1p(-np.clip(masses + allowed, 0, 1 - 1e-16)))

    def describe(too_far: int, side: int) -> str:
        name = names[side if side < 2 else int(np.argmin(depths))]
        if too_far:
            return f"The value {name} is too extreme: the mass beyond it is {masses[side]:.2g}"
        reach = (f"below {name}", f"above {name}", f"below {names[0]} or above {names[1]}")[side]
        return (
            f"The {_SIDES[side]} cut short: no value lies {reach}, where "
            f"{n * (masses[side] if side < 2 else depths.sum()):,.0f} are expected"
        )

    p = np.array([np.exp(none_beyond), one_so_far])
    return worst(Evidence(p, np.sqrt(-2 * none_beyond) * [[1], [0]]), describe)
