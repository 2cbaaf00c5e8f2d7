"""What the Brownian path's quadratic variation says of a scheme's error."""

import numpy as np
from numpy.polynomial import hermite_e

from variatebench.validators._data.types import Floats
from variatebench.validators._schemes.convergence import Levels

_DEGREE = 4
_MAX_DIMENSIONS = 2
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


def rough_part(levels: Levels) -> Floats:
    """Terms whose mean is how much each level differs from the next per unit of excess variation.

    That is a lower bound on the error, and free of the drift's share. So an error of order 1/2
    shows here even where a larger one of order 1 covers it at these steps.
    """
    apart = -np.diff(levels.values[:, :, 0], axis=0)
    if apart.shape[1] < _MIN_PATHS // 20:
        return np.zeros_like(apart)
    wild = ~(np.abs(apart) < 1e100).all(axis=1, keepdims=True)
    apart = np.where(wild, 0, apart)
    variations = levels.variations[: len(apart) + 1, :, 0]
    steps = np.array(levels.steps[: len(apart) + 1])[:, None]
    excess = -np.diff(variations / steps, axis=0) * np.sqrt(steps[:-1])
    # What the end point explains is only noise here.
    basis, _ = np.linalg.qr(np.vander(levels.ends[:, 0], _DEGREE))
    apart -= apart @ basis @ basis.T
    slope = (apart * excess).mean(axis=1, keepdims=True) / (excess**2).mean(axis=1, keepdims=True)
    return np.where(wild, np.inf, slope + (apart - slope * excess) * excess)
