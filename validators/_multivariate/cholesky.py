"""Cholesky factors of many matrices that rounding may have made singular."""

from collections.abc import Callable

import numpy as np

from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.precision import RESOLVED, first_of, leeway
from variatebench.validators._statistics.evidence import poisson_excess

_MARGIN = 4  # for a method whose own arithmetic loses more than the last rounding does
_NEVER = 1e-15  # for each call: below any budget, even over a lifetime of runs


class Factors:
    """`lower` and its `inverse`, row by row.

    `pivots` are the squares of the diagonal. Each has a `floor` below which it is rounding noise,
    and to which it is raised so that the work can go on. `errors` are those of the diagonal of `x`.
    """

    def __init__(self, x: Floats, errors: Floats) -> None:
        n, dim = x.shape[:2]
        self.lower, self.inverse = np.zeros(x.shape), np.zeros(x.shape)
        self.pivots, self.floors = np.empty((n, dim)), np.empty((n, dim))
        for i in range(dim):
            known = self.inverse[:, :i, :i]
            row = np.einsum("njk,nk->nj", known, x[:, i, :i])
            slopes = np.einsum("njk,nj->nk", known, row)
            self.pivots[:, i] = x[:, i, i] - np.einsum("nj,nj->n", row, row)
            inherited = np.einsum("nj,nj->n", slopes**2, errors[:, :i])
            self.floors[:, i] = RESOLVED * (errors[:, i] + inherited)
            root = np.sqrt(np.maximum(self.pivots[:, i], self.floors[:, i]))
            self.lower[:, i, :i], self.lower[:, i, i] = row, root
            self.inverse[:, i, :i], self.inverse[:, i, i] = -slopes / root[:, None], 1 / root

    @property
    def unresolved(self) -> Array:
        return np.asarray(~(self.pivots >= self.floors))

    def too_singular(self, pivot_cdf: Callable[[Floats], Floats]) -> str:
        """A sentence if far more matrices are singular than rounding can have made so."""
        singular = self.unresolved.any(axis=1)
        if not singular.any():
            return ""
        expected = pivot_cdf(self.floors).sum()
        if poisson_excess(singular.sum(), _MARGIN * expected).p > _NEVER:
            return ""
        return first_of(
            self.unresolved,
            "singular, and so not positive definite",
            lambda _, i: f"whose row {i} follows from the earlier ones",
        )


def after_first(marks: Array) -> Array:
    """True for the rows of each matrix that come after its first marked one."""
    return np.asarray(np.cumsum(marks, axis=1) > marks)


def not_a_covariance(x: Floats, resolution: Resolution) -> str:
    """A sentence on matrices that are not symmetric and positive definite, beyond rounding."""
    variances = np.einsum("nii->ni", x)
    errors = resolution.error(variances)
    if told := first_of(
        variances < -errors,
        "not positive definite",
        lambda row, i: f"whose entry [{i}, {i}] is {x[row, i, i]:.4g}",
    ):
        return told
    # On a diagonal that is raised by what rounding can take from an eigenvalue, all have size one.
    raised = variances * (1 + leeway(resolution, 0)) + 2 * x.shape[1] * errors
    scale = np.sqrt(raised[:, :, None]) * np.sqrt(raised[:, None, :])
    # Inverting an ill-conditioned matrix spoils its symmetry far more than rounding does.
    askew = np.sqrt(leeway(resolution, 0)) * scale + 2 * resolution.error(np.float64(0))
    if told := first_of(
        np.abs(x - x.swapaxes(1, 2)) > askew + resolution.error(x),
        "not symmetric",
        lambda row, i, j: (
            f"whose entry [{i}, {j}] is {x[row, i, j]:.6g} while [{j}, {i}] is {x[row, j, i]:.6g}"
        ),
    ):
        return told
    scaled = (x + x.swapaxes(1, 2)) / 2 / scale
    np.einsum("nii->ni", scaled)[:] = 1
    try:
        np.linalg.cholesky(scaled)
    except np.linalg.LinAlgError:
        return first_of(
            np.linalg.eigvalsh(scaled)[:, 0] < 0,
            "not positive definite",
            lambda row: f"whose least eigenvalue is {np.linalg.eigvalsh(x[row])[0]:.3g}",
        )
    return ""
