"""Counts whose probabilities are known: words and bounds for them, and findings made of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from variatebench.validators._core.validator import Finding
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import BOUND_COUNT, BOUND_Z, Family, conclude

MEANINGFUL = 0.5  # a bound on a probability that is wider than this holds whatever the draws are
_CLEAR = 1e-5  # a family with a p-value below this is no accident, whatever the others say


def as_share(count: Any, n: Any, p: Any, of: str = "draws") -> str:
    """Such as "in 12.3% of 19,230 draws, not 10%"."""
    if not count:
        return f"in none of {n:,.0f} {of}, where {amount(n * p)} are expected"
    digits = 3 + int(np.clip(np.log10(p / max(abs(count / n - p), 1e-9) / 10 + 1), 0, 4))
    return f"in {100 * count / n:.{digits}g}% of {n:,.0f} {of}, not {100 * p:.{digits}g}%"


def amount(expected: Any) -> str:
    return f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"


def share_bound(counts: Any, n: Any, p: Any) -> Floats:
    """A confidence bound on how far each true probability is from `p`."""
    margin = BOUND_Z * np.sqrt(np.maximum(counts * (1 - counts / n), 0)) + BOUND_COUNT
    return np.asarray((np.abs(counts - n * p) + margin) / n)


def relative_bound(counts: Any, n: Any, p: Any) -> float:
    """The largest such bound as a share of `p`. From 1 on, a count might as well be zero."""
    return float((share_bound(counts, n, p) / p).max())


def standard_scores(counts: Any, n: Any, p: Any) -> Floats:
    """For pictures: by how many standard errors each count is off, to one decimal."""
    return np.asarray(np.round((counts - n * p) / np.sqrt(np.maximum(n * p * (1 - p), 1)), 1))


def conclude_plainly(families: Sequence[Family], ruled_out: str, **more: Any) -> Finding:
    """As `conclude`, but the problem is that of the first family that clearly fails.

    With the plainest family first, the message names the cause and not its loudest symptom.
    """
    finding = conclude(families, ruled_out, **more)
    for family in families:
        if family.p * family.count < _CLEAR:
            return replace(
                finding, problem=family.problem, advice=more.get("advice", family.advice)
            )
    return finding


def needed(finding: Finding) -> Finding:
    """For a check without which the case earns no pass: inconclusive where it would be skipped."""
    return replace(finding, status="inconclusive") if finding.status == "skipped" else finding
