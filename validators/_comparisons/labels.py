"""Labels and whole numbers beside the reference's, one by one."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from variatebench.validators._comparisons.features import PAIRED, spread_over
from variatebench.validators._comparisons.pooling import Pooled
from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, Table, series
from variatebench.validators._data.types import Array, Integers
from variatebench.validators._statistics.cells import MIN_EXPECTED
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    Family,
    binomial,
    chi_square,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import MEANINGFUL, conclude_plainly, needed

_POSITIONS = 64  # of a longer draw, the first ones
_MAX_RANGE = 1 << 18  # whole numbers over a wider range are measurements, and no labels
_MAX_CELLS = 1 << 17  # of whole numbers by position, which bounds the size of a tally
_PICTURED = 200
_PAIRED_LABELS = 64  # of more, the pairs are too many and too rare to be counted


def _cells(pooled: Pooled) -> tuple[Integers, Integers, Array]:
    """For each value that is counted: its draw, its position, and itself."""
    if pooled.lengths is None:
        rows = pooled.values.reshape(2 * pooled.n, -1)[:, :_POSITIONS]
        draws, positions = np.divmod(np.arange(rows.size), rows.shape[1])
        return draws, positions, rows.ravel()
    early = pooled.places < _POSITIONS
    return pooled.owners[early], pooled.places[early], pooled.values[early, 0]


def _tally_pairs(pooled: Pooled) -> Tally:
    """For some pairs of positions in rows of labels: each pair of labels, in either sample."""
    if pooled.labels is None or pooled.lengths is not None or len(pooled.labels) > _PAIRED_LABELS:
        return {}
    rows, labels = pooled.values.reshape(2, pooled.n, -1).astype(int), pooled.labels.tolist()
    size, tally = len(labels), {}
    for i, j in combinations(spread_over(rows.shape[2], PAIRED), 2):
        cells = rows[..., i] * size + rows[..., j]
        counts = np.column_stack([np.bincount(half, minlength=size**2) for half in cells])
        for cell in np.flatnonzero(counts.any(axis=1)).tolist():
            first, second = labels[cell // size], labels[cell % size]
            tally[f"Positions {i} and {j} hold {first!r} and {second!r}"] = counts[cell]
    return tally


def _pairs(tally: Tally, n: int) -> Family:
    names, (ours, theirs) = list(tally), np.array(list(tally.values())).T
    return worst(
        binomial(ours, ours + theirs, 0.5),
        lambda i: (
            f"{names[i]} in {ours[i]:,} of {n:,} draws, against {theirs[i]:,} of the reference's"
        ),
    )


class _Counts:
    """Of each label at each position, in both samples."""

    def __init__(self, tally: Tally) -> None:
        self.n, self.keys = tally["n"], list(tally["both"])
        self.both = np.array(list(tally["both"].values()))
        self.ours = np.array([tally["ours"][key] for key in self.keys])
        self.theirs = self.both - self.ours
        self.positions = np.array([position for position, _ in self.keys])
        self.z = (self.ours - self.theirs) / np.sqrt(self.both)

    def name(self, i: int) -> str:
        position, label = self.keys[i]
        return f"{label!r} at position {position}" if self.positions.any() else repr(label)

    def describe(self, i: int) -> str:
        position, label = self.keys[i]
        who = f"The label {label!r} comes"
        if self.positions.any():
            who = f"Position {position} holds {label!r}"
        return (
            f"{who} in {self.ours[i]:,} of {self.n:,} draws, against {self.theirs[i]:,} of the "
            "reference's"
        )


@register_validator
class TwoSampleLabels(Validator[SameAs]):
    """Each label or whole number must come as often as in the reference, at each position.

    Rare labels are also tested together, in classes by their count in both samples, and rows of
    labels by the pairs at up to six positions.
    Guarantee: conservative by the binomial law for a label or a class, and asymptotic χ² for a
    position, under Bonferroni's rule. Blind to other dependence between positions.
    """

    name = "two_sample_labels"
    claims = (SameAs,)
    headline_weight = 3

    def tally(self, sample: Sample[SameAs]) -> Tally | None:
        pooled = sample.observation.details
        if pooled is None or pooled.is_complex or not pooled.values.size:
            return None
        numeric = pooled.labels is None
        if numeric and (np.ptp(pooled.values) > _MAX_RANGE or (pooled.values % 1).any()):
            return None
        draws, positions, values = _cells(pooled)
        low = int(values.min())
        cells = (values - low).astype(np.int64) * _POSITIONS + positions
        used, both = np.unique(cells, return_counts=True)
        if numeric and len(used) > _MAX_CELLS:
            return None
        ours = np.bincount(np.searchsorted(used, cells[draws < pooled.n]), minlength=len(used))
        labels = [low + step for step in (used // _POSITIONS).tolist()]
        if not numeric:
            labels = pooled.labels[labels].tolist()
        keys = list(zip((used % _POSITIONS).tolist(), labels, strict=True))
        return {
            "n": pooled.n,
            "ours": dict(zip(keys, ours.tolist(), strict=True)),
            "both": dict(zip(keys, both.tolist(), strict=True)),
            "numeric": [numeric],
            "pairs": _tally_pairs(pooled),
        }

    def judge(self, claim: SameAs, tally: Tally) -> Finding:
        found = _Counts(tally)
        each = worst(binomial(found.ours, found.both, 0.5), found.describe)
        full = found.both >= 2 * MIN_EXPECTED
        # One degree of freedom too many where no cell is left out, which is on the safe side.
        by_position = (np.bincount(found.positions, terms) for terms in (full * found.z**2, full))
        overall = worst(
            chi_square(*by_position), lambda _: f"Many labels are slightly off. {each.problem}"
        )
        margin = np.abs(found.ours - found.theirs) + BOUND_Z * np.sqrt(found.both) + BOUND_COUNT
        bound = margin.max() / found.n
        pairs = [_pairs(tally["pairs"], found.n)] if tally["pairs"] else []
        finding = conclude_plainly(
            [each, _rare(found), overall, *pairs],
            f"The probability of each label is within {bound:.2g} of the reference's",
            empty=too_wide(bound, MEANINGFUL) if full.any() else "No label comes often enough",
        )
        return finding if all(tally["numeric"]) else needed(finding)

    def exhibits(self, claim: SameAs, tally: Tally) -> Sequence[Exhibit]:
        found = _Counts(tally)
        furthest = np.argsort(-np.abs(found.z), kind="stable")[:_PICTURED]
        shares = found.both[furthest] / (2 * found.n)
        ends = [shares.min() / 1.1, shares.max() * 1.1]
        layers = (
            series("band", "95% band", ends, low=[-1.96] * 2, high=[1.96] * 2),
            series("points", "labels", shares, found.z[furthest]),
        )
        rows = tuple(
            (found.name(i), int(found.ours[i]), int(found.theirs[i]), float(found.z[i]))
            for i in furthest[:5].tolist()
        )
        title = "The labels that are furthest off"
        return (
            Plot(title, "share in both samples", "standard errors", layers, log_x=True),
            Table(title, ("label", "generator", "reference", "z"), rows),
        )


def _rare(found: _Counts) -> Family:
    """Labels that come once, up to 4 times, up to 16 times and so on in both samples."""
    limits = np.array([1, 4, 16, 64])
    ours, both = (
        np.array([np.bincount(found.positions, counts * (found.both <= most)) for most in limits])
        for counts in (found.ours, found.both)
    )

    def describe(k: int, position: int) -> str:
        where = f" at position {position}" if found.positions.any() else ""
        return (
            f"Rare labels come {ours[k, position]:,.0f} times{where}, against "
            f"{both[k, position] - ours[k, position]:,.0f} in the reference: those that both "
            f"samples hold at most {'once' if k == 0 else f'{limits[k]} times'}"
        )

    return worst(binomial(ours, both, 0.5), describe)
