"""Neyman's smooth test: the first four moments of the draws' normal scores."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from variatebench.generators._claims import Distribution
from variatebench.generators._types import Floats
from variatebench.validators._base import Finding, Tally, register_validator
from variatebench.validators._cells import law_cells
from variatebench.validators._evidence import SURE, conclude, is_exact, shrink, skewed_normal, worst
from variatebench.validators._exhibits import Table
from variatebench.validators._fit.base import FitValidator
from variatebench.validators._sample import normal_scores

NAMES = ("mean", "variance", "skewness", "kurtosis")
_NORMAL = np.array([0, 1, 0, 0])
_UNITS = np.sqrt([1, 2, 6, 24])


def nearly_normal(skewness: Any, kurtosis: Any, n: int) -> Any:
    """Whether a mean of `n` terms with this shape is close enough to its limit law."""
    return (np.abs(skewness) < 0.15 * np.sqrt(n)) & (kurtosis < 0.05 * n)


def moments_table(claimed: Any, observed: Any, errors: Any, tested: Any, title: str) -> Table:
    rows = tuple(
        (name, float(c), float(o), float(e)) if ok else (name, None, "not tested", None)
        for name, c, o, e, ok in zip(NAMES, claimed, observed, errors, tested, strict=False)
    )
    columns = ("moment", "claimed", "observed", "standard error")
    return Table(title, columns, rows, "Kurtosis is the excess over 3.")


@cache
def _basis(bins: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Hermite's polynomials made orthonormal on the bins; their skewness, kurtosis, variation."""
    q, r = np.linalg.qr(np.vander(normal_scores(bins), 5, increasing=True))
    basis = np.ascontiguousarray((q * np.sign(np.diag(r))).T[1:] * np.sqrt(bins))
    squares = basis * basis
    variation = np.abs(np.diff(basis)).sum(axis=1)
    return basis, (squares * basis).mean(axis=1), (squares * squares).mean(axis=1) - 3, variation


class ScoreMoments:
    """Moments of normal scores exist for every law, and a CDF error moves them boundedly."""

    def __init__(self, histogram: Tally) -> None:
        counts, self.slack = histogram["counts"], max(histogram["slack"])
        self.n = int(counts.sum())
        basis, self.skewness, kurtosis, self.variation = _basis(len(counts))
        self.components = basis @ counts / self.n
        self.observed = _NORMAL + self.components * _UNITS
        self.errors = _UNITS / np.sqrt(self.n)
        self.tested = nearly_normal(self.skewness, kurtosis, self.n)

    def finding(self, of: str) -> Finding:
        root, used = np.sqrt(self.n), np.flatnonzero(self.tested)
        z = shrink(self.components, self.slack * self.variation) * root
        bounds = np.abs(self.components * _UNITS) + SURE * self.errors

        def describe(i: int) -> str:
            k = used[i]
            return (
                f"The {NAMES[k]} of the {of} is {self.observed[k]:.5g} ± {self.errors[k]:.2g}, "
                f"not {_NORMAL[k]}"
            )

        exact = is_exact(self.slack * self.variation[used].max(), self.n)
        return conclude(
            [worst(skewed_normal(z[used], self.skewness[used] / root), describe)],
            f"The {of} have a mean within {bounds[0]:.2g} of 0 and a variance within "
            f"{bounds[1]:.2%} of 1",
            effect=float(np.abs(self.components[used]).max()),
            signals={NAMES[k]: float(z[k]) for k in used} if exact else {},
        )

    def table(self, title: str) -> Table:
        return moments_table(_NORMAL, self.observed, self.errors, self.tested, title)


@register_validator
class NormalScores(FitValidator):
    """Location, scale, skew and tail weight, measured on Φ⁻¹(F(x)) in place of x.

    Guarantee: asymptotic, corrected for skewness; it holds for laws with no moments.
    Assumes independent draws. Blind to narrow and rapidly varying errors.
    """

    name = "normal_scores"
    claims = (Distribution,)
    telling = 0.85

    def test(self, claim: Any, tally: Tally, n: int, slack: float) -> Finding:
        finding = ScoreMoments(tally).finding("normal scores Φ⁻¹(F(x))")
        edges, counts = law_cells(claim, tally)
        errors = np.cumsum(counts) / n - edges[1:]
        at = np.argmax(np.abs(errors))
        place = f"the CDF is furthest off at {claim.locate(edges[at + 1])}, by {errors[at]:+.2g}"
        return replace(finding, problem=f"{finding.problem}: {place}")
