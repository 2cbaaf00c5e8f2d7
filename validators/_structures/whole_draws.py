"""Every possible shuffle or subset, where there are few enough to count them all."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Integers
from variatebench.validators._statistics.cells import MIN_EXPECTED, pearson
from variatebench.validators._statistics.evidence import binomial, chi_square, worst
from variatebench.validators._statistics.shares import (
    as_share,
    conclude_plainly,
    relative_bound,
    without_bound,
)
from variatebench.validators._structures.pictures import by_item
from variatebench.validators._structures.selection import Selection

_MAX_OUTCOMES = math.factorial(8)
_MAX_LENGTH = 8  # of a row, so that its digits in base m fit in 64 bits


@lru_cache(maxsize=4)
def _outcomes(m: int, k: int, ordered: bool) -> Integers | None:
    """All rows in lexical order; None if they are too many."""
    if not 1 < k <= _MAX_LENGTH or (math.perm if ordered else math.comb)(m, k) > _MAX_OUTCOMES:
        return None
    return np.array(list((permutations if ordered else combinations)(range(m), k)))


def _name(claim: Selection, outcome: int) -> str:
    outcomes = _outcomes(len(claim.labels), claim.k, claim.ordered)
    assert outcomes is not None
    items = ", ".join(map(claim.labels.name, outcomes[outcome]))
    return f"({items})" if claim.ordered else f"{{{items}}}"


@register_validator
class WholeDraws(Validator[Selection]):
    """Each of up to 40,320 possible orders or subsets must be equally likely.

    Guarantee: exact for each and asymptotic χ² for all together, under Bonferroni's rule. Blind
    only to dependence between draws.
    """

    name = "whole_draws"
    claims = (Selection,)
    headline_weight = 4

    def tally(self, sample: Sample[Selection]) -> Tally | None:
        claim, rows = sample.claim, sample.observation.values
        if rows is None or not claim.uniform:
            return None
        outcomes = _outcomes(len(claim.labels), claim.k, claim.ordered)
        if outcomes is None:
            return None
        digits = len(claim.labels) ** np.arange(claim.k)[::-1]
        found = np.searchsorted(outcomes @ digits, rows @ digits)
        return {"counts": np.bincount(found, minlength=len(outcomes))}

    def judge(self, claim: Selection, tally: Tally) -> Finding:
        counts, noun = tally["counts"], "order" if claim.ordered else "subset"
        rows, p = int(counts.sum()), 1 / len(counts)
        each = worst(
            binomial(counts, rows, p),
            lambda i: f"The {noun} {_name(claim, i)} comes {as_share(counts[i], rows, p)}",
        )
        families = [each]
        if rows * p >= MIN_EXPECTED / 2:
            statistic = pearson(counts, np.full(len(counts), p))
            told = f"Many {noun}s are slightly off. {each.problem}"
            families.append(worst(chi_square(statistic, len(counts) - 1), lambda: told))
        bound = relative_bound(counts, rows, p)
        finding = conclude_plainly(
            families,
            f"The probability of each of the {len(counts):,} {noun}s is right to {bound:.1%} "
            "of itself",
        )
        return (
            finding
            if bound < 1
            else without_bound(finding, f"{rows:,} draws are too few for {len(counts):,} {noun}s")
        )

    def exhibits(self, claim: Selection, tally: Tally) -> Sequence[Exhibit]:
        counts, noun = tally["counts"], "order" if claim.ordered else "subset"
        p = np.full(len(counts), 1 / len(counts))
        return by_item(noun, lambda i: _name(claim, i), counts, counts.sum(), p)
