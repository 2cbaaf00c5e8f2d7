"""Scalar features of two samples, and their counts in cells of equal pooled rank.

Whatever is fitted here is fitted to both samples pooled. If they have one law, every draw is
then as likely to belong to one as to the other, which is all that the two-sample tests assume.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from variatebench.validators._comparisons.pooling import Pooled
from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.sample import Sample, row_keys
from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Floats

_TAILS = 2.0 ** -np.arange(17, 7, -1)
RANKS = np.concatenate([_TAILS, np.arange(1, 128) / 128, 1 - _TAILS[::-1]])
_COORDINATES, _ENTRIES = 32, 400  # that are tested singly, of a vector and of a matrix
PAIRED = 6  # coordinates that are tested in pairs
_ULPS = 32  # by which two correct methods may round one value apart
_FACTORISED = 0.6  # of the dtype's bits are trusted in what a factorisation gives


class Feature(NamedTuple):
    """A number for each draw, with the rounding noise that it may carry."""

    name: str
    values: Floats
    noise: float = 0.0
    plain: bool = False  # the user would look at it first, so it names a failure if it can


def tally_features(sample: Sample[SameAs]) -> Tally | None:
    pooled = sample.observation.details
    if pooled is None:
        return None
    n, resolution = pooled.n, pooled.resolution
    counts, edges, plain = {}, {}, {}
    for feature in _features(pooled):
        halves = np.sort(feature.values.reshape(2, n))
        cuts = np.sort(halves, axis=None, kind="stable")[(RANKS * 2 * n).astype(int)]
        # Each cut moves up past rounding noise, so that it cannot split an atom in two.
        past = cuts + feature.noise + _ULPS * resolution.binary_error(cuts)
        below = np.array([np.searchsorted(half, past, side="right") for half in halves])
        counts[feature.name] = np.diff(below, prepend=0, append=n)
        edges[feature.name], plain[feature.name] = [cuts], feature.plain
    if not counts:
        return None
    draws = pooled.signatures()
    keys = row_keys(draws.astype(np.float32) if resolution.bits < 53 else draws).reshape(2, n)
    return {
        "counts": counts,
        "edges": edges,
        "plain": plain,
        "repeats": np.array([n - len(np.unique(half)) for half in keys]),
        "draws": n,
        "rounded": resolution.text is not None,
    }


def _features(pooled: Pooled) -> Iterator[Feature]:
    x = pooled.values
    if pooled.resolution.text and pooled.resolution.text.decimals is not None:
        x = x.round(pooled.resolution.text.decimals)
    if pooled.lengths is not None:
        yield from _of_events(pooled, x)
        return
    rows = x.reshape(len(x), -1)
    if rows.shape[1] > 1 and not (rows % 1).any():
        distinct = 1 + np.count_nonzero(np.diff(np.sort(rows)), axis=1)
        yield Feature("the number of distinct values in a draw", distinct.astype(float))
        yield Feature("the number of equal neighbours", (np.diff(rows) == 0).sum(axis=1) * 1.0)
    if pooled.labels is None or rows.shape[1] > 1:
        yield from _of_arrays(pooled, x)


def _typical_error(pooled: Pooled, x: Floats) -> Floats:
    sizes = np.median(np.abs(x[:: len(x) // 2000 + 1]), axis=0) if len(x) else np.zeros(x.shape[1:])
    return _ULPS * pooled.resolution.binary_error(sizes)


def spread_over(size: int, most: int) -> list[int]:
    return list(np.unique(np.linspace(0, size - 1, most).round().astype(int)).tolist())


def _of_arrays(pooled: Pooled, draws: Floats) -> Iterator[Feature]:
    """Of labels, which have no size, only the dependence between their places in the alphabet."""
    x, shape = draws.reshape(len(draws), -1), draws.shape[1 : draws.ndim - pooled.is_complex]
    size, error = x.shape[1], _typical_error(pooled, x)

    def name(i: int) -> str:
        cell = ", ".join(map(str, np.unravel_index(i // (1 + pooled.is_complex), shape or 1)))
        whole = f"entry [{cell}]" if len(shape) > 1 else f"coordinate {cell}"
        whole = whole if np.prod(shape) > 1 else "the values"
        return f"the {('real', 'imaginary')[i % 2]} part of {whole}" if pooled.is_complex else whole

    if pooled.labels is None:
        for i in spread_over(size, _ENTRIES if len(shape) > 1 else _COORDINATES):
            yield Feature(name(i), x[:, i], float(error[i]), plain=True)
    if size == 1:
        return
    is_square = len(shape) == 2 and shape[0] == shape[1] > 1 and pooled.labels is None
    if is_square:
        yield from _of_matrices(pooled, draws @ [1, 1j] if pooled.is_complex else draws)

    low, centre, high = np.quantile(x, [0.1, 0.5, 0.9], axis=0)
    spread = np.where(high - low > 1e3 * error, high - low, x.std(axis=0))
    scale = np.where(spread > 10 * error, spread, np.inf)
    z = ((x - centre) / scale).clip(-1e6, 1e6)
    step = max(float((error / scale).max()) * size, 1e-9)
    derived = {
        "the sum of the coordinates": z.sum(axis=1),
        "the largest coordinate": z.max(axis=1),
        "the smallest coordinate": z.min(axis=1),
        "the distance from the centre": np.linalg.norm(z, axis=1),
    }
    if size > 2:
        steps = np.diff(x) / (np.median(spread) or 1)
        derived["the sum of squared increments"] = (steps**2).sum(axis=1)
        derived["the largest increment"] = np.abs(steps).max(axis=1)
        derived["the increments' lag-1 products"] = (steps[:, 1:] * steps[:, :-1]).sum(axis=1)
    shown = spread_over(size, PAIRED)
    white = _whiten(z[:, shown].clip(-3, 3))
    for i, j in combinations(range(len(shown)), 2):
        names = f"{name(shown[i])} and {name(shown[j])}"
        if names.startswith("coordinate"):
            names = f"coordinates {shown[i]} and {shown[j]}"
        derived[f"the product of {names} (decorrelated)"] = white[:, i] * white[:, j]
        if j == i + 1:
            derived[f"the difference of {names}"] = z[:, shown[i]] - z[:, shown[j]]
            derived[f"the lesser size of {names} (decorrelated)"] = np.abs(white[:, [i, j]]).min(1)
    for told, values in derived.items():
        told = told if pooled.labels is None else f"{told} (of labels numbered by the alphabet)"
        yield Feature(told, values, step * (1 + np.median(np.abs(values[:: len(x) // 2000 + 1]))))


def _whiten(z: Floats) -> Floats:
    """Innovations in order; the ridge keeps a singular direction at zero."""
    z = z - z.mean(axis=0)
    factor = np.linalg.cholesky(z.T @ z / len(z) + 1e-4 * np.eye(z.shape[1]))
    return np.asarray(z @ np.linalg.inv(factor).T)


def _of_matrices(pooled: Pooled, x: Floats) -> Iterator[Feature]:
    singular: Floats = np.linalg.svd(x, compute_uv=False).astype(float)
    size, resolution = np.median(singular[:, 0]), pooled.resolution
    noise = float(
        size * 2.0 ** (-_FACTORISED * resolution.bits) + x.shape[1] * resolution.error(size)
    )
    yield Feature("the trace", np.einsum("nii->n", x).real, x.shape[1] * noise)
    yield Feature("the largest singular value", singular[:, 0], noise)
    yield Feature("the least singular value", singular[:, -1], noise)
    # Without a sign where rounding decides it, and with no jump at which rounding could.
    sign = np.linalg.slogdet(x).sign.real * (singular[:, -1] / (100 * noise + 1e-300)).clip(0, 1)
    yield Feature("the sign of the determinant", sign, 0.02)


def _of_events(pooled: Pooled, events: Floats) -> Iterator[Feature]:
    """A draw with too few events for a feature has 0 for it."""
    lengths, owners = pooled.lengths, pooled.owners
    assert lengths is not None
    yield Feature("the number of events", lengths.astype(float), plain=True)
    if pooled.labels is not None or not events.size:
        return

    def by_draw(combine: np.ufunc, values: Floats, of: np.ndarray) -> Floats:
        found, starts = np.zeros(len(lengths)), np.flatnonzero(np.diff(of, prepend=-1))
        found[of[starts]] = combine.reduceat(values, starts)
        return found

    first, last = (np.diff(owners, **{end: -1}) != 0 for end in ("prepend", "append"))
    inner = ~first[1:]
    for part, (x, error) in enumerate(zip(events.T, _typical_error(pooled, events), strict=True)):
        gaps, noise = np.diff(x)[inner], float(error) * 4
        of = "" if events.shape[1] == 1 else f" (part {part})"
        summaries = {
            "the first event": by_draw(np.add, x * first, owners),
            "the last event": by_draw(np.add, x * last, owners),
            "the mean of the events": by_draw(np.add, x, owners) / lengths.clip(1),
            "the largest event": by_draw(np.maximum, x, owners),
            "the least event": by_draw(np.minimum, x, owners),
            "the least gap between events": by_draw(np.minimum, gaps, owners[1:][inner]),
            "the largest gap between events": by_draw(np.maximum, gaps, owners[1:][inner]),
            "the root mean square gap": np.sqrt(
                by_draw(np.add, gaps**2, owners[1:][inner]) / (lengths - 1).clip(1)
            ),
        }
        for name, values in summaries.items():
            yield Feature(name + of, values, noise)
