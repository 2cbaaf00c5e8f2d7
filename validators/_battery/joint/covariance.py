"""Correlation between the residuals of a path."""

import numpy as np
from scipy import special

from variatebench.validators._battery.dependence.serial import allowed_correlation
from variatebench.validators._battery.joint.base import JointValidator, blocks, name_block
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    Evidence,
    chi_square,
    conclude,
    shrink,
    too_wide,
    worst,
)

_MAX_BLOCKS = 64


@register_validator
class Covariance(JointValidator):
    """The residuals of one draw must be uncorrelated.

    Guarantee: an exact t-test for each pair of residuals or blocks of them; asymptotic for their
    sum of squares. Blind to dependence without correlation.
    """

    name = "covariance"
    headline_weight = 1.1

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        if scores.shape[1] > _MAX_BLOCKS:
            scores = np.add.reduceat(scores, blocks(scores.shape[1], _MAX_BLOCKS), axis=1)
        return {"gram": scores.T @ scores}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        gram, columns = tally["gram"], tally["columns"][0]
        starts = blocks(columns, _MAX_BLOCKS)
        first, second = np.triu_indices(len(gram), 1)
        lengths = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        r = np.nan_to_num(gram[first, second] / lengths[first] / lengths[second], nan=1)
        excess = np.abs(shrink(r, allowed_correlation(slack) * 25 * starts[1])).clip(0, 1)

        def describe(i: int) -> str:
            names = (name_block(claim, starts, columns, side[i]) for side in (first, second))
            return f"The residuals of {' and '.join(names)} are correlated: r = {r[i]:.3g}"

        p = special.betaincc(0.5, (rows - 1) / 2, excess**2)
        families = [worst(Evidence(p, excess * np.sqrt(rows)), describe)]
        if len(r) > 3 and rows >= 20 * len(gram):
            told = f"Many residuals are slightly correlated. {describe(int(np.argmax(excess)))}"
            families.append(worst(chi_square(rows * excess @ excess, len(r)), lambda: told))
        bound = np.abs(r).max() + BOUND_Z / np.sqrt(rows)
        return conclude(
            families,
            f"No two residuals are correlated above {bound:.2g}",
            empty=too_wide(bound),
            effect=np.abs(r).max(),
        )
