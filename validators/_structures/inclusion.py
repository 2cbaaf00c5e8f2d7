"""How often each item is in a subset."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.evidence import Family, binomial, too_wide, worst
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    amount,
    as_share,
    conclude_plainly,
    needed,
    relative_bound,
    share_bound,
)
from variatebench.validators._structures.blocks import Blocks
from variatebench.validators._structures.meanings import fits, if_proportional, if_successive
from variatebench.validators._structures.pictures import by_item
from variatebench.validators._structures.row_validator import RowValidator
from variatebench.validators._structures.subset import Subset

_MAX_ITEMS = 1 << 17  # of a uniform subset, beyond which they are counted in runs
_RUNS = 16  # in which a pass is stated where single items are too rare
_STATED_ERROR = 1e-6  # of inclusion probabilities, relative: single precision, or quadrature


def _blocks(claim: Subset) -> Blocks:
    return Blocks(claim.m, _MAX_ITEMS if claim.uniform else claim.m)


def _law(claim: Subset, sizes: Integers, rows: int) -> tuple[Integers, Floats]:
    """Trials and probability of a binomial law that is at least as wide as that of each count."""
    if not claim.uniform:
        assert claim.inclusion_probabilities is not None
        return np.full(claim.m, rows), claim.inclusion_probabilities
    return rows * np.minimum(sizes, claim.k), np.maximum(sizes, claim.k) / claim.m


@register_validator
class Inclusion(RowValidator[Subset]):
    """Each item must be in as many subsets as its probability says.

    Of a uniform subset, the first and the last 2, 4, 8 and so on items are tested together too.
    Guarantee: exact for single items and conservative for runs, under Bonferroni's rule. Blind to
    which items come together. Where weights are too many to give probabilities, see `pick_weights`.
    """

    name = "inclusion"
    claims = (Subset,)
    headline_weight = 20

    def count(self, sample: Sample[Subset]) -> Tally | None:
        claim, rows = sample.claim, sample.observation.values
        if rows is None or claim.k == claim.m:
            return None
        if not claim.uniform and claim.inclusion_probabilities is None:
            return None
        blocks = _blocks(claim)
        counts = np.bincount(blocks.of(rows).ravel(), minlength=len(blocks))
        return {"rows": len(rows), "counts": counts}

    def test(self, claim: Subset, tally: Tally) -> Finding:
        blocks, rows, counts = _blocks(claim), tally["rows"], tally["counts"]
        trials, p = _law(claim, blocks.sizes, rows)

        def describe(i: int) -> str:
            name = blocks.name(i, "Item", claim.labels.name)
            if blocks.sizes[i] == 1:
                return f"{name} is {as_share(counts[i], rows, p[i], 'subsets')}"
            return f"{name} are drawn {counts[i]:,} times, not {amount(trials[i] * p[i])}"

        families = [worst(binomial(counts, trials, p, _STATED_ERROR * p), describe)]
        if claim.uniform and claim.m > 3:
            families.append(_ends(claim, blocks, counts, rows))
        bound = share_bound(counts, trials, p).max()
        limit = min(MEANINGFUL, p.max())
        ruled_out = f"Each item's probability of being in is right to {bound:.2g}"
        if claim.uniform and not (bound < limit and blocks.single):
            starts = np.unique(np.linspace(0, len(blocks), _RUNS, endpoint=False).astype(int))
            found, sizes = (np.add.reduceat(of, starts) for of in (counts, blocks.sizes))
            bound, limit = relative_bound(found, *_law(claim, sizes, rows)), 1
            ruled_out = f"Each of {len(starts)} runs of items has its share, to {bound:.1%} of it"
        effect = float(np.abs(counts / trials - p).max())
        advice = "" if claim.uniform or fits(counts, claim.k, p) else _other_meaning(claim, counts)
        empty = too_wide(bound, limit)
        finding = conclude_plainly(families, ruled_out, empty=empty, effect=effect, advice=advice)
        # Stated probabilities have no other test, so without this one there is no pass.
        return finding if claim.inclusion is None else needed(finding)

    def exhibits(self, claim: Subset, tally: Tally) -> Sequence[Exhibit]:
        blocks = _blocks(claim)
        trials, p = _law(claim, blocks.sizes, tally["rows"])
        ticks = blocks.edges
        return by_item("item", lambda i: claim.labels.name(ticks[i]), tally["counts"], trials, p)


def _other_meaning(claim: Subset, counts: Integers) -> str:
    if claim.weights is not None:
        return if_proportional(counts, claim.weights, claim.k)
    assert claim.inclusion is not None
    return if_successive(counts, claim.inclusion, claim.k)


def _ends(claim: Subset, blocks: Blocks, counts: Integers, rows: int) -> Family:
    """Runs from either end. A reservoir's first k items are one of them."""
    doubling = 2 ** np.arange(1, len(blocks).bit_length())
    cuts = np.r_[doubling, len(blocks) - doubling, blocks.of(np.array([claim.k]))]
    cuts = np.unique(cuts.clip(1, len(blocks) - 1))
    first = 2 * blocks.edges[cuts] <= claim.m
    sizes = np.where(first, blocks.edges[cuts], claim.m - blocks.edges[cuts])
    before = np.cumsum(counts)[cuts - 1]
    found = np.where(first, before, rows * claim.k - before)
    trials, p = _law(claim, sizes, rows)
    return worst(
        binomial(found, trials, p),
        lambda i: (
            f"Each of the {'first' if first[i] else 'last'} {sizes[i]:,} items is, on average, "
            f"{as_share(found[i] / sizes[i], rows, claim.k / claim.m, 'subsets')}"
        ),
    )
