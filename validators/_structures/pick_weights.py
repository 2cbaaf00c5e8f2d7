"""Whether each pick of successive draws goes by the stated weights."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    poisson,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    amount,
    conclude_plainly,
)
from variatebench.validators._structures.meanings import fits, if_proportional, successive
from variatebench.validators._structures.pictures import scores_plot
from variatebench.validators._structures.row_validator import RowValidator
from variatebench.validators._structures.subset import Subset

_WORTH_ADVICE = 0.01  # a larger p-value is no failure, and advice costs a quadrature
_CLASSES = 8  # of like weight, each with about the same number of picks


@register_validator
class PickWeights(RowValidator[Subset]):
    """An item's picks against the sum of its chances, over all picks at which it was left.

    This is the score test of its weight, and costs the same for any number of items. Classes of
    like weight are tested too. If the rows are ordered, so is the first pick of each.
    Guarantee: asymptotic and conservative, by the Poisson law under Bonferroni's rule. Blind to
    faults that leave each item's total as it is.
    """

    name = "pick_weights"
    claims = (Subset,)
    headline_weight = 5

    def count(self, sample: Sample[Subset]) -> Tally | None:
        if sample.observation.details is None:
            return None
        picks, left = sample.observation.details
        rows, items = picks.rows.ravel(), len(picks.weights)
        exposure = np.cumsum(1 / left[:, :-1], axis=1)
        counts = np.bincount(rows, minlength=items)
        whole = np.repeat(exposure[:, -1], picks.rows.shape[1])
        passed_over = exposure[:, -1].sum() - np.bincount(rows, whole, items)
        passed_over = np.where(counts < len(left), passed_over.clip(0), 0)
        return {
            "counts": counts,
            "chances": picks.weights * (np.bincount(rows, exposure.ravel(), items) + passed_over),
            "first": np.bincount(picks.rows[:, 0], minlength=items),
            "sorted": int((np.diff(sample.observation.values) > 0).all(axis=1).sum()),
        }

    def test(self, claim: Subset, tally: Tally) -> Finding:
        assert claim.weights is not None
        counts, chances, items = tally["counts"], tally["chances"], claim.by_weight
        rows, weights = tally["first"].sum(), claim.weights[items]

        def name(first: int, last: int) -> str:
            if first == last:
                return f"Item {claim.labels.name(items[first])} is"
            return f"The items of weight {weights[first]:.2g} to {weights[last]:.2g} are"

        def told(who: str, how: str, count: Any, expected: Any) -> str:
            return f"{who} picked {how}{count:,} times, where the weights give {amount(expected)}"

        shares = np.arange(_CLASSES) / _CLASSES
        starts = np.unique(
            np.searchsorted(np.cumsum(weights), shares, "right").clip(0, len(items) - 1)
        )
        starts = np.union1d(starts, 0)
        ends = np.append(starts[1:], len(items)) - 1
        found, expected = np.add.reduceat(counts, starts), np.add.reduceat(chances, starts)
        families = [
            worst(poisson(counts, chances), lambda i: told(name(i, i), "", counts[i], chances[i])),
            worst(
                poisson(found, expected),
                lambda i: told(name(starts[i], ends[i]), "", found[i], expected[i]),
            ),
        ]
        if claim.ordered:
            first, due = (
                np.add.reduceat(tally["first"], starts),
                np.add.reduceat(weights, starts) * rows,
            )
            families.insert(
                0,
                worst(
                    poisson(first, due),
                    lambda i: told(name(starts[i], ends[i]), "first ", first[i], due[i]),
                ),
            )
        margin = np.abs(found - expected) + BOUND_Z * np.sqrt(found) + BOUND_COUNT
        bound = margin.max() / counts.sum()
        return conclude_plainly(
            families,
            f"No item or class of items has a share of the picks that is {bound:.2g} off",
            empty=too_wide(bound, MEANINGFUL),
            advice=_advice(claim, tally) if min(f.p for f in families) < _WORTH_ADVICE else "",
        )

    def exhibits(self, claim: Subset, tally: Tally) -> Sequence[Exhibit]:
        z = (tally["counts"] - tally["chances"]) / np.sqrt(tally["chances"].clip(1))
        return (scores_plot("Picks of each item", "item, lightest first", np.arange(len(z)), z),)


def _advice(claim: Subset, tally: Tally) -> str:
    assert claim.weights is not None
    counts = np.bincount(claim.by_weight, tally["counts"], claim.m).astype(np.int64)
    if not fits(counts, claim.k, successive(claim.weights, claim.k)):
        return if_proportional(counts, claim.weights, claim.k)
    if not claim.ordered or claim.k == 1:
        return ""
    seen = "Each item is in as often as it should be"
    if tally["sorted"] == tally["first"].sum():
        seen = "Every row is sorted"
    return f"{seen}: if the order is not promised, leave out ordered=True"
