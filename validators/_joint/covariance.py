"""Correlation between the residuals of a path, and a Gaussian claim's covariance surface."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from variatebench.generators._claims.gaussian import Gaussian
from variatebench.generators._types import Floats, Integers
from variatebench.validators._base import Finding, Tally, register_validator
from variatebench.validators._dependence.serial import allowed_correlation
from variatebench.validators._evidence import (
    SURE,
    Evidence,
    Family,
    chi_square,
    conclude,
    shrink,
    skewed_normal,
    worst,
)
from variatebench.validators._exhibits import Exhibit, Heatmaps, matrix
from variatebench.validators._joint.base import JointValidator, blocks, name_block
from variatebench.validators._sample import Sample

_MAX_BLOCKS, _SURFACE = 64, 12


def _surface_points(claim: Gaussian) -> Integers:
    """Coordinates spread over the draw, without those that hardly vary."""
    points = np.unique(np.linspace(0, claim._mean.size - 1, _SURFACE).round().astype(np.int64))
    variances = np.diag(claim._covariance_at(points))
    return np.asarray(points[variances > 1e-12 * variances.max()])


@register_validator
class Covariance(JointValidator):
    """The residuals of one draw must be uncorrelated, and a Gaussian's covariances as claimed.

    Guarantee: an exact t-test for each pair of residuals or blocks of them; asymptotic for their
    sum of squares and for the covariances. Blind to dependence without correlation.
    """

    name = "covariance"
    telling = 1.3

    def count(self, sample: Sample, scores: Floats) -> Tally:
        if scores.shape[1] > _MAX_BLOCKS:
            scores = np.add.reduceat(scores, blocks(scores.shape[1], _MAX_BLOCKS), axis=1)
        tally = {"gram": scores.T @ scores}
        if isinstance(sample.claim, Gaussian):
            points, values = _surface_points(sample.claim), sample.observation.values
            centred = (
                values.reshape(len(values), -1)[:, points] - sample.claim._mean.ravel()[points]
            )
            tally["surface"] = centred.T @ centred
        return tally

    def test(self, claim: Any, tally: Tally, rows: int, slack: float) -> Finding:
        gram, columns = tally["gram"], tally["columns"][0]
        starts = blocks(columns, _MAX_BLOCKS)
        first, second = np.triu_indices(len(gram), 1)
        lengths = np.sqrt(np.maximum(np.diag(gram), 1e-300))
        r = np.nan_to_num(gram[first, second] / lengths[first] / lengths[second], nan=1)
        excess = np.abs(shrink(r, allowed_correlation(slack) * 25 * starts[1])).clip(0, 1)

        def describe(i: int) -> str:
            names = (name_block(claim, starts, columns, side[i]) for side in (first, second))
            return f"The residuals of {' and '.join(names)} are correlated: r = {r[i]:.3g}"

        p = special.betaincc(0.5, (rows - 1) / 2, excess**2)
        families = [worst(Evidence(p, excess * np.sqrt(rows)), describe)]
        if len(r) > 3 and rows >= 20 * len(gram):
            told = f"Many residuals are slightly correlated. {describe(int(np.argmax(excess)))}"
            families.append(worst(chi_square(rows * excess @ excess, len(r)), lambda: told))
        if "surface" in tally and rows >= 200:
            families.append(_surface(claim, tally["surface"] / rows, rows, slack))
        bound = np.abs(r).max() + SURE / np.sqrt(rows)
        return conclude(
            families, f"No two residuals are correlated above {bound:.2g}", effect=np.abs(r).max()
        )

    def exhibits(self, claim: Any, tally: Tally) -> Sequence[Exhibit]:
        if "surface" not in tally:
            return ()
        points = _surface_points(claim)
        ticks = tuple(claim._name_coordinate(i).removeprefix("coordinate ") for i in points)
        panels = {
            "claimed": matrix(claim._covariance_at(points)),
            "observed": matrix(tally["surface"] / tally["rows"]),
        }
        axis = "time" if hasattr(claim, "times") else "coordinate"
        ticks = tuple(tick.removeprefix("t = ").replace(" (component ", " (") for tick in ticks)
        return (Heatmaps("Covariance", axis, axis, ticks, panels),)


def _surface(claim: Gaussian, observed: Floats, rows: int, slack: float) -> Family:
    points = _surface_points(claim)
    claimed = claim._covariance_at(points)
    first, second = np.triu_indices(len(points))
    scale = np.sqrt(np.diag(claimed)[first] * np.diag(claimed)[second])
    rho = claimed[first, second] / scale
    # Jitter in a nearly singular covariance is forgiven, like rounding.
    off = shrink((observed - claimed)[first, second] / scale, 10 * slack + 1e-5)
    skewness = 2 * rho * (3 + rho**2) / (1 + rho**2) ** 1.5 / np.sqrt(rows)

    def describe(i: int) -> str:
        a, b = first[i], second[i]
        names = dict.fromkeys(claim._name_coordinate(int(points[k])) for k in (a, b))
        return (
            f"The {'variance at' if a == b else 'covariance of'} {' and '.join(names)} is "
            f"{observed[a, b]:.5g}, not {claimed[a, b]:.5g}"
        )

    z = np.nan_to_num(off * np.sqrt(rows / (1 + rho**2)), nan=1e6)
    return worst(skewed_normal(z, skewness), describe)
