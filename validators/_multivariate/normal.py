"""scipy's normal vectors and matrices, as Gaussian claims."""

from dataclasses import replace
from typing import Any

import numpy as np

from variatebench.validators._core.claim import Context, Observation
from variatebench.validators._data.output import real_array
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._multivariate.joint_law import shaped, spell
from variatebench.validators._multivariate.margins import name_entry
from variatebench.validators._vectors.gaussian import Gaussian, MultivariateNormal
from variatebench.validators._vectors.whitening import Whitening


class _FromScipy(Gaussian):
    """Takes draws as scipy shapes them, and the `tolerance` and `bits` of `Distribution`."""

    law: Any = None
    tolerance = 0.0
    bits: int | None = None

    def observe(self, values: Any, context: Context) -> Observation:
        values = shaped(real_array(values), context.n, self.expected_draw.shape)
        found = super().observe(values, context)
        coarse = 4 * 2.0**-self.bits if self.bits else 0
        return replace(found, slack=found.slack + self.tolerance + coarse)


class NormalVectors(_FromScipy, MultivariateNormal):
    """`multivariate_normal`."""


class NormalMatrices(_FromScipy):
    """`matrix_normal`: entries [i, j] and [k, l] have the covariance rowcov[i, k] colcov[j, l]."""

    def __init__(self, mean: Floats, rowcov: Floats, colcov: Floats) -> None:
        self.expected_draw, self.draw_shape = np.array(mean, dtype=float), mean.shape
        self._rowcov, self._colcov = rowcov, colcov
        self._rows, self._columns = Whitening.of(rowcov), Whitening.of(colcov)

    def describe(self) -> str:
        given = {"mean": self.expected_draw, "rowcov": self._rowcov, "colcov": self._colcov}
        return spell("matrix_normal", given)

    def covariance_at(self, coordinates: Integers) -> Floats:
        i, j = np.divmod(coordinates, len(self._colcov))
        return np.asarray(self._rowcov[np.ix_(i, i)] * self._colcov[np.ix_(j, j)])

    def name_coordinate(self, coordinate: int) -> str:
        return name_entry(coordinate, len(self._colcov))

    def name_column(self, column: int) -> str:
        i, j = divmod(column, len(self._columns.free))
        return self.name_coordinate(self._rows.free[i] * len(self._colcov) + self._columns.free[j])

    def _whiten(self, centred: Floats, error: float) -> tuple[Floats, float, str]:
        rows, columns = self._rows, self._columns
        scores = rows.weights.T @ centred[:, rows.free][:, :, columns.free] @ columns.weights
        return scores.reshape(len(scores), -1), rows.gain * columns.gain, ""
