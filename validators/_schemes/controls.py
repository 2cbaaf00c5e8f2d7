"""What the Brownian path's quadratic variation says of a scheme's error."""

import numpy as np
from numpy.polynomial import hermite_e

from variatebench.validators._data.types import Floats
from variatebench.validators._schemes.convergence import Levels

_DEGREE = 4
_MAX_DIMENSIONS = 2
MAX_COMPONENTS = 4
_MIN_PATHS = 1000


def without_noise(errors: Floats, levels: Levels) -> Floats:
    """`errors`, `(quantities, levels, paths)`, less what the Brownian path alone predicts.

    Most of a path's error goes with the excess of its quadratic variation. Given the end point,
    that is a centred χ² whatever the end point is, so its products with functions of the end
    point have mean zero. Each half of the paths is corrected with coefficients fitted on the
    other, which keeps the mean exactly unbiased.
    """
    paths = errors.shape[2]
    if paths < _MIN_PATHS:
        return errors
    ends = levels.ends[:, :_MAX_DIMENSIONS].T
    waves = hermite_e.hermevander(ends, _DEGREE).transpose(0, 2, 1)
    excess = [
        (variation[:, :_MAX_DIMENSIONS].T - ends**2 - (steps - 1)) / np.sqrt(2 * (steps - 1))
        for variation, steps in zip(levels.variations, levels.steps, strict=True)
    ]
    products = [(each[:, None] * waves[:, :-1]).reshape(-1, paths) for each in excess]
    halves = slice(paths // 2), slice(paths // 2, None)
    result = errors.copy()
    for level in np.flatnonzero((np.abs(errors) < 1e100).all(axis=(0, 2))):
        controls = np.vstack([waves[:, 1:].reshape(-1, paths), *products[level : level + 2]])
        for fitted, corrected in halves, halves[::-1]:
            x = controls[:, fitted] - controls[:, fitted].mean(axis=1, keepdims=True)
            coefficients = np.linalg.solve(x @ x.T, x @ errors[:, level, fitted].T)
            result[:, level, corrected] -= coefficients.T @ controls[:, corrected]
    return result


def rough_parts(levels: Levels) -> list[Floats]:
    """Terms whose mean is how much a level differs from the next for each unit of a crossing.

    The crossings hold the path's quadratic variation and its Lévy areas. Such a mean is a lower
    bound on the error, and free of the drift's share. So an error of order 1/2 shows here even
    where a larger one of order 1 covers it at these steps.
    """
    apart = -np.diff(levels.values[:, :, :MAX_COMPONENTS], axis=0).transpose(2, 0, 1)
    wild = ~(np.abs(apart) < 1e100).all(axis=2, keepdims=True)
    apart = np.where(wild, 0, apart)
    # What the path's outline and end point explain is only noise here.
    waves = hermite_e.hermevander(levels.ends[:, :_MAX_DIMENSIONS], _DEGREE - 1)[:, :, 2:]
    known = (
        np.ones(len(waves)),
        *(x.reshape(len(waves), -1) for x in (waves, levels.outline[:, :, :_MAX_DIMENSIONS])),
    )
    basis, _ = np.linalg.qr(np.column_stack(known))
    apart -= apart @ basis @ basis.T
    crossings = levels.crossings[: apart.shape[1]]
    parts = []
    for crossing in crossings.reshape(*crossings.shape[:2], -1).transpose(2, 0, 1):
        slope = (apart * crossing).sum(axis=2, keepdims=True) / (crossing**2).sum(
            axis=1, keepdims=True
        )
        parts += list(np.where(wild, np.inf, slope + (apart - slope * crossing) * crossing))
    return parts
