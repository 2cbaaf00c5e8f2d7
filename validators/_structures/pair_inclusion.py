"""Which items of a uniform subset come together."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, matrix
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import binomial, worst
from variatebench.validators._statistics.shares import (
    amount,
    as_share,
    conclude_plainly,
    relative_bound,
    standard_scores,
    without_bound,
)
from variatebench.validators._structures.subset import Subset

_ITEMS = 48  # whose pairs are counted: the first and the last 24 of more


def _watched(claim: Subset) -> list[int]:
    if claim.m <= _ITEMS:
        return list(range(claim.m))
    return [*range(_ITEMS // 2), *range(claim.m - _ITEMS // 2, claim.m)]


def _together(claim: Subset) -> float:
    return claim.k * (claim.k - 1) / (claim.m * (claim.m - 1))


@register_validator
class PairInclusion(Validator[Subset]):
    """Two items must be in together as often as chance has it; so must all adjacent items.

    Systematic samples and runs of items have every item's probability right, and fail here.
    Guarantee: exact for a pair and conservative for adjacent items, under Bonferroni's rule.
    Blind to pairs beyond the first and last 24 items, and not used where items have weights.
    """

    name = "pair_inclusion"
    claims = (Subset,)
    headline_weight = 3

    def tally(self, sample: Sample[Subset]) -> Tally | None:
        claim, rows = sample.claim, sample.observation.values
        if rows is None or not (claim.uniform and 1 < claim.k < claim.m):
            return None
        watched = _watched(claim)
        row, at = np.nonzero((rows < _ITEMS // 2) | (rows >= claim.m - _ITEMS // 2))
        cells = row, np.searchsorted(watched, rows[row, at])
        inside = sparse.csr_array((np.ones(len(row)), cells), (len(rows), len(watched)))
        return {
            "rows": len(rows),
            "pairs": (inside.T @ inside).toarray(),
            "adjacent": np.count_nonzero(np.diff(np.sort(rows, axis=1)) == 1),
        }

    def judge(self, claim: Subset, tally: Tally) -> Finding:
        rows, names, p = (
            tally["rows"],
            list(map(claim.labels.name, _watched(claim))),
            _together(claim),
        )
        first, second = np.triu_indices(len(names), 1)
        counts = tally["pairs"][first, second]
        # The number of adjacent pairs in a subset is hypergeometric, and so narrower than this.
        trials, chance = rows * (claim.k - 1), claim.k / claim.m
        adjacent = worst(
            binomial(tally["adjacent"], trials, chance),
            lambda: (
                f"Adjacent items are in the same subset {tally['adjacent']:,} times, not "
                f"{amount(trials * chance)}"
            ),
        )
        pairs = worst(
            binomial(counts, rows, p),
            lambda i: (
                f"Items {names[first[i]]} and {names[second[i]]} are together "
                f"{as_share(counts[i], rows, p, 'subsets')}"
            ),
        )
        bound, which = relative_bound(counts, rows, p), f"each of {len(counts):,} pairs"
        if bound >= 1:
            bound, which = relative_bound(tally["adjacent"], trials, chance), "adjacent items"
        finding = conclude_plainly(
            [adjacent, pairs],
            f"The probability of being in together is right to {bound:.1%} of itself, for {which}",
        )
        return (
            finding
            if bound < 1
            else without_bound(finding, f"Pairs are too rare in {rows:,} subsets")
        )

    def exhibits(self, claim: Subset, tally: Tally) -> Sequence[Exhibit]:
        z: Floats = standard_scores(tally["pairs"], tally["rows"], _together(claim))
        np.fill_diagonal(z, np.nan)
        ticks = tuple(map(claim.labels.name, _watched(claim)))
        panels = {"standard errors off the claim": matrix(z)}
        return (Heatmaps("Items that are in together", "item", "item", ticks, panels),)
