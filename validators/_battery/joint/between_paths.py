"""Correlation between one vector or path and later ones."""

import numpy as np

from variatebench.validators._battery.dependence.serial import Correlations
from variatebench.validators._battery.joint.base import JointValidator
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import MIN_VALUES, conclude

_LAGS = (1, 2, 3, 4)
_APART = [f"{lag} apart" for lag in _LAGS] + ["half a call apart"]


@register_validator
class BetweenPaths(JointValidator):
    """Draws 1 to 4 and half a call apart must be uncorrelated: step by step, and in their sums.

    Guarantee: asymptotic. Blind to draws at other distances, unless they are exact copies.
    """

    name = "between_paths"
    min_columns = 1
    min_rows = 2
    headline_weight = 1.5

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        sums = scores.sum(axis=1, keepdims=True) / np.sqrt(scores.shape[1])
        return {"steps": _products(scores, sample), "sums": _products(sums, sample)}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        if tally["steps"]["pairs"][0] < MIN_VALUES:
            return Finding.skipped("It needs several vectors or paths from one call")
        steps, sums = Correlations(tally["steps"], claim), Correlations(tally["sums"], claim)
        families = [steps.family(slice(None), [f"at the same step of draws {a}" for a in _APART])]
        if tally["sums"]["pairs"][0] >= MIN_VALUES:
            families.append(sums.family(slice(None), [f"summed over draws {a}" for a in _APART]))
        return conclude(families, f"No correlation between draws above {steps.bound:.2g}")


def _products(scores: Floats, sample: Sample[Claim]) -> Tally:
    """Each column is centred on its own mean, so an error in one step's law does not show."""
    rows, columns = scores.shape
    lags = np.array([*_LAGS, max(rows // 2, 1)])
    pairs = np.maximum(rows - lags, 0) * columns
    squares, products = [], []
    for x, centre in (scores, 0.0), (np.abs(scores), np.sqrt(2 / np.pi)):
        own = rows >= 50
        flat = (x - (np.ones(rows) @ x / rows if own else centre)).ravel()
        lagged = np.array([flat[:count] @ flat[len(flat) - count :] for count in pairs.tolist()])
        squares.append(flat @ flat)
        products.append(lagged + own * squares[-1] * pairs / flat.size / max(rows - 1, 1))
    return {
        "n": scores.size,
        "squares": np.array(squares),
        "products": np.array(products),
        "pairs": pairs,
        "blur": [sample.observation.blur],
    }
