"""What the joint tests share: one row of normal scores for each vector or path."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from scipy import special

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.cells import MIN_EXPECTED, pearson
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    BOUND_Z,
    Family,
    chi_square,
    conclude,
    mean_square,
    normal,
    shrink,
    too_wide,
    worst,
)

LEVELS = np.array([0, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 1])
_EDGES = special.ndtri(LEVELS[1:-1])


class JointValidator(Validator[Claim]):
    min_columns: ClassVar[int] = 2
    min_rows: ClassVar[int] = 30

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        scores = sample.table_scores
        if scores is None or scores.shape[1] < self.min_columns:
            return None
        shared = {"rows": len(scores), "columns": [scores.shape[1]]}
        return {**shared, "slack": [sample.observation.slack], **self.count(sample, scores)}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if tally["rows"] < self.min_rows:
            return Finding.skipped(f"It needs {self.min_rows} vectors or paths")
        return self.test(claim, tally, tally["rows"], max(tally["slack"]))

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        raise NotImplementedError

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        raise NotImplementedError


def blocks(columns: int, most: int) -> Array:
    """The first column of each of at most `most` runs of adjacent columns."""
    return np.arange(0, columns, -(-columns // most))


def name_block(claim: Claim, starts: Array, columns: int, block: int) -> str:
    first, last = starts[block], np.append(starts, columns)[block + 1] - 1
    name = str(claim.name_column(int(first)))
    return name if first == last else f"{name} through {claim.name_column(int(last))}"


def tally_normals(scores: Floats) -> Tally:
    """For each column that should be standard normal: its sums, and its counts in `LEVELS`."""
    by_column = np.ascontiguousarray(scores.T, dtype=np.float32)
    below = [(by_column < edge).sum(axis=1, dtype=np.int64) for edge in _EDGES.tolist()]
    return {
        "sum": np.ones(len(scores)) @ scores,
        "squares": np.einsum("ij,ij->j", scores, scores),
        "shape": np.diff(np.transpose(below), prepend=0, append=len(scores)),
    }


def judge_normals(normals: Tally, slack: float, name: Callable[[int], str]) -> list[Family]:
    """Mean, variance and shape of each column. A CDF error moves the first two boundedly.

    Normal scores stay within about ±5, so the error `slack` moves their mean by at most 10 times
    as much, and their mean square by about 40 times.
    """
    counts = normals["shape"].sum(axis=1)
    mean, variance = normals["sum"] / counts, normals["squares"] / counts
    families = [
        worst(
            normal(shrink(mean, 10 * slack) * np.sqrt(counts)),
            lambda i: f"The mean of {name(i)} is off by {mean[i]:+.3g} standard deviations",
        ),
        worst(
            mean_square(normals["squares"], counts, 40 * slack),
            lambda i: f"The variance of {name(i)} is {variance[i]:.4g} times the claimed one",
        ),
    ]
    if counts.min() * LEVELS[1] >= 2 * MIN_EXPECTED:
        families.append(judge_shape(normals["shape"], slack, name))
    return families


def judge_shape(counts: Array, slack: float, name: Callable[[int], str]) -> Family:
    def describe(i: int) -> str:
        expected = counts[i].sum() * np.diff(LEVELS)
        at = np.argmax((counts[i] - expected) ** 2 / expected)
        return (
            f"The law of {name(i)} has the wrong shape: {counts[i, at]:,} values lie between its "
            f"quantiles {LEVELS[at]:g} and {LEVELS[at + 1]:g}, not {expected[at]:,.0f}"
        )

    return worst(chi_square(pearson(counts, np.diff(LEVELS), slack), len(LEVELS) - 2), describe)


def conclude_normals(
    normals: Tally, slack: float, name: Callable[[int], str], each: str
) -> Finding:
    counts = normals["shape"].sum(axis=1)
    mean = np.abs(normals["sum"] / counts) + BOUND_Z / np.sqrt(counts)
    # The true variance is at most the observed one over the lower quantile of its χ² law.
    ratios = normals["squares"] / special.chdtri(counts, [[1 - BOUND_RISK / 2], [BOUND_RISK / 2]])
    variance = np.abs(ratios - 1).max()
    return conclude(
        judge_normals(normals, slack, name),
        f"Every {each} has a mean that is right to {mean.max():.2g} standard deviations, and a "
        f"variance that is right to {variance:.1%}",
        empty=too_wide(max(mean.max(), variance)),
    )
