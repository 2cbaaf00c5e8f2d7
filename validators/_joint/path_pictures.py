"""Sample paths with the bands that theory gives them."""

from typing import Any

import numpy as np

from variatebench.generators._claims import Martingale, Transitions
from variatebench.generators._claims.gaussian import Gaussian
from variatebench.generators._types import Array, Floats
from variatebench.validators._base import Tally
from variatebench.validators._exhibits import Plot, Series, series
from variatebench.validators._sample import Sample

_PATHS, _POINTS = 4, 129


def _shown(claim: Any) -> Array:
    return np.unique(np.linspace(0, len(claim.times) - 1, _POINTS).astype(int))


def keep_paths(sample: Sample) -> Tally:
    """The first paths of a case; of a process in several dimensions, the first component."""
    claim, values = sample.claim, sample.observation.values
    if not sample._opens_case:
        return {}
    if isinstance(claim, Gaussian | Transitions | Martingale) and hasattr(claim, "times"):
        paths = values[:_PATHS, _shown(claim)]
        return {"paths": [paths.reshape(*paths.shape[:2], -1)[:, :, 0]]}
    if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind == "f":
        return {"points": [values[:300, :2].copy()]}
    return {}


def draw_paths(claim: Any, tally: Tally) -> tuple[Plot, ...]:
    if "points" in tally:
        dots = series("points", "", *tally["points"][0].T)
        return (Plot("The first draws", "coordinate 0", "coordinate 1", (dots,)),)
    if "paths" not in tally:
        return ()
    paths, shown = tally["paths"][0], _shown(claim)
    times = claim.times[shown]
    lines = (series("line", "", times, path) for path in paths)
    return (Plot("Sample paths", "t", "X(t)", (*_theory(claim, shown, paths), *lines)),)


def _theory(claim: Any, shown: Array, paths: Floats) -> tuple[Series, ...]:
    times = claim.times[shown]
    if isinstance(claim, Martingale):
        return (series("reference", "mean", times[[0, -1]], [claim.start] * 2),)
    if isinstance(claim, Gaussian):
        coordinates = shown * (claim._mean.size // len(claim.times))  # type: ignore[attr-defined]
        mean = claim._mean.ravel()[coordinates]
        reach = 1.96 * np.sqrt(np.abs(np.diag(claim._covariance_at(coordinates))))
        return (
            series("band", "95% band", times, low=mean - reach, high=mean + reach),
            series("reference", "mean", times, mean),
        )
    if np.ptp(paths[:, 0]) > 0:
        return ()
    return _transition_band(claim, times[:: max(len(times) // 16, 1)], paths)


def _transition_band(claim: Transitions, times: Floats, paths: Floats) -> tuple[Series, ...]:
    """Quantiles of the law from the common start, read off its CDF on a grid."""
    start, reach = paths[0, 0], 3 * np.ptp(paths)
    grid = np.linspace(paths.min() - reach, paths.max() + reach, 600)
    bounds = [(start, start)]
    for t in times[1:]:
        try:
            cdf = claim.law(times[0], t, np.full(len(grid), start)).cdf(grid)
        except Exception:  # a law that is only written for adjacent times, or for its support
            return ()
        cdf = np.maximum.accumulate(np.nan_to_num(cdf))
        bounds.append(tuple(grid[np.searchsorted(cdf, [0.025, 0.975]).clip(0, len(grid) - 1)]))
    low, high = np.transpose(bounds)
    return (series("band", "95% band", times, low=low, high=high),)
