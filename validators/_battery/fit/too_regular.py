"""Fit that is too good for independent draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._battery.fit.chi_square import cells_at
from variatebench.validators._battery.fit.pictures import scatter_plot
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample, normal_scores
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._statistics.cells import coarsen
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    MIN_VALUES,
    TOO_REGULAR,
    Evidence,
    conclude,
    worst,
)

_CAUSES = {
    "coarse counts": "stratified or quasi-random",
    "fine counts": "stratified, or drawn without replacement",
    "counts in mirrored cells": "antithetic",
    "mean normal scores": "centred or antithetic",
    "means": "centred or antithetic",
}
_SHORT_NAMES = dict(zip(_CAUSES, ("coarse", "fine", "mirrored", "scores", "means"), strict=True))
_ADVICE = (
    "If that is meant, take one draw from each of many independent sets to test their law, or "
    "claim Estimate(value) for the sets' means"
)
_PLAIN = 0.7  # with less of their variance than this, the counts' regularity is no side effect


@register_validator
class TooRegular(Validator[Claim]):
    """Each call's counts and mean must scatter as much as chance makes them.

    Guarantee: the lower tail of χ², summed over calls, with a continuity correction for counts.
    An error in the law only adds scatter, so a tolerance does not disturb it.
    Blind to regularity that spans several calls.
    """

    name = "too_regular"
    headline_weight = 3.0

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        histogram = sample.histogram
        if histogram is None:
            return None
        counts = histogram["counts"]
        n = int(counts.sum())
        if n < MIN_VALUES:
            return {"scatter": {}}
        scatter = {"mean normal scores": [(counts @ normal_scores(len(counts))) ** 2 / n, 1]}
        for name, target in ("coarse counts", 16), ("fine counts", 4096):
            edges, observed = cells_at(sample.claim, histogram, target)
            expected = n * np.diff(edges)
            if len(observed) > 1:
                terms = ((observed - expected) ** 2 + 0.25) / expected
                scatter[name] = [terms.sum(), len(observed) - 1]
        lower, upper = coarsen(counts, 32 if n >= 1000 else 4).reshape(2, -1)
        terms = ((lower - upper[::-1]) ** 2 + 1) / np.maximum(lower + upper[::-1], 1)
        scatter["counts in mirrored cells"] = [terms.sum(), len(terms)]
        details, known = sample.observation.details, sample.claim.scalar_law
        if isinstance(details, ScalarDetails) and known and known.continuous:
            law = known.moments
            if (
                1 <= law.standard[4] < n / 100 and 1e-150 < law.deviation < 1e150
            ):  # else the mean is far from normal
                step = details.resolution.error(np.abs(details.x[:100]).max() * n**0.5)
                total = np.hypot((details.x.mean() - law.mean) * n, step) / law.deviation
                scatter["means"] = [total**2 / n if np.isfinite(total) else n, 1]
        return {"scatter": {name: np.array(pair, dtype=float) for name, pair in scatter.items()}}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if not tally["scatter"]:
            return Finding.skipped(f"It needs {MIN_VALUES} values from one call")
        names = list(tally["scatter"])
        total, df = np.array(list(tally["scatter"].values())).T
        ratio = np.maximum(total / df, 1e-300)
        evidence = Evidence(special.chdtr(df, total), np.sqrt(df * (ratio - 1 - np.log(ratio))))
        best = int(np.argmax(df))
        bound = total[best] / special.chdtri(df[best], BOUND_RISK)
        family = worst(
            evidence,
            lambda i: (
                f"The draws are too regular to be independent: their {names[i]} have "
                f"{ratio[i]:.2g} times the variance that chance gives, "
                f"as if they were {_CAUSES[names[i]]}"
            ),
        )
        if ratio[family.at] < _PLAIN and "counts" in names[family.at[0]]:
            family = replace(family, precedence=TOO_REGULAR)
        return conclude(
            [replace(family, advice=_ADVICE)],
            f"The {names[best]} have at least {min(bound, 1):.0%} of their due variance",
        )

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        names = [name for name in _CAUSES if name in tally["scatter"]]
        total, df = np.array([tally["scatter"][name] for name in names]).T
        return (scatter_plot([_SHORT_NAMES[name] for name in names], total, df),)
