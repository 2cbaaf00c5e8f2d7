"""How often each possible shuffle or subset comes."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._statistics.cells import merge_cells, pearson
from variatebench.validators._statistics.evidence import binomial, chi_square, too_wide, worst
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    as_share,
    conclude_plainly,
    share_bound,
)
from variatebench.validators._structures.outcomes import Outcomes, outcomes_of
from variatebench.validators._structures.pictures import by_item
from variatebench.validators._structures.selection import Selection


def _listed(claim: Selection) -> tuple[Outcomes, str]:
    outcomes = outcomes_of(claim)
    assert outcomes is not None
    return outcomes, "order" if claim.ordered else "subset"


def _name(claim: Selection, outcome: int) -> str:
    items = ", ".join(map(claim.labels.name, _listed(claim)[0].rows[outcome]))
    return f"({items})" if claim.ordered else f"{{{items}}}"


@register_validator
class WholeDraws(Validator[Selection]):
    """Each of up to 40,320 possible orders or subsets must have its probability.

    Guarantee: exact for each and asymptotic χ² for all together, under Bonferroni's rule. Blind
    only to dependence between draws.
    """

    name = "whole_draws"
    claims = (Selection,)
    headline_weight = 2.5

    def tally(self, sample: Sample[Selection]) -> Tally | None:
        rows, outcomes = sample.observation.values, outcomes_of(sample.claim)
        return None if rows is None or outcomes is None else {"counts": outcomes.count(rows)}

    def judge(self, claim: Selection, tally: Tally) -> Finding:
        outcomes, noun = _listed(claim)
        counts, rows, p = tally["counts"], int(tally["counts"].sum()), outcomes.probabilities
        each = worst(
            binomial(counts, rows, p),
            lambda i: f"The {noun} {_name(claim, i)} comes {as_share(counts[i], rows, p[i])}",
        )
        edges, merged = merge_cells(np.append(0, np.cumsum(p)), counts, 2 * len(p))
        overall = worst(
            chi_square(pearson(merged, np.diff(edges)), len(merged) - 1),
            lambda: f"Many {noun}s are slightly off. {each.problem}",
        )
        bound = share_bound(counts, rows, p).max()
        return conclude_plainly(
            [each, overall],
            f"The probability of each of the {len(p):,} {noun}s is right to {bound:.2g}",
            empty=too_wide(bound, min(p.max(), MEANINGFUL)),
        )

    def exhibits(self, claim: Selection, tally: Tally) -> Sequence[Exhibit]:
        (outcomes, noun), counts = _listed(claim), tally["counts"]
        return by_item(
            noun, lambda i: _name(claim, i), counts, counts.sum(), outcomes.probabilities
        )
