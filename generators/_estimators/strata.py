"""Stratified sampling: a fixed share of the points in each cell of a grid."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import stats

from variatebench.generators._estimators.plain import finite_values
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import edges_of, near_one, one_of, uniforms
from variatebench.generators._variates.joint import Joint, is_interval
from variatebench.validators import Estimate
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.types import Floats, Function, Integers, RandomSource

Allocation = Literal["proportional", "optimal"] | Sequence[int]

_AT_ONCE = 2**20  # points held in memory
_NODES = 512  # in each stratum, to find the integrand's spread there


def _allocate(shares: Floats, points: int) -> Integers:
    """Whole numbers, at least 1 each, that make the sum of share² / count least.

    The sum is convex in each count, so giving each next point where it helps most is optimal.
    """
    shares = near_one(shares)[0]
    counts = np.maximum(1, np.floor(shares / shares.sum() * (points - shares.size))).astype(
        np.int64
    )
    while counts.sum() < points:
        counts[np.argmax(shares**2 / counts / (counts + 1))] += 1
    return np.asarray(counts)


@dataclass(frozen=True)
class Strata:
    """The cells' lower corners and sides, one a row, with the last coordinate changing fastest."""

    corners: Floats
    sides: Floats
    integrand: Function
    law: Joint | None

    @classmethod
    def of(cls, integrand: Function, edges: Any, law: Any) -> "Strata":
        nested = isinstance(edges, Sequence | np.ndarray) and not is_interval(edges)
        axes = [edges_of(axis) for axis in (edges if nested else [edges])]
        joint = None if law is None else Joint.of("law", law)
        if joint:
            require(joint.inverted, "law", law, "have a ppf, or be a list of such laws")
            axes = axes if nested else axes * len(joint.parts)
            levels = all(axis[0] == 0 and axis[-1] == 1 for axis in axes)
            rule = "be levels from 0 to 1 for each coordinate of law"
            require(levels and len(axes) == len(joint.parts), "edges", edges, rule)
        corners = np.array(list(itertools.product(*(axis[:-1] for axis in axes))))
        return cls(
            corners, np.array(list(itertools.product(*map(np.diff, axes)))), integrand, joint
        )

    def values(self, cells: Integers, u: Floats) -> Floats:
        """The integrand at the relative positions `u`, (rows, cells, coordinates)."""
        x = self.corners[cells] + self.sides[cells] * u
        points = x.reshape(-1, x.shape[2])
        if self.law:
            points = self.law.quantiles(np.clip(points, 2.0**-54, 1 - 2.0**-53))
        return finite_values("integrand", self.integrand, *points.T).reshape(x.shape[:2])

    def counts(self, points: int, allocation: Allocation) -> Integers:
        volumes = self.sides.prod(axis=1)
        if not isinstance(allocation, str):
            rule = f"be 'proportional', 'optimal' or {volumes.size} counts, one for each stratum"
            require(np.shape(allocation) == volumes.shape, "allocation", allocation, rule)
            return np.array([integer(f"allocation[{i}]", k, 1) for i, k in enumerate(allocation)])
        points = integer("points", points, volumes.size)
        if one_of("allocation", allocation, ("proportional", "optimal")) == "proportional":
            return _allocate(volumes, points)
        nodes = stats.qmc.Sobol(self.sides.shape[1], scramble=False).random(_NODES) + 0.5 / _NODES
        spreads = near_one(self.values(np.arange(volumes.size), nodes[:, None]))[0].std(axis=0)
        return _allocate(volumes * spreads if spreads.any() else volumes, points)


def _growth(x: Floats, y: Floats) -> Floats:
    return np.asarray(np.exp(x + (y - 1) / 2))


def _strata_claim(edges: Any, allocation: Allocation, law: Any) -> Estimate:
    """The exponential of a sum of uniforms.

    With ten points in one dimension, its spread in the two halves is as 1 to √e, or 4 to 6.
    """

    def variance(*cell: tuple[float, float]) -> float:
        square = math.prod((b - a) * (np.exp(2 * b) - np.exp(2 * a)) / 2 for a, b in cell)
        return float(square - math.prod(np.exp(b) - np.exp(a) for a, b in cell) ** 2)

    axes = [edges] if law is None else edges
    cells = list(itertools.product(*map(itertools.pairwise, axes)))
    counts: Any = allocation
    if isinstance(allocation, str):
        counts = (4, 6) if allocation == "optimal" else 10 * np.diff(edges)
    within = sum(variance(*cell) / count for cell, count in zip(cells, counts, strict=True))
    baseline = variance(*[(0, 1)] * len(axes)) / sum(counts)
    return Estimate((np.e - 1) ** len(axes), variance=within, baseline=baseline)


@register(
    params={
        "proportional": {"integrand": np.exp},
        "optimal": {"integrand": np.exp, "allocation": "optimal"},
        "uneven_strata": {"integrand": np.exp, "edges": (0, 0.1, 0.4, 1)},
        "two_dimensions,law": {
            "integrand": _growth,
            "edges": ((0, 0.3, 1), (0, 0.6, 1)),
            "allocation": (1, 1, 2, 1),
            "law": [(0, 1), (1, 3)],
        },
    },
    claims=_strata_claim,
)
def stratified_sampling(
    rng: RandomSource,
    n: int,
    integrand: Function,
    edges: Any = (0, 0.5, 1),
    points: int = 10,
    allocation: Allocation = "proportional",
    *,
    law: Any = None,
) -> Floats:
    """An integral as the sum of sample means over strata, each with a fixed share of the points.

    The strata lie between the `edges`; with a list of edges for each coordinate, they are the cells
    of that grid. Each value takes `points` calls of the integrand. They go to the strata in
    proportion to volume, or to volume times the integrand's standard deviation ("optimal").
    `allocation` may also list the counts, which then replace `points`; the last coordinate changes
    fastest. Given a `law`, or one for each coordinate, it estimates E integrand(X), and the edges
    are levels of the CDF from 0 to 1.
    """
    strata = Strata.of(integrand, edges, law)
    counts = strata.counts(points, allocation)
    cells = np.repeat(np.arange(counts.size), counts)
    weights = (strata.sides.prod(axis=1) / counts)[cells]
    out = np.empty(integer("n", n, 0))
    for block in np.array_split(out, out.size * cells.size // max(_AT_ONCE, cells.size) + 1):
        u = uniforms(rng, block.size, cells.size, strata.sides.shape[1])
        block[:] = strata.values(cells, u) @ weights
    return out
