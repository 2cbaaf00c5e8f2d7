"""Which item lands in which position."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, matrix
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import MIN_EXPECTED
from variatebench.validators._statistics.evidence import (
    Family,
    binomial,
    chi_square,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import (
    amount,
    as_share,
    conclude_plainly,
    relative_bound,
    standard_scores,
)
from variatebench.validators._structures.blocks import Blocks
from variatebench.validators._structures.row_validator import RowValidator
from variatebench.validators._structures.selection import Selection

_SIDE = 64  # rows and columns of the table, which holds a deck of cards
_EVEN = 1e-3 / _SIDE  # the least p-value of an item that is said to be in as often as it should
_UNORDERED = (
    "Each item is in as often as it should be: if the order is not promised, leave out ordered=True"
)
_MAX_STAYS = 1 << 17  # items that are watched for staying where they were


class _Table:
    """Counts of items (rows) by position. Each is at most as wide as a binomial (`trials`, `p`)."""

    def __init__(self, claim: Selection, tally: Tally) -> None:
        self.items, self.positions = _blocks(claim)
        self.counts: Integers = tally["table"]
        sizes = self.items.sizes[:, None], self.positions.sizes
        self.trials = tally["rows"] * np.minimum(*sizes)
        self.p: Floats = np.maximum(*sizes) / len(claim.labels)


def _blocks(claim: Selection) -> tuple[Blocks, Blocks]:
    return Blocks(len(claim.labels), _SIDE), Blocks(claim.k, _SIDE)


@register_validator
class ItemPositions(RowValidator[Selection]):
    """Every item must be as likely in one position as in another; beyond 64, in runs of them.

    Guarantee: exact for single cells, conservative for runs, and asymptotic χ² for the whole
    table, under Bonferroni's rule. Blind to a shuffle that only cuts the deck.
    """

    name = "item_positions"
    claims = (Selection,)
    headline_weight = 10
    beyond_chance = _SIDE + 10  # copies multiply χ², whose root is about the side of the table

    def count(self, sample: Sample[Selection]) -> Tally | None:
        claim, rows = sample.claim, sample.observation.values
        if rows is None or not (claim.ordered and claim.uniform and claim.k > 1):
            return None
        items, positions = _blocks(claim)
        cells = items.of(rows) * len(positions) + positions.of(np.arange(claim.k))
        table = np.bincount(cells.ravel(), minlength=len(items) * len(positions))
        return {
            "rows": len(rows),
            "table": table.reshape(len(items), -1),
            "stays": (rows == np.arange(claim.k))[:, :_MAX_STAYS].sum(axis=0),
        }

    def test(self, claim: Selection, tally: Tally) -> Finding:
        table, rows, m = _Table(claim, tally), tally["rows"], len(claim.labels)
        counts, expected, stays = table.counts, table.trials * table.p, tally["stays"]

        def describe(i: int, j: int) -> str:
            item = table.items.name(i, "Item", claim.labels.name)
            position = table.positions.name(j, "position")
            if table.items.sizes[i] == table.positions.sizes[j] == 1:
                return f"{item} lands in {position} {as_share(counts[i, j], rows, 1 / m)}"
            verb = "lands" if table.items.sizes[i] == 1 else "land"
            return (
                f"{item} {verb} in {position} {counts[i, j]:,} times, not {amount(expected[i, j])}"
            )

        cells = worst(binomial(counts, table.trials, table.p), describe)
        families = [cells, *_whole(table, rows, m, cells.problem)]
        if not table.items.single:
            told = "Item {} stays in its place {}".format
            families.insert(
                0,
                worst(
                    binomial(stays, rows, 1 / m),
                    lambda i: told(claim.labels.name(i), as_share(stays[i], rows, 1 / m)),
                ),
            )
        common = expected >= expected.max() / 2  # without the ends that stand alone
        bound = relative_bound(counts[common], table.trials[common], table.p[common])
        cell = "item in each position" if table.items.single else "run of items in each place"
        items = counts.sum(axis=1), rows * np.minimum(table.items.sizes, claim.k)
        even = binomial(*items, np.maximum(table.items.sizes, claim.k) / m).p.min() > _EVEN
        return conclude_plainly(
            families,
            f"The probability of each {cell} is right to {bound:.1%} of itself",
            empty=too_wide(bound),
            advice=_UNORDERED if claim.k < m and even else "",
        )

    def exhibits(self, claim: Selection, tally: Tally) -> Sequence[Exhibit]:
        table = _Table(claim, tally)
        z = standard_scores(table.counts, table.trials, table.p)
        return (
            Heatmaps(
                "Item by position",
                "position",
                "item",
                table.positions.ticks(),
                {"standard errors off the claim": matrix(z)},
                row_ticks=table.items.ticks(claim.labels.name),
            ),
        )


def _whole(table: _Table, rows: int, m: int, worst_cell: str) -> list[Family]:
    """The table has fixed margins once the items that were not drawn are one more column."""
    rest = rows * table.items.sizes - table.counts.sum(axis=1)
    counts = np.column_stack([table.counts, rest]) if rest.any() else table.counts
    # An end that stands alone joins its neighbour, since its corner would be sparse.
    for axis, blocks in enumerate((table.items, table.positions)):
        if not blocks.single:
            starts = np.delete(np.arange(counts.shape[axis]), [1, len(blocks) - 1])
            counts = np.add.reduceat(counts, starts, axis=axis)
    expected = np.outer(counts.sum(axis=1) / (rows * float(m)), counts.sum(axis=0))
    if expected.min() < MIN_EXPECTED / 2:
        return []
    statistic = ((counts - expected) ** 2 / expected).sum() * (m - 1) / m
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return [worst(chi_square(statistic, df), lambda: f"Many places are slightly off. {worst_cell}")]
