"""Which item follows which in a shuffle."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.evidence import BOUND_Z, binomial, poisson, too_wide, worst
from variatebench.validators._statistics.shares import (
    amount,
    as_share,
    conclude_plainly,
)
from variatebench.validators._structures.permutation import Permutation
from variatebench.validators._structures.pictures import scores_plot
from variatebench.validators._structures.row_validator import RowValidator

_MAX_PAIRED = 128  # items, up to which each pair is counted by itself
_REACH = 512  # places in the original order, up to which a step is counted


def _steps(m: int, rows: int) -> tuple[Integers, Floats]:
    """The steps from an item to the next, in the original order, and how often each is expected."""
    steps = np.arange(-min(m - 1, _REACH), min(m - 1, _REACH) + 1)
    return steps, np.where(steps == 0, 0, rows * (m - np.abs(steps)) / m)


@register_validator
class Neighbours(RowValidator[Permutation]):
    """Items that were adjacent, or any distance apart, must follow each other by chance alone.

    Cuts, overhand shuffles and strides fail here, although every position may be right.
    Guarantee: exact for a pair of items, and conservative by the Poisson law for a distance,
    under Bonferroni's rule. Blind to items that keep a distance in the shuffle other than 1.
    """

    name = "neighbours"
    claims = (Permutation,)
    headline_weight = 6

    def count(self, sample: Sample[Permutation]) -> Tally | None:
        rows, m = sample.observation.values, sample.claim.k
        if rows is None or m < 3:
            return None
        reach, steps = min(m - 1, _REACH), np.diff(rows).ravel()
        near = steps[np.abs(steps) <= reach] + reach
        tally = {"rows": len(rows), "steps": np.bincount(near, minlength=2 * reach + 1)}
        if m <= _MAX_PAIRED:
            cells = (rows[:, :-1] * m + rows[:, 1:]).ravel()
            tally["pairs"] = np.bincount(cells, minlength=m * m)
        return tally

    def test(self, claim: Permutation, tally: Tally) -> Finding:
        rows, m, counts = tally["rows"], claim.k, tally["steps"]
        steps, expected = _steps(m, rows)

        def describe(i: int) -> str:
            how_often = f"{counts[i]:,} times in {rows:,} shuffles, not {amount(expected[i])}"
            if steps[i] == 1:
                return f"Items that were neighbours are still neighbours {how_often}"
            side = "after" if steps[i] > 0 else "before"
            return f"An item is followed by the one that was {abs(steps[i])} {side} it {how_often}"

        families = [worst(poisson(counts, expected), describe)]
        if "pairs" in tally:
            first, second = np.nonzero(~np.eye(m, dtype=bool))
            pairs, name = tally["pairs"][first * m + second], claim.labels.name
            families.append(
                worst(
                    binomial(pairs, rows, 1 / m),
                    lambda i: (
                        f"Item {name(second[i])} follows item {name(first[i])} "
                        f"{as_share(pairs[i], rows, 1 / m, 'shuffles')}"
                    ),
                )
            )
        kept, due = counts[steps == 1][0], expected[steps == 1][0]
        bound = (abs(kept - due) + BOUND_Z * np.sqrt(max(kept, due))) / due
        return conclude_plainly(
            families,
            f"Neighbours stay together as often as by chance, to within {bound:.1%}",
            empty=too_wide(bound),
        )

    def exhibits(self, claim: Permutation, tally: Tally) -> Sequence[Exhibit]:
        steps, expected = _steps(claim.k, tally["rows"])
        z = (tally["steps"] - expected) / np.sqrt(expected.clip(1))
        label = "how far after it the next item was before the shuffle"
        return (scores_plot("What follows an item", label, steps, z),)
