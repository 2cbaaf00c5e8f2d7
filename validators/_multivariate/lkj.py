"""Correlation matrices with the law of Lewandowski, Kurowicka and Joe."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from variatebench.validators._data.arguments import integer, positive, require
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.cholesky import Factors, after_first, not_a_covariance
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, name_entry, of_entries, some
from variatebench.validators._multivariate.precision import RESOLVED, first_of, leeway
from variatebench.validators._multivariate.sticks import later_sums, stick_uniforms


class LKJ(JointLaw):
    """`n` correlation matrices `(n, dim, dim)` with a density in proportion to det^(eta − 1).

    With `cholesky`, the generator returns their lower Cholesky factors.
    """

    def __init__(self, dim: int, eta: float = 1, *, cholesky: bool = False) -> None:
        self.dim, self.eta = integer("dim", dim, minimum=2), positive("eta", eta)
        require(isinstance(cholesky, bool | np.bool_), "cholesky", cholesky, "be True or False")
        self.cholesky = bool(cholesky)
        super().__init__("LKJ", (self.dim, self.dim), dim=self.dim, eta=self.eta)
        self._rows, self._columns = np.tril_indices(self.dim, -1)

    def describe(self) -> str:
        return ("Cholesky factors of " if self.cholesky else "") + super().describe()

    def violation(self, x: Floats, resolution: Resolution) -> str:
        allowed = leeway(resolution, np.sqrt(self.dim))
        below, above = (np.abs(side).max() > allowed for side in (np.tril(x, -1), np.triu(x, 1)))
        diagonal = np.einsum("nii->ni", x)

        def entry(row: int, i: int, j: int) -> str:
            return f"whose entry [{i}, {j}] is {x[row, i, j]:.12g}"

        if not self.cholesky:
            told = first_of(
                np.abs(diagonal - 1) > allowed,
                "without a unit diagonal",
                lambda row, i: entry(row, i, i),
            ) or not_a_covariance(x, resolution)
            told = told or self._factors(x, resolution).too_singular(self._pivot_cdf)
            factors = told and below and not above
            return f"{told}. These look like factors: claim cholesky=True" if factors else told
        if above:
            told = first_of(np.abs(np.triu(x, 1)) > allowed, "not lower triangular", entry)
            if np.abs(diagonal - 1).max() <= allowed and below:
                return f"{told}. These look like correlation matrices: leave out cholesky=True"
            return told if below else f"{told}. These look like upper factors: transpose them"
        lengths = np.linalg.norm(x, axis=2)
        return first_of(
            diagonal < -allowed, "no Cholesky factor", lambda row, i: entry(row, i, i)
        ) or first_of(
            np.abs(lengths - 1) > allowed,
            "no factor of a correlation matrix",
            lambda row, i: f"whose row {i} has the length {lengths[row, i]:.12g}",
        )

    def _factors(self, x: Floats, resolution: Resolution) -> Factors:
        errors = np.full(x.shape[:2], resolution.error(np.float64(0.5)))
        return Factors(np.where(np.eye(self.dim), 1, x), errors)

    def _pivot_cdf(self, pivots: Floats) -> Floats:
        i = np.arange(1, self.dim)
        return np.asarray(stats.beta.cdf(pivots[:, 1:], self.eta + (self.dim - 1 - i) / 2, i / 2))

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        """L_ij over the length of row i from column j on is a partial correlation: a beta."""
        i, j = self._rows, self._columns
        floors = np.full(x.shape[:2], RESOLVED * resolution.error(np.float64(0.5)))
        if self.cholesky:
            lower, lost = np.tril(x), np.zeros(floors.shape, bool)
        else:
            # A row inherits the rounding of the earlier ones, magnified by their inverse.
            factors = self._factors(x, resolution)
            gains = np.einsum("nij,nij->ni", factors.inverse, factors.inverse)
            floors[:, 1:] *= 1 + np.cumsum(gains, axis=1)[:, :-1]
            lower, lost = factors.lower, after_first(~(factors.pivots >= floors))
            np.einsum("nii->ni", lower)[:] = np.sqrt(factors.pivots.clip(0))
        entries, spare = lower[:, i, j], noise.random((2, len(x), len(i)))
        rest = later_sums(lower**2)[:, i, j]
        shapes = 0.5, self.eta + (self.dim - 2 - j) / 2
        size = stick_uniforms(entries**2, rest, shapes, (0, floors[:, i]), spare[0])
        unknown = lost[:, i] | ~(entries**2 + rest > floors[:, i])
        return np.where(unknown, spare[1], 0.5 + np.copysign(size, entries) / 2)

    def name_column(self, column: int) -> str:
        i, j = self._rows[column], self._columns[column]
        return f"the {'partial ' if j else ''}correlation [{i}, {j}]"

    def margins(self) -> Sequence[Margin]:
        shape = self.eta + (self.dim - 2) / 2
        plain = of_entries(
            some(self._rows * self.dim + self._columns),
            lambda cell: name_entry(cell, self.dim).replace("entry", "correlation"),
            stats.beta(shape, shape, -1, 2),
        )
        if self.cholesky:
            return (replace(plain, of=lambda x: plain.of(x @ x.swapaxes(1, 2))),)
        return (plain,)
