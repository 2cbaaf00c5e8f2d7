"""A variatebench plugin for random directions: one claim, one validator, one generator."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import variatebench as vb


class UniformDirection(vb.Claim):
    """`n` independent points, uniform on the unit sphere in `dim` dimensions: `(n, dim)`."""

    def __init__(self, dim: int) -> None:
        if not isinstance(dim, int) or dim < 2:
            raise vb.UsageError(f"dim must be a whole number from 2 up, but is {dim!r}")
        self.dim = dim

    def describe(self) -> str:
        return f"uniform direction in {self.dim} dimensions"

    def values_per_draw(self) -> float:
        return self.dim

    def observe(self, values: Any, context: vb.Context) -> vb.Observation:
        points = np.asarray(values, dtype=float)
        if points.shape != (context.n, self.dim):
            raise vb.OutputError(
                f"the generator returned shape {points.shape}, not {(context.n, self.dim)}"
            )
        lengths = np.linalg.norm(points, axis=1)
        if (wrong := ~(np.abs(lengths - 1) < 1e-5)).any():
            return vb.Observation(impossible=f"A point has length {lengths[wrong][0]:.6g}, not 1")
        # Any one coordinate, moved to [0, 1], has a beta law; its CDF gives the bench uniforms.
        shape = (self.dim - 1) / 2
        return vb.Observation(points, uniforms=stats.beta.cdf((1 + points[:, 0]) / 2, shape, shape))


@vb.register_validator
class Rayleigh(vb.Validator):
    """Directions must not lean any way: dim·n·|mean|² is chi-square with `dim` degrees of freedom.

    Guarantee: asymptotic. Blind to any defect that treats opposite directions alike.
    """

    name = "rayleigh"
    claims = (UniformDirection,)

    def tally(self, sample: vb.Sample) -> dict[str, Any] | None:
        points = sample.observation.values
        return None if points is None else {"n": len(points), "sum": points.sum(axis=0)}

    def judge(self, claim: UniformDirection, tally: dict[str, Any]) -> vb.Finding:
        n, mean = tally["n"], tally["sum"] / tally["n"]
        if n < 100:
            return vb.Finding.too_few(n, 100, "directions")
        lean = float(np.linalg.norm(mean))
        statistic = claim.dim * n * lean**2
        noise = np.sqrt(stats.chi2.isf(0.001, claim.dim) / (claim.dim * n))
        return vb.Finding(
            statistic,
            stats.chi2.sf(statistic, claim.dim),
            problem=f"The directions lean one way: their mean is {mean.round(4)}",
            ruled_out=f"The mean direction is shorter than {lean + noise:.2g}",
            critical_value=stats.chi2.isf(0.05, claim.dim),
        )


@vb.register(params=[{"dim": 2}, {"dim": 5}], claims=lambda dim: UniformDirection(dim))
def gaussian_direction(rng: np.random.Generator, n: int, dim: int) -> NDArray[np.float64]:
    """A normal vector, scaled to length 1."""
    points = rng.standard_normal((n, dim))
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))
