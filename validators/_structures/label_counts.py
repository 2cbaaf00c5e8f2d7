"""How often each label is drawn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import merge_cells, pearson
from variatebench.validators._statistics.evidence import (
    Family,
    binomial,
    chi_square,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    as_share,
    conclude_plainly,
    share_bound,
    standard_scores,
)
from variatebench.validators._structures.categorical import Categorical
from variatebench.validators._structures.pictures import by_item, scores_plot

_RAREST = 0.5 ** np.arange(1, 24)  # shares of the mass, down to one draw in ten million
_CELLS = 4096  # of the χ² test: at the default size, each expects some 250 draws
_CLASSES = 60  # in the picture


@register_validator
class LabelCounts(Validator[Categorical]):
    """The count of each label, of the rarest labels together, and of all at once.

    Guarantee: exact for the first two and asymptotic χ² for the last, under Bonferroni's rule.
    Assumes independent draws. Blind to a missing label that is expected under about 20 times.
    """

    name = "label_counts"
    claims = (Categorical,)
    headline_weight = 10

    def tally(self, sample: Sample[Categorical]) -> Tally | None:
        if sample.observation.values is None:
            return None
        return {
            "counts": np.bincount(sample.observation.values, minlength=len(sample.claim.labels))
        }

    def judge(self, claim: Categorical, tally: Tally) -> Finding:
        live = np.flatnonzero(claim.probabilities)
        if len(live) == 1:
            return Finding.skipped("Only one label is possible")
        counts, p = tally["counts"][live], claim.probabilities[live]
        n, order = int(counts.sum()), np.argsort(p, kind="stable")
        each = worst(
            binomial(counts, n, p),
            lambda i: f"Label {claim.labels.name(live[i])} comes {as_share(counts[i], n, p[i])}",
        )
        edges, merged = merge_cells(np.append(0, np.cumsum(p[order])), counts[order], _CELLS)
        overall = worst(
            chi_square(pearson(merged, np.diff(edges)), len(merged) - 1),
            lambda: f"Many labels are slightly off. {each.problem}",
        )
        rarest, cut_off = _rarest(counts[order], p[order])
        bound = share_bound(counts, n, p).max()
        return conclude_plainly(
            [rarest, each, overall] if cut_off else [each, rarest, overall],
            f"The probability of each of {len(live):,} labels is right to {bound:.2g}",
            effect=float(np.abs(counts / n - p).max()),
            empty=too_wide(bound, MEANINGFUL),
        )

    def exhibits(self, claim: Categorical, tally: Tally) -> Sequence[Exhibit]:
        counts, p = tally["counts"], claim.probabilities
        each = by_item("label", claim.labels.name, counts, counts.sum(), p)
        return each if np.count_nonzero(p) <= _CLASSES else (_by_weight(counts, p), *each)


def _by_weight(counts: Integers, p: Floats) -> Plot:
    """Labels that are too rare to show singly, in classes that grow from either end."""
    order = np.argsort(p, kind="stable")[-np.count_nonzero(p) :]
    steps = np.geomspace(1, len(order), _CLASSES // 2).astype(int)
    starts = np.unique(np.r_[steps - 1, len(order) - steps])
    found, mass = (np.add.reduceat(of[order], starts) for of in (counts, p))
    ranks, z = starts + 1, standard_scores(found, counts.sum(), mass)
    plot = scores_plot("Labels in classes of like weight", "rank, rarest first", ranks, z)
    return replace(plot, log_x=True)


def _rarest(counts: Integers, p: Floats) -> tuple[Family, bool]:
    """The test of the rarest labels, and whether several of them are never drawn."""
    n, mass, seen = counts.sum(), np.cumsum(p), np.cumsum(counts)
    at = np.unique(np.searchsorted(mass, _RAREST).clip(0, len(p) - 2))
    missing = int(np.argmax(seen > 0))
    cut_off = missing > 1 and n * mass[missing - 1] > 20  # by chance, once in e²⁰

    def describe(i: int) -> str:
        last = missing - 1 if cut_off else at[i]
        return f"The {last + 1:,} least likely labels come {as_share(seen[last], n, mass[last])}"

    return worst(binomial(seen[at], n, mass[at]), describe), cut_off
