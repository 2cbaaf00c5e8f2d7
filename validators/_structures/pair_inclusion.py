"""Which items of a subset come together."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, matrix
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.evidence import binomial, too_wide, worst
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    amount,
    as_share,
    conclude_plainly,
    relative_bound,
    share_bound,
    standard_scores,
)
from variatebench.validators._structures.outcomes import outcomes_of
from variatebench.validators._structures.row_validator import RowValidator
from variatebench.validators._structures.subset import Subset

_ROUNDING = 1e-12  # of a sum of probabilities, so that a certain pair may fall short of 1
_ITEMS = 48  # whose pairs are counted: the first and the last 24 of more


def _watched(claim: Subset) -> list[int]:
    if claim.m <= _ITEMS:
        return list(range(claim.m))
    return [*range(_ITEMS // 2), *range(claim.m - _ITEMS // 2, claim.m)]


def _pairs(claim: Subset, rows: Integers, weights: Floats) -> Floats:
    """For two watched items, the weight of the rows that hold both."""
    watched = _watched(claim)
    row, at = np.nonzero((rows < _ITEMS // 2) | (rows >= claim.m - _ITEMS // 2))
    cells, shape = (row, np.searchsorted(watched, rows[row, at])), (len(rows), len(watched))
    inside, weighted = (
        sparse.csr_array((w, cells), shape) for w in (np.ones(len(row)), weights[row])
    )
    return np.asarray((inside.T @ weighted).toarray())


def _together(claim: Subset) -> Floats:
    if claim.uniform:
        size = len(_watched(claim))
        return np.full((size, size), claim.k * (claim.k - 1) / (claim.m * (claim.m - 1)))
    outcomes = outcomes_of(claim)
    assert outcomes is not None
    return _pairs(claim, outcomes.rows, outcomes.probabilities).clip(0, 1)


@register_validator
class PairInclusion(RowValidator[Subset]):
    """Two items must be in together as often as chance has it; so must all adjacent items.

    Systematic samples and runs of items have every item's probability right, and fail here.
    Guarantee: exact for a pair and conservative for adjacent items, under Bonferroni's rule.
    Blind to pairs beyond the first and last 24 items, and not used for `inclusion`, which says
    nothing of pairs, nor for `weights` with over 40,320 orders of picking.
    """

    name = "pair_inclusion"
    claims = (Subset,)
    headline_weight = 3

    def count(self, sample: Sample[Subset]) -> Tally | None:
        claim, rows = sample.claim, sample.observation.values
        if rows is None or not 1 < claim.k < claim.m or not (claim.uniform or outcomes_of(claim)):
            return None
        return {
            "rows": len(rows),
            "pairs": _pairs(claim, rows, np.ones(len(rows))),
            "adjacent": np.count_nonzero(np.diff(np.sort(rows, axis=1)) == 1),
        }

    def test(self, claim: Subset, tally: Tally) -> Finding:
        rows, names = tally["rows"], list(map(claim.labels.name, _watched(claim)))
        first, second = np.triu_indices(len(names), 1)
        counts, p = tally["pairs"][first, second], _together(claim)[first, second]
        families = [
            worst(
                binomial(counts, rows, p, _ROUNDING * p),
                lambda i: (
                    f"Items {names[first[i]]} and {names[second[i]]} are together "
                    f"{as_share(counts[i], rows, p[i], 'subsets')}"
                ),
            )
        ]
        bound = share_bound(counts, rows, p).max()
        limit = min(p.max(), MEANINGFUL)
        ruled_out = f"Each of {len(p):,} pairs' probability of being in is right to {bound:.2g}"
        if claim.uniform:
            # The adjacent pairs of a subset are hypergeometric, and so narrower than this.
            adjacent = tally["adjacent"], rows * (claim.k - 1), claim.k / claim.m
            told = (
                f"Adjacent items are in the same subset {adjacent[0]:,} times, not "
                f"{amount(adjacent[1] * adjacent[2])}"
            )
            families.insert(0, worst(binomial(*adjacent), lambda: told))
            if bound >= limit:
                bound, limit = relative_bound(*adjacent), 1
                ruled_out = f"Adjacent items come together as by chance, to within {bound:.1%}"
        return conclude_plainly(families, ruled_out, empty=too_wide(bound, limit))

    def exhibits(self, claim: Subset, tally: Tally) -> Sequence[Exhibit]:
        z: Floats = standard_scores(tally["pairs"], tally["rows"], _together(claim))
        np.fill_diagonal(z, np.nan)
        ticks = tuple(map(claim.labels.name, _watched(claim)))
        panels = {"standard errors off the claim": matrix(z)}
        return (Heatmaps("Items that are in together", "item", "item", ticks, panels),)
