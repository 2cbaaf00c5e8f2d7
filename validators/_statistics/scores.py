"""The first four moments of normal scores, from a histogram of uniforms."""

from functools import cache
from typing import Any

import numpy as np

from variatebench.validators._core.sample import normal_scores
from variatebench.validators._core.validator import Finding, Tally
from variatebench.validators._data.exhibits import Table
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    conclude,
    is_exact,
    shrink,
    skewed_normal,
    worst,
)

NAMES = ("mean", "variance", "skewness", "kurtosis")
WORDS = (*NAMES[:3], "excess kurtosis")  # in messages
_NORMAL = np.array([0, 1, 0, 0])
_UNITS = np.sqrt([1, 2, 6, 24])


def nearly_normal(skewness: Any, kurtosis: Any, n: int) -> Any:
    """Whether a mean of `n` terms with this shape is close enough to its limit law.

    The mean's own skewness is then below 0.15 and its excess kurtosis below 0.05, where a gamma
    law with that skewness has the right tails down to 0.001.
    """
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
        bounds = np.abs(self.components * _UNITS) + BOUND_Z * self.errors

        def describe(i: int) -> str:
            k = used[i]
            return (
                f"The {WORDS[k]} of the {of} is {self.observed[k]:.5g} ± {self.errors[k]:.2g}, "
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
