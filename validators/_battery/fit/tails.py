"""Counts in the far tails, and the extremes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._battery.fit.pictures import tail_plot
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._statistics.evidence import (
    CONSTANT,
    Evidence,
    Family,
    binomial,
    conclude,
    worst,
)

_MASSES = 10 ** -np.arange(2, 12.1, 0.5)
_SIDES = ("lower tail is", "upper tail is", "tails are")


@register_validator
class Tails(FitValidator[Claim]):
    """Values beyond the quantiles 1e-2, 3e-3, 1e-3 and so on, and the extremes, on each side.

    Guarantee: exact, by the binomial law and the law of the minimum, under Bonferroni's rule.
    Rounding is forgiven only as far as it can move mass in that tail.
    Assumes independent draws. Blind to a tail whose mass is below about 10/n.
    """

    name = "tails"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        observation = sample.observation
        u, details, slack = observation.uniforms, observation.details, observation.slack
        if u is None:
            return None
        cells, outer_bins = sample.short_cells, int(_MASSES[0] * sample.bins) + 1
        # Unsigned cells wrap round, so that the lowest ones are taken with the highest.
        far = u.compress(cells - outer_bins >= sample.bins - 2 * outer_bins)
        beyond = np.array([_count_beyond(depths) for depths in (far, 1 - far)])
        local = np.full((2, 2, len(_MASSES)), slack)  # by lighter and heavier, side, and mass
        if observation.slack_at and slack > _MASSES[-1]:
            local = np.minimum(observation.slack_at(np.array([_MASSES, 1 - _MASSES])), slack)
            local[:, 1] = local[::-1, 1].copy()  # a higher CDF is a lighter upper tail
        tally = {
            "counts": np.array([len(u)]),
            "slack": [slack],
            "spared": [slack - local],
            "beyond": beyond,
        }
        if not len(u):
            return tally
        outer = far if beyond[:, 0].all() else u
        tally["extremes"] = [(outer.min(), 1 - outer.max())]
        if isinstance(details, ScalarDetails):
            tally["values"] = [details.extremes]
        return tally

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        depths = np.min(tally["extremes"], axis=0)
        allowed = (np.reshape(tally["slack"], (-1, 1, 1, 1)) - tally["spared"]).max(axis=0)
        constant = ""
        if claim.scalar_law and "values" in tally:
            lowest, highest = np.transpose(tally["values"])
            names = [claim.scalar_law.name_value(x) for x in (lowest.min(), highest.max())]
            if n >= 2 * len(lowest) and (lowest == highest).all():
                each = "Each call returns one value again and again"
                constant = f"All {n:,} values are {names[0]}" if np.ptp(lowest) == 0 else each
        else:
            names = [claim.locate(depths[0]), claim.locate(1 - depths[1])]
        at_depths = np.array(
            [
                [
                    np.interp(depths[side], _MASSES[::-1], way[side, ::-1], right=slack)
                    for side in (0, 1)
                ]
                for way in allowed
            ]
        )
        finding = conclude(
            [_counts(claim, tally["beyond"], n, allowed), _extremes(depths, names, n, at_depths)],
            f"Draws reach from {names[0]} to {names[1]}: no tail with more than "
            f"{(depths + at_depths[0]).max():.2g} of the mass is missing",
        )
        return replace(finding, problem=constant, precedence=CONSTANT) if constant else finding

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        n, (low, high) = int(tally["counts"].sum()), finding.levels
        sides = [side for side, at_fault in ((1, high == 1), (0, low == 0)) if at_fault]
        return [tail_plot(claim, bool(side), _MASSES, tally["beyond"][side], n) for side in sides]


def _count_beyond(depths: Floats) -> Array:
    """How many depths are below each of `_MASSES`, which leaves fewer to look at each time."""
    counts = np.zeros(len(_MASSES), int)
    for at, mass in enumerate(_MASSES):
        if not (depths := depths.compress(depths < mass)).size:
            break
        counts[at] = len(depths)
    return counts


def _levels(side: int, mass: float) -> tuple[float, float]:
    return ((0.0, mass), (1 - mass, 1.0), (0.0, 1.0))[side]


def _counts(claim: Claim, beyond: Array, n: int, allowed: Floats) -> Family:
    masses = _MASSES[_MASSES * n >= 0.05]
    counts, lighter, heavier = (
        np.vstack([x, x.sum(axis=0)])[:, : len(masses)] for x in (beyond, *allowed)
    )
    sides = np.array([[1], [1], [2]])
    slack = np.where(counts < n * masses * sides, lighter, heavier)

    def describe(side: int, at: int) -> str:
        below, above = f"below {claim.locate(masses[at])}", f"above {claim.locate(1 - masses[at])}"
        expected = n * masses[at] * sides[side, 0]
        return (
            f"The {_SIDES[side]} too {'heavy' if counts[side, at] > expected else 'light'}: "
            f"{counts[side, at]:,} values lie {(below, above, f'{below} or {above}')[side]} "
            f"where {expected:,.{0 if expected >= 10 else 2}f} are expected"
        )

    family = worst(binomial(counts, n, masses * sides, slack), describe)
    return replace(family, levels=_levels(family.at[0], masses[family.at[1]]))


def _extremes(depths: Any, names: list[str], n: int, slack: Floats) -> Family:
    masses = np.append(depths, 2 * depths.min())
    lighter, heavier = np.column_stack([slack, slack.sum(axis=1)]) + 1e-16
    none_beyond = n * np.log1p(-np.clip(masses - lighter, 0, 1 - 1e-16))
    one_so_far = -np.expm1(n * np.log1p(-np.clip(masses + heavier, 0, 1 - 1e-16)))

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
    family = worst(Evidence(p, np.sqrt(-2 * none_beyond) * [[1], [0]]), describe)
    return replace(family, levels=_levels(family.at[1], min(masses[family.at[1]], 1)))
