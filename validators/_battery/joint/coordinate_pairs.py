"""Coordinates that are uncorrelated, and yet dependent."""

from itertools import combinations

import numpy as np

from variatebench.validators._battery.dependence.serial import allowed_correlation
from variatebench.validators._battery.joint.base import JointValidator
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.cells import (
    MIN_EXPECTED,
    Independence,
    coarsen,
    detectable,
)
from variatebench.validators._statistics.evidence import Family, chi_square, conclude, worst

_SIDE = 8


def _pairs(columns: int) -> list[tuple[int, int]]:
    """All pairs of up to twelve columns; of more, twelve spread out, and each with its next."""
    chosen = np.unique(np.linspace(0, columns - 1, 12).round().astype(int)).tolist()
    adjacent = ((i, i + 1) for i in chosen[:-1])
    return sorted({*combinations(chosen, 2), *adjacent})


@register_validator
class CoordinatePairs(JointValidator):
    """Two residuals of one draw must be independent, on an 8 × 8 grid.

    Guarantee: asymptotic χ², whatever the law of each residual, under Bonferroni's rule.
    Blind to dependence that takes three coordinates, which `triples` and `projections` see.
    """

    name = "coordinate_pairs"
    min_rows = 2 * MIN_EXPECTED * 16

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        table = sample.observation.table
        assert table is not None
        pairs = _pairs(table.shape[1])
        used = sorted({column for pair in pairs for column in pair})
        cells = dict(zip(used, (table[:, used].T * (_SIDE - 1e-9)).astype(np.intp), strict=True))
        counts = [np.bincount(cells[i] * _SIDE + cells[j], minlength=_SIDE**2) for i, j in pairs]
        return {"tables": np.reshape(counts, (-1, _SIDE, _SIDE))}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        pairs = _pairs(tally["columns"][0])
        sides = [side for side in (4, _SIDE) if rows >= 2 * MIN_EXPECTED * side**2]
        tests = [Independence(coarsen(tally["tables"], side, axes=2)) for side in sides]

        def family(test: Independence, side: int) -> Family:
            def describe(i: int) -> str:
                at, how_far = test.worst_cell(i)
                names = " and ".join(map(claim.name_column, pairs[i]))
                ranges = " and ".join(f"{k / side:g}–{(k + 1) / side:g}" for k in at)
                return (
                    f"The residuals of {names} are dependent: their quantiles {ranges} occur "
                    f"together {how_far}"
                )

            root = np.sqrt(test.statistic) - allowed_correlation(slack) * np.sqrt(rows)
            return worst(chi_square(np.maximum(root, 0) ** 2, test.df), describe)

        bound = detectable(9, rows, tests[0].statistic.max())
        return conclude(
            [family(test, side) for test, side in zip(tests, sides, strict=True)],
            f"On a 4 × 4 grid, {len(pairs)} pairs of residuals are right to {bound:.1%} "
            "(root mean square)",
        )
