"""The Dirichlet law: x_j over the sum from j on is Beta(α_j, the sum of the later α)."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._multivariate.margins import Margin, of_entries, some
from variatebench.validators._multivariate.precision import RESOLVED, first_of, leeway
from variatebench.validators._multivariate.sticks import later_sums, stick_uniforms

# With both shapes at 1e11, scipy 1.17's beta CDF is off by 0.002; at 1e-200, by a third.
_LIGHTEST, _HEAVIEST = 1e-100, 1e10


class Dirichlet(JointLaw):
    """Shares are resolved to the rounding of 1, as a method may take the last by subtraction."""

    def __init__(self, alpha: Floats) -> None:
        super().__init__("dirichlet", alpha.shape, alpha=alpha)
        self._alpha = alpha
        # A share's beta law has its own weight as one shape, and a sum of others as the second.
        ordered = np.sort(alpha)
        sound = (ordered[:-1] <= _HEAVIEST).all() and (ordered[1:] >= _LIGHTEST).all()
        rule = f"have at most one weight above {_HEAVIEST:g}, and one below {_LIGHTEST:g}"
        require(sound, "alpha", alpha, f"{rule}: beyond them, scipy's beta CDF is unsound")

    def violation(self, x: Floats, resolution: Resolution) -> str:
        totals = x.sum(axis=1)
        return first_of(
            x < -leeway(resolution, 1),
            "off the simplex",
            lambda row, j: f"whose coordinate {j} is {x[row, j]:.4g}",
        ) or first_of(
            np.abs(totals - 1) > leeway(resolution, 0) + resolution.error(x).sum(axis=1),
            "off the simplex",
            lambda row: f"which sums to {totals[row]:.12g}, not 1",
        )

    def to_uniforms(self, x: Floats, resolution: Resolution, noise: np.random.Generator) -> Floats:
        error = resolution.error(np.float64(0.5))
        x = np.where(x > resolution.error(np.float64(0)), x, 0)  # a stored zero stays one
        shapes = self._alpha[:-1], later_sums(self._alpha)
        spare = noise.random((len(x), len(self._alpha) - 1))
        return stick_uniforms(x[:, :-1], later_sums(x), shapes, (RESOLVED * error,) * 2, spare)

    def margins(self) -> Sequence[Margin]:
        alpha, cells = self._alpha, some(range(len(self._alpha)))
        others = np.append(later_sums(alpha), 0) + np.append(0, np.cumsum(alpha[:-1]))
        return (of_entries(cells, self.name_column, stats.beta(alpha[cells], others[cells])),)
