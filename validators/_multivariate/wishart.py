"""The Wishart law and its inverse, by Bartlett's decomposition."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, special, stats

from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.cholesky import Factors, after_first, not_a_covariance
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, name_entry, of_entries, some
from variatebench.validators._multivariate.precision import RESOLVED, raised

_SMALL_PIVOT = 8  # a pivot is seldom this many times smaller than usual, beside its variance


def _factors(x: Floats, resolution: Resolution) -> Factors:
    return Factors(x, resolution.error(np.einsum("nii->ni", x)))


class _Bartlett(JointLaw):
    """A triangle of independent variates: normals below a diagonal of χ."""

    def __init__(self, name: str, df: float, scale: Floats) -> None:
        super().__init__(name, scale.shape, df=df, scale=scale)
        self._df, self._scale, self._dim = df, scale, len(scale)
        self._root = np.linalg.cholesky(scale)
        self._rows, self._columns = np.tril_indices(self._dim)

    def violation(self, x: Floats, resolution: Resolution) -> str:
        return not_a_covariance(x, resolution)

    def _table(self, triangle: Floats, diagonal: Floats, lost: Array, spare: Floats) -> Floats:
        """The rows that are `lost` to rounding are filled from `spare`."""
        table = special.ndtr(triangle[:, self._rows, self._columns])
        table[:, self._rows == self._columns] = diagonal
        return np.where(lost[:, self._rows], spare, table)

    def name_column(self, column: int) -> str:
        return f"entry [{self._rows[column]}, {self._columns[column]}] of the Cholesky factor"

    def _margins(self, diagonal_law: object, slope_df: float) -> Sequence[Margin]:
        """An entry off the diagonal has no handy law, but its ratio to one on it has Student's."""
        dim, scale = self._dim, self._scale
        cells = some(np.flatnonzero(np.tri(dim, k=-1)))
        i, j = np.divmod(cells, dim)
        slope = scale[i, j] / scale[j, j]
        spread = np.sqrt((scale[i, i] - slope * scale[i, j]) / scale[j, j] / slope_df)
        return (
            of_entries(np.arange(dim) * (dim + 1), lambda c: name_entry(c, dim), diagonal_law),
            Margin(
                [f"entry [{a}, {b}] over entry [{b}, {b}]" for a, b in zip(i, j, strict=True)],
                lambda x: x[:, i, j] / x[:, j, j],
                stats.t(slope_df, slope, spread),
                cells,
            ),
        )


class Wishart(_Bartlett):
    """A = chol(scale)⁻¹ chol(W) has A_ii² ~ χ²(df − i), and standard normals below the diagonal."""

    def __init__(self, df: float, scale: Floats) -> None:
        super().__init__("wishart", df, scale)

    def violation(self, x: Floats, resolution: Resolution) -> str:
        law = stats.chi2(self._df - np.arange(self._dim), scale=np.diag(self._root) ** 2)
        return super().violation(x, resolution) or _factors(x, resolution).too_singular(law.cdf)

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        factors = _factors(x, resolution)
        spare = noise.random((len(x), len(self._rows)))
        triangle = (
            linalg.solve_triangular(self._root, np.eye(self._dim), lower=True) @ factors.lower
        )
        blur = spare[:, self._rows == self._columns]
        squares = raised(factors.pivots, factors.floors, blur) / np.diag(self._root) ** 2
        diagonal = special.chdtr(self._df - np.arange(self._dim), squares)
        diagonal *= np.where(factors.unresolved, blur, 1)  # only that it is so small is known
        return self._table(triangle, diagonal, after_first(factors.unresolved), spare)

    def margins(self) -> Sequence[Margin]:
        return self._margins(stats.chi2(self._df, scale=np.diag(self._scale)), self._df)


class InverseWishart(_Bartlett):
    """B = chol(X)⁻¹ chol(scale) has B_ii² ~ χ²(df − d + 1 + i), and normals below the diagonal."""

    def __init__(self, df: float, scale: Floats) -> None:
        super().__init__("invwishart", df, scale)

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        # No pivot is set aside here, so the floors come down to the rounding itself.
        factors = Factors(x, resolution.error(np.einsum("nii->ni", x)) / RESOLVED)
        spare = noise.random((len(x), len(self._rows)))
        triangle = factors.inverse @ self._root
        freedom = self._df - self._dim + 1 + np.arange(self._dim)
        diagonal = special.chdtrc(freedom, np.einsum("nii->ni", triangle) ** 2)
        # A huge variance drowns the later rows in its rounding. Whether it does is judged from
        # the earlier rows alone, so that the later ones keep their law.
        sizes = np.insert(np.einsum("nii->ni", x) / np.diag(self._scale), 0, 0, axis=1)
        expected = np.maximum.accumulate(sizes, axis=1)[:, :-1] * np.diag(self._scale)
        usual_pivot = np.diag(self._root) ** 2 / (freedom + 1)
        drowned = _SMALL_PIVOT * RESOLVED * resolution.error(expected) > usual_pivot
        lost = np.logical_or.accumulate(drowned, axis=1)
        if lost[0, 0]:
            return np.empty((len(x), 0))
        return self._table(triangle, diagonal, lost, spare)

    def margins(self) -> Sequence[Margin]:
        freedom = self._df - self._dim + 1
        law = stats.invgamma(freedom / 2, scale=np.diag(self._scale) / 2)
        return self._margins(law, freedom + 1)
