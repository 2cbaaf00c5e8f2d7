"""Acceptance-rejection for any density and proposal, and the search for the best bound."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from variatebench.generators._variates.acceptance import accept_reject, check_bound
from variatebench.generators._variates.counted import ArrayDraws
from variatebench.generators._variates.inputs import (
    evaluate,
    method_of,
    offers,
    open_uniforms,
    refuse_where,
)
from variatebench.generators._variates.joint import Flat, Joint, is_interval
from variatebench.generators._variates.joint_envelope import joint_peak, joint_rejection
from variatebench.validators import UsageError
from variatebench.validators._data.arguments import positive, require
from variatebench.validators._data.types import Array, Floats, Function, RandomSource

_TAIL_POINTS = 96
_PEAKS = 4
_ZOOMS = 6


def rejection(
    rng: RandomSource, n: int, density: Function, proposal: Any, bound: float | None = None
) -> ArrayDraws:
    """Draw from `density`, normalised or not, under the envelope `bound` * proposal density.

    `proposal` is a scipy distribution, an object with `pdf` and `ppf`, or an interval (low, high)
    to propose from uniformly; the density is taken to be 0 outside its support. The bound defaults
    to the best one. A bound that is too low, or a negative density, is refused with the place,
    whether the search finds it beforehand or a candidate meets it. A proposal in several dimensions
    is passed on to `joint_rejection`.
    """
    if _has_coordinates(proposal):
        return joint_rejection(rng, n, density, proposal, bound)
    ratio = _Ratio.of(density, proposal)
    place, peak = ratio.peak()
    limit = peak if bound is None else positive("bound", bound)
    check_bound(limit, peak, place)

    def attempt(size: int) -> tuple[Array, Array]:
        u, v = open_uniforms(rng, size, 2).T
        x, ratios = ratio.at(u)
        check_bound(limit, ratios.max(), x[ratios.argmax()])
        return x, v * limit < ratios

    return accept_reject(n, attempt)


def best_bound(density: Function, proposal: Any) -> float:
    """The least bound that `rejection` accepts: the supremum of density over proposal density."""
    if _has_coordinates(proposal):
        return joint_peak(density, Joint.of("proposal", proposal))[1]
    return _Ratio.of(density, proposal).peak()[1]


def _has_coordinates(proposal: Any) -> bool:
    if isinstance(proposal, tuple | list | np.ndarray):
        return not is_interval(proposal)
    return offers(proposal, "rvs") and not offers(proposal, "ppf")


def refuse_negative(name: str, x: Array, heights: Floats) -> None:
    """Name the first stretch of the points, in order, on which `heights` is negative."""
    wrong = heights < -1e-12 * np.max(heights, where=np.isfinite(heights), initial=0)
    if wrong.any():
        order = np.argsort(x)
        x, heights, wrong = x[order], heights[order], wrong[order]
        first = wrong.argmax()
        last = first + np.append(wrong[first:], False).argmin() - 1
        worst = first + heights[first : last + 1].argmin()
        raise UsageError(
            f"{name} must not be negative, but is {heights[worst]:.6g} at x = {x[worst]:.6g}, "
            f"and negative from about {x[first]:.3g} to {x[last]:.3g}"
        )


@dataclass(frozen=True)
class _Ratio:
    """Density over proposal density, as a function of the uniform that makes the candidate."""

    density: Function
    quantile: Function
    proposal_density: Function

    @classmethod
    def of(cls, density: Function, proposal: Any) -> "_Ratio":
        if is_interval(proposal):
            flat = Flat.on("proposal", proposal)
            return cls(density, flat.ppf, lambda x: 1 / (flat.high - flat.low))
        return cls(density, *(method_of("proposal", proposal, name) for name in ("ppf", "pdf")))

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        x = self.quantile(u)
        with np.errstate(all="ignore"):
            heights = evaluate("density", self.density, x)
            ratios = np.where(heights > 0, heights / self.proposal_density(x), 0.0)
        refuse_negative("density", x, heights)
        # Where both have a pole, a candidate that rounds onto it is dropped.
        ratios[np.isnan(ratios)] = 0
        refuse_where(np.isinf(ratios), "density over proposal must be bounded", ratios, x)
        return x, ratios

    def peak(self) -> tuple[float, float]:
        """Scan the proposal's quantiles, far tails included, and zoom in on the highest peaks."""
        tail = special.expit(np.linspace(-35, -8, _TAIL_POINTS))
        u = np.concatenate([tail, np.linspace(0, 1, 2049)[1:-1], 1 - tail[::-1]])
        x, ratios = self.at(u)
        require(ratios.max() > 0, "the largest density under the proposal", 0, "be positive")
        for end, inner in ((0, _TAIL_POINTS // 4), (-1, -_TAIL_POINTS // 4)):
            if ratios[end] == ratios.max() and ratios[end] > 1.5 * ratios[inner] > 0:
                raise UsageError(
                    f"density over proposal must be bounded, but is {ratios[end]:.4g} at "
                    f"x = {x[end]:.6g} and still growing; use a proposal with more mass there"
                )
        padded = np.pad(ratios, 1)
        summits = np.flatnonzero((ratios > padded[:-2]) & (ratios >= padded[2:]))
        summits = summits[np.argsort(ratios[summits])[-_PEAKS:]]
        best = x[summits[-1]], ratios[summits[-1]]
        left, right = u.take(summits - 1, mode="clip"), u.take(summits + 1, mode="clip")
        for _ in range(_ZOOMS):
            grid = np.linspace(left, right, 65, axis=1)
            x, ratios = self.at(grid.ravel())
            if ratios.max() > best[1]:
                best = x[ratios.argmax()], ratios.max()
            rows, top = np.arange(len(grid)), ratios.reshape(grid.shape).argmax(axis=1)
            left, right = grid[rows, np.maximum(top - 1, 0)], grid[rows, np.minimum(top + 1, 64)]
        return float(best[0]), float(best[1])
