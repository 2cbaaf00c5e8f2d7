"""Neyman's smooth test: the first four moments of the draws' normal scores."""

from dataclasses import replace

import numpy as np

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._statistics.cells import law_cells
from variatebench.validators._statistics.scores import ScoreMoments


@register_validator
class NormalScores(FitValidator[Distribution]):
    """Location, scale, skew and tail weight, measured on Φ⁻¹(F(x)) in place of x.

    Guarantee: asymptotic, corrected for skewness; it holds for laws with no moments.
    Assumes independent draws. Blind to narrow and rapidly varying errors.
    """

    name = "normal_scores"
    claims = (Distribution,)
    headline_weight = 0.85

    def test(self, claim: Distribution, tally: Tally, n: int, slack: float) -> Finding:
        finding = ScoreMoments(tally).finding("normal scores Φ⁻¹(F(x))")
        edges, counts = law_cells(claim, tally)
        errors = np.cumsum(counts) / n - edges[1:]
        at = np.argmax(np.abs(errors))
        place = f"the CDF is furthest off at {claim.locate(edges[at + 1])}, by {errors[at]:+.2g}"
        return replace(finding, problem=f"{finding.problem}: {place}")
