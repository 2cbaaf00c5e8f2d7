"""A Gaussian claim's mean and covariance surface, in the user's own units."""

from collections.abc import Callable, Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, matrix
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    Family,
    conclude,
    normal,
    shrink,
    skewed_normal,
    too_wide,
    worst,
)
from variatebench.validators._vectors.gaussian import Gaussian, is_path
from variatebench.validators._vectors.whitening import varying

_POINTS = 12
_MIN_ROWS = 200


def _spread(claim: Gaussian) -> Integers:
    return np.unique(np.linspace(0, claim.expected_draw.size - 1, _POINTS).round().astype(np.int64))


def _points(claim: Gaussian) -> Integers:
    """Coordinates spread over the draw, without those that hardly vary."""
    points = _spread(claim)
    cov = claim.covariance_at(points)
    return points[np.diag(cov) > 1e-12 * cov.max() if is_path(claim) else varying(cov)]


def _left_out(claim: Gaussian) -> str:
    """A bound must not seem to cover a coordinate whose claimed variance was taken for noise."""
    rest = np.setdiff1d(_spread(claim), _points(claim))
    names = [claim.name_coordinate(i) for i in rest[np.diag(claim.covariance_at(rest)) > 0]]
    return f", but for {', '.join(names)}, whose variance is lost beside the largest" * bool(names)


def _tally(sample: Sample[Gaussian]) -> Tally | None:
    claim, values = sample.claim, sample.observation.values
    if sample.observation.table is None:
        return None
    points = _points(claim)
    centred = values.reshape(len(values), -1)[:, points] - claim.expected_draw.ravel()[points]
    tally = {
        "rows": len(values),
        "sum": np.ones(len(values)) @ centred,
        "products": centred.T @ centred,
        "slack": [sample.observation.slack],
    }
    if (increments := claim.increments(values)) is not None:
        tally |= {"covariation": increments.T @ increments, "increments": len(increments)}
    return tally


@register_validator
class MeanFunction(Validator[Gaussian]):
    """The mean at up to twelve times or coordinates.

    Guarantee: exact, under Bonferroni's rule. Blind to the others, which `per_step` sees.
    """

    name = "mean_function"
    claims = (Gaussian,)
    headline_weight = 1.3

    def tally(self, sample: Sample[Gaussian]) -> Tally | None:
        return sample.shared(_tally)

    def judge(self, claim: Gaussian, tally: Tally) -> Finding:
        points, rows = _points(claim), tally["rows"]
        claimed, off = claim.expected_draw.ravel()[points], tally["sum"] / rows
        deviation = np.sqrt(np.diag(claim.covariance_at(points)))
        error = deviation / np.sqrt(rows)
        family = worst(
            normal(shrink(off, 10 * max(tally["slack"]) * deviation) / error),
            lambda i: (
                f"The mean at {claim.name_coordinate(int(points[i]))} is "
                f"{claimed[i] + off[i]:.6g} ± {error[i]:.2g}, not {claimed[i]:.6g}"
            ),
        )
        bounds = np.abs(off) + BOUND_Z * error
        return conclude(
            [family],
            f"The mean is right to {bounds.max():.2g} at {len(points)} points",
            empty=too_wide((bounds / deviation).max()),
        )


@register_validator
class CovarianceSurface(Validator[Gaussian]):
    """The covariances of up to twelve times or coordinates, and those of components' increments.

    Guarantee: asymptotic, corrected for skewness. Blind to fine structure, which `covariance`
    sees in the residuals.
    """

    name = "covariance_surface"
    claims = (Gaussian,)
    headline_weight = 1.3

    def tally(self, sample: Sample[Gaussian]) -> Tally | None:
        return sample.shared(_tally)

    def judge(self, claim: Gaussian, tally: Tally) -> Finding:
        points, rows, slack = _points(claim), tally["rows"], max(tally["slack"])
        if rows < _MIN_ROWS:
            return Finding.skipped(f"It needs {_MIN_ROWS} vectors or paths")
        claimed, observed = claim.covariance_at(points), _observed(tally)
        families = [
            _compare(observed, claimed, rows, slack, lambda i: claim.name_coordinate(points[i]))
        ]
        if "covariation" in tally:
            count = tally["increments"]
            name = "component {} (per unit time)".format
            families.append(_compare(tally["covariation"] / count, claim.cov, count, slack, name))
        scale = np.sqrt(np.outer(np.diag(claimed), np.diag(claimed)))
        bound = np.abs((observed - claimed) / scale).max() + BOUND_Z * np.sqrt(2 / rows)
        return conclude(
            families,
            f"The covariances are right to {bound:.1%} of the variances{_left_out(claim)}",
            empty=too_wide(bound),
        )

    def exhibits(self, claim: Gaussian, tally: Tally) -> Sequence[Exhibit]:
        points = _points(claim)
        names = (claim.name_coordinate(i).replace("component ", "") for i in points)
        ticks = tuple(name.removeprefix("coordinate ").removeprefix("t = ") for name in names)
        panels = {
            "claimed": matrix(claim.covariance_at(points)),
            "observed": matrix(_observed(tally)),
        }
        axis = "time" if is_path(claim) else "coordinate"
        return (Heatmaps("Covariance", axis, axis, ticks, panels),)


def _observed(tally: Tally) -> Floats:
    rows, total = tally["rows"], tally["sum"]
    return np.asarray((tally["products"] - np.outer(total, total) / rows) / (rows - 1))


def _compare(
    observed: Floats, claimed: Floats, count: int, slack: float, name: Callable[[int], str]
) -> Family:
    varies = np.diag(claimed) > 0
    first, second = np.nonzero(np.triu(np.outer(varies, varies)))
    scale = np.sqrt(np.diag(claimed)[first]) * np.sqrt(np.diag(claimed)[second])
    rho = claimed[first, second] / scale
    # Jitter in a nearly singular covariance is forgiven, like rounding.
    off = shrink((observed - claimed)[first, second] / scale, 10 * slack + 1e-5)
    skewness = 2 * rho * (3 + rho**2) / (1 + rho**2) ** 1.5 / np.sqrt(count)

    def describe(i: int) -> str:
        a, b = int(first[i]), int(second[i])
        what = f"variance of {name(a)}" if a == b else f"covariance of {name(a)} and {name(b)}"
        what = what.replace(" of t = ", " at t = ")
        return f"The {what} is {observed[a, b]:.5g}, not {claimed[a, b]:.5g}"

    z = np.nan_to_num(off * np.sqrt(count / (1 + rho**2)), nan=1e6)
    return worst(skewed_normal(z, skewness), describe)
