"""The multivariate t law: given the earlier coordinates, each is Student's again."""

from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, of_entries, some
from variatebench.validators._vectors.gaussian import constrained
from variatebench.validators._vectors.whitening import Whitening

_DEPENDENCE = (
    "Check the shape's entries off the diagonal, and that all coordinates of a draw share one χ² "
    "divisor"
)
_coordinate = "coordinate {}".format


class MultivariateT(JointLaw):
    def __init__(self, loc: Floats, shape: Floats, df: float) -> None:
        super().__init__("multivariate_t", loc.shape, loc=loc, shape=shape, df=df)
        self._loc, self._shape, self._df = loc, shape, df
        self._whitening = Whitening.of(shape)

    def _whiten(self, x: Floats) -> Floats:
        return np.asarray((x - self._loc)[:, self._whitening.free] @ self._whitening.weights)

    def violation(self, x: Floats, resolution: Resolution) -> str:
        if not self._whitening.bound.size:
            return ""
        # The leeway of a singular shape is meant for draws of about normal size.
        size = np.abs(self._whiten(x)).max(axis=1, keepdims=True).clip(1)
        error = float((resolution.error(x) / size).max())
        return constrained(self._whitening, (x - self._loc) / size, error, _coordinate)[1]

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        z = self._whiten(x)
        df = self._df + np.arange(z.shape[1])
        earlier = np.insert(z[:, :-1], 0, np.sqrt(self._df), axis=1)
        return np.asarray(special.stdtr(df, z * np.sqrt(df) / np.hypot.accumulate(earlier, axis=1)))

    def name_column(self, column: int) -> str:
        return _coordinate(self._whitening.free[column])

    def margins(self) -> Sequence[Margin]:
        loc, shape, df, free = self._loc, self._shape, self._df, np.sort(self._whitening.free)
        cells, order = some(free), some(range(len(free) - 1))
        i, j = free[order], free[order + 1]
        apart = np.sqrt(shape[i, i] + shape[j, j] - 2 * shape[i, j])
        return (
            of_entries(cells, _coordinate, stats.t(df, loc[cells], np.sqrt(shape[cells, cells]))),
            Margin(
                [f"coordinate {a} minus coordinate {b}" for a, b in zip(i, j, strict=True)],
                lambda x: x[:, i] - x[:, j],
                stats.t(df, loc[i] - loc[j], apart),
                advice=_DEPENDENCE,
            ),
            Margin(
                ["the squared Mahalanobis distance"],
                lambda x: (self._whiten(x) ** 2).sum(axis=1),
                stats.f(len(free), df, scale=len(free)),
                advice=_DEPENDENCE,
            ),
        )
