"""The quadratic variation of Brownian paths."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._paths.brownian import BrownianMotion
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    SYMPTOM,
    Evidence,
    conclude,
    is_exact,
    shrink,
    skewed_normal,
    too_wide,
    worst,
    z_of,
)


@lru_cache(maxsize=8)
def _grids(claim: BrownianMotion) -> tuple[list[Array], Floats]:
    """The claim's grid and ever coarser ones, with the first four cumulants on each."""
    steps = len(claim.times) - 1
    factor = 2 if steps <= 256 else 4
    strides = [factor**k for k in range(9) if factor**k <= max(steps // 2, 1)]
    grids = [np.unique(np.append(np.arange(0, steps, stride), steps)) for stride in strides]
    cumulants = []
    for grid in grids:
        h = np.diff(claim.times[grid])
        variance, shift = claim.volatility**2 * h, (claim.drift * h) ** 2
        # Each squared increment is a multiple of a noncentral χ² with one degree of freedom.
        weights = zip((1, 2, 3, 4), (1, 2, 8, 48), strict=True)
        cumulants.append(
            [c * (variance ** (k - 1) * (variance + k * shift)).sum() for k, c in weights]
        )
    return grids, np.transpose(cumulants)


@register_validator
class QuadraticVariation(Validator[BrownianMotion]):
    """Σ(ΔX)² must have mean σ²T + μ²Σh² and the variance that goes with it, on every grid.

    The claim's grid is thinned again and again, to show the sum tighten as steps shrink.
    Guarantee: a gamma law with the sum's own three cumulants, which is exact for equal steps
    without drift. Blind to the order of the increments, and to their signs.
    """

    name = "quadratic_variation"
    claims = (BrownianMotion,)
    headline_weight = 1.4

    def tally(self, sample: Sample[BrownianMotion]) -> Tally | None:
        paths = sample.observation.values
        if paths is None:
            return None
        grids, (mean, variance, _, _) = _grids(sample.claim)
        increments = (np.diff(paths[:, grid] if i else paths) for i, grid in enumerate(grids))
        sums = np.array([np.einsum("ij,ij->i", dx, dx) for dx in increments])
        z = (sums - mean[:, None]) / np.sqrt(variance)[:, None]
        return {
            "paths": len(paths),
            "sum": z.sum(axis=1),
            "squares": (z * z).sum(axis=1),
            "blur": [sample.observation.blur],
        }

    def judge(self, claim: BrownianMotion, tally: Tally) -> Finding:
        grids, (mean, variance, third, fourth) = _grids(claim)
        paths, steps = tally["paths"], len(claim.times) - 1
        if paths * steps < MIN_VALUES:
            return Finding.too_few(paths, -(-MIN_VALUES // steps), "paths")
        deviation = np.sqrt(variance)
        observed, error = mean + deviation * tally["sum"] / paths, deviation / np.sqrt(paths)
        allowed = 10 * max(tally["blur"]) * mean
        z = shrink(observed - mean, allowed) / error
        level = skewed_normal(z, third / variance**1.5 / np.sqrt(paths))

        def describe(i: int) -> str:
            return (
                f"The quadratic variation on {len(grids[i]) - 1:,} steps is {observed[i]:.6g} ± "
                f"{error[i]:.2g}, not {mean[i]:.6g} ({observed[i] / mean[i] - 1:+.2%})"
            )

        families = [worst(Evidence(level.p[:1], level.z[:1]), describe)]
        if len(grids) > 1:
            coarse = worst(Evidence(level.p[1:], level.z[1:]), lambda i: describe(i + 1))
            families.append(replace(coarse, precedence=SYMPTOM))  # of a drift, or of correlation
        excess = fourth[0] / variance[0] ** 2
        if paths >= 500 * (1 + excess) and allowed[0] < deviation[0] / 100:
            ratio = tally["squares"][0] / paths - (tally["sum"][0] / paths) ** 2
            spread = shrink(ratio - 1, 0.03 * (allowed[0] > 1e-6 * deviation[0]))
            told = f"From path to path, the quadratic variation has {ratio:.3g} times its variance"
            evidence = skewed_normal(
                spread * np.sqrt(paths / (2 + excess)), (3 + excess) / np.sqrt(paths)
            )
            families.append(worst(evidence, lambda: told))
        bound = (abs(observed[0] - mean[0]) + BOUND_Z * error[0]) / mean[0]
        finding = conclude(
            families,
            f"The mean quadratic variation is within {bound:.2%} of {mean[0]:.6g}",
            empty=too_wide(bound),
            effect=observed[0] / mean[0] - 1,
            interval=(observed[0] - 1.96 * error[0], observed[0] + 1.96 * error[0]),
            signals={"mean": float(z[0])} if is_exact(allowed[0] / deviation[0], paths) else {},
        )
        reach = np.copysign(z_of(0.05 / len(families)) * error[0] + allowed[0], z[0])
        return replace(finding, statistic=observed[0], critical_value=mean[0] + reach)

    def exhibits(self, claim: BrownianMotion, tally: Tally) -> Sequence[Exhibit]:
        grids, (mean, variance, _, _) = _grids(claim)
        steps, deviation = [len(grid) - 1 for grid in grids], np.sqrt(variance)
        level = tally["sum"] / tally["paths"]
        spread = deviation * np.sqrt(np.maximum(tally["squares"] / tally["paths"] - level**2, 0))
        seen = mean + deviation * level
        layers = (
            series("band", "theory ± 1 sd", steps, low=mean - deviation, high=mean + deviation),
            series("reference", "σ²T + μ²Σh²", steps, mean),
            series("errorbars", "paths ± 1 sd", steps, seen, low=seen - spread, high=seen + spread),
        )
        title = "Quadratic variation as the grid is refined"
        of_paths = Plot(title, "steps", "Σ(ΔX)²", layers, log_x=True)
        reach = z_of(0.01) * deviation / np.sqrt(tally["paths"])
        if (np.abs(seen - mean) < 1.5 * reach).all():
            return (of_paths,)
        # The scatter of single paths can dwarf a plain error of their mean.
        close_up = (
            series("errorbars", "claimed, 99%", steps, mean, low=mean - reach, high=mean + reach),
            series("points", "mean of the paths", steps, seen),
        )
        return Plot("Mean quadratic variation", "steps", "Σ(ΔX)²", close_up, log_x=True), of_paths
