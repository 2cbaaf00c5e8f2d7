"""Sample paths with the bands that theory gives them."""

import numpy as np

from variatebench.validators._data.exhibits import Plot, Series, series
from variatebench.validators._data.types import Array, Floats, Function
from variatebench.validators._vectors.gaussian import Gaussian

_PATHS, _POINTS = 4, 129


def thinned(times: Floats, values: Floats) -> tuple[Array, Floats]:
    """The points to show, and the first paths there; in several dimensions, the first component."""
    shown = np.unique(np.linspace(0, len(times) - 1, _POINTS).astype(int))
    paths = values[:_PATHS, shown]
    return shown, paths.reshape(*paths.shape[:2], -1)[:, :, 0]


def path_plot(times: Floats, paths: Floats, *theory: Series) -> tuple[Plot]:
    lines = (series("line", "", times, path) for path in paths)
    return (Plot("Sample paths", "t", "X(t)", (*theory, *lines)),)


def gaussian_paths(claim: Gaussian, times: Floats, values: Floats) -> tuple[Plot]:
    shown, paths = thinned(times, values)
    coordinates = shown * (claim.expected_draw.size // len(times))
    mean = claim.expected_draw.ravel()[coordinates]
    reach = 1.96 * np.sqrt(np.abs(np.diag(claim.covariance_at(coordinates))))
    band = series("band", "95% band", times[shown], low=mean - reach, high=mean + reach)
    return path_plot(times[shown], paths, band, series("reference", "mean", times[shown], mean))


def transition_paths(law: Function, times: Floats, values: Floats) -> tuple[Plot]:
    shown, paths = thinned(times, values)
    if np.ptp(paths[:, 0]) > 0:
        return path_plot(times[shown], paths)
    marks = times[shown][:: max(len(shown) // 16, 1)]
    return path_plot(times[shown], paths, *_transition_band(law, marks, paths))


def _transition_band(law: Function, times: Floats, paths: Floats) -> tuple[Series, ...]:
    """Quantiles of the law from the common start, read off its CDF on a grid."""
    start, reach = paths[0, 0], 3 * np.ptp(paths)
    grid = np.linspace(paths.min() - reach, paths.max() + reach, 600)
    bounds = [(start, start)]
    for t in times[1:]:
        try:
            cdf = law(times[0], t, np.full(len(grid), start)).cdf(grid)
        except Exception:  # a law that is only written for adjacent times, or for its support
            return ()
        cdf = np.maximum.accumulate(np.nan_to_num(cdf))
        bounds.append(tuple(grid[np.searchsorted(cdf, [0.025, 0.975]).clip(0, len(grid) - 1)]))
    low, high = np.transpose(bounds)
    return (series("band", "95% band", times, low=low, high=high),)
