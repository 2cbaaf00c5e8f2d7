"""The numbers of an exhibit as arrays, and as outlines: rows of x and y, parted by rows of NaN."""

from collections.abc import Sequence

import numpy as np

from variatebench.reports._plots.scale import LARGEST, Array
from variatebench.validators._data.exhibits import Numbers, Series

_GAP = np.full((1, 2), np.nan)


def as_array(values: Numbers, size: int | None = None) -> Array:
    """With `size`, cut or padded with gaps to that length."""
    fitted = values if size is None else (*values[:size], *[None] * (size - len(values)))
    return np.asarray(np.clip(np.array(fitted, dtype=float), -LARGEST, LARGEST))


def as_grid(rows: Sequence[Numbers]) -> Array:
    return np.array([as_array(row, max(map(len, rows))) for row in rows])


def bar_edges(bars: Series) -> tuple[Array, Array]:
    x = as_array(bars.x)
    gaps = np.diff(np.unique(x[np.isfinite(x)]))
    half = (np.median(gaps) if gaps.size else 1.0) * (0.43 if x.size <= 60 else 0.5)
    return x - half, x + half


def pieces(*coordinates: Array | float) -> Array:
    """For each element, a piece through (x0, y0), (x1, y1) and so on, if all of it is known."""
    rows = np.column_stack(np.broadcast_arrays(*coordinates, np.nan, np.nan))
    return np.asarray(rows[np.isfinite(rows[:, :-2]).all(axis=1)].reshape(-1, 2))


def ribbon(x: Array, low: Array, high: Array) -> Array:
    rows = np.column_stack([x, low, high])
    stretches = np.split(rows, np.flatnonzero(np.isnan(rows).any(axis=1)))
    known = [part[np.isfinite(part).all(axis=1)] for part in stretches]
    return np.vstack([side for part in known for side in (part[:, :2], part[::-1, ::2], _GAP)])
