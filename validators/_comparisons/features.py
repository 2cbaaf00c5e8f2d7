"""Scalar features of two samples, and their counts in cells of equal pooled rank.

Whatever is fitted here is fitted to both samples pooled. If they have one law, every draw is
then as likely to belong to one as to the other, which is all that the two-sample tests assume.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.sample import Sample, row_keys
from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution

_TAILS = 2.0 ** -np.arange(17, 7, -1)
RANKS = np.concatenate([_TAILS, np.arange(1, 128) / 128, 1 - _TAILS[::-1]])
_COORDINATES = 6
_ULPS = 32


def tally_features(sample: Sample[SameAs]) -> Tally | None:
    if sample.observation.values is None:
        return None
    trusted, resolution = sample.observation.details
    n = len(trusted)
    pooled = np.concatenate([sample.observation.values, trusted])
    counts, edges = {}, {}
    for name, feature, noise in _features(pooled, resolution):
        halves = np.sort(feature.reshape(2, n))
        cuts = np.sort(halves, axis=None, kind="stable")[(RANKS * 2 * n).astype(int)]
        # Each cut moves up past rounding noise, so that it cannot split an atom in two.
        past = cuts + noise + _ULPS * resolution.binary_error(cuts)
        below = np.array([np.searchsorted(half, past, side="right") for half in halves])
        counts[name], edges[name] = np.diff(below, prepend=0, append=n), cuts
    keys = row_keys(pooled.astype(np.float32) if resolution.bits < 53 else pooled).reshape(2, n)
    repeats = np.array([n - len(np.unique(half)) for half in keys])
    tally = {"counts": counts, "repeats": repeats, "rounded": resolution.text is not None}
    return {**tally, "edges": [edges]} if sample.first_of_seed else tally


def _features(pooled: Floats, resolution: Resolution) -> Iterator[tuple[str, Floats, float]]:
    """Each feature by name, with the rounding noise that it may carry."""
    x = pooled.reshape(len(pooled), -1)
    if resolution.text and resolution.text.decimals is not None:
        x = x.round(resolution.text.decimals)
    error = _ULPS * resolution.binary_error(np.median(np.abs(x[:: len(x) // 2000 + 1]), axis=0))
    size = x.shape[1]
    shown = np.unique(np.linspace(0, size - 1, _COORDINATES).round().astype(int))
    for i in shown:
        yield f"coordinate {i}" if size > 1 else "the values", x[:, i], float(error[i])
    if size == 1:
        return

    low, centre, high = np.quantile(x, [0.1, 0.5, 0.9], axis=0)
    spread = np.where(high - low > 1e3 * error, high - low, x.std(axis=0))
    scale = np.where(spread > 10 * error, spread, np.inf)
    z = ((x - centre) / scale).clip(-1e6, 1e6)
    step = max(float((error / scale).max()) * size, 1e-9)
    steps = np.diff(x) / (np.median(spread) or 1)
    derived = {
        "the sum of the coordinates": z.sum(axis=1),
        "the largest coordinate": z.max(axis=1),
        "the smallest coordinate": z.min(axis=1),
        "the distance from the centre": np.linalg.norm(z, axis=1),
    }
    if size > 2:
        derived["the sum of squared increments"] = (steps**2).sum(axis=1)
        derived["the largest increment"] = np.abs(steps).max(axis=1)
        derived["the increments' lag-1 products"] = (steps[:, 1:] * steps[:, :-1]).sum(axis=1)
    white = _whiten(z[:, shown].clip(-3, 3))
    for i, j in combinations(range(len(shown)), 2):
        names = f"coordinates {shown[i]} and {shown[j]}"
        derived[f"the product of whitened {names}"] = white[:, i] * white[:, j]
        if j == i + 1:
            derived[f"the difference of {names}"] = z[:, shown[i]] - z[:, shown[j]]
            derived[f"the joint size of whitened {names}"] = np.abs(white[:, [i, j]]).min(axis=1)
    for name, feature in derived.items():
        yield name, feature, step * (1 + float(np.median(np.abs(feature[:: len(x) // 2000 + 1]))))


def _whiten(z: Floats) -> Floats:
    """Innovations in order; the ridge keeps a singular direction at zero."""
    z = z - z.mean(axis=0)
    factor = np.linalg.cholesky(z.T @ z / len(z) + 1e-4 * np.eye(z.shape[1]))
    return np.asarray(z @ np.linalg.inv(factor).T)
