"""The numbers of an exhibit as arrays, and as paths that skip its gaps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path

from variatebench.reports._plots.scale import LARGEST, Array
from variatebench.validators._data.exhibits import Numbers, Series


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


def segments(*ends: Array | float) -> Path:
    """Strokes from (x0, y0) to (x1, y1). One of no length is a dot, far smaller than a marker."""
    rows = np.column_stack(np.broadcast_arrays(*ends))
    return _pieces(rows[np.isfinite(rows).all(axis=1)].reshape(-1, 2, 2))


def rectangles(left: Array, right: Array, base: float, top: Array) -> Path:
    bottom = np.full_like(top, base)
    rows = np.column_stack([left, bottom, left, top, right, top, right, bottom])
    return _pieces(rows[np.isfinite(rows).all(axis=1)].reshape(-1, 4, 2))


def _pieces(points: Array) -> Path:
    codes = np.full(points.shape[:2], Path.LINETO)
    codes[:, 0] = Path.MOVETO
    path = Path(points.reshape(-1, 2), codes.ravel())
    path.should_simplify = False
    return path


def ribbon(x: Array, low: Array, high: Array) -> Path:
    rows = np.column_stack([x, low, high])
    stretches = np.split(rows, np.flatnonzero(np.isnan(rows).any(axis=1)))
    known = [part[np.isfinite(part).all(axis=1)] for part in stretches]
    outlines = [Path(np.vstack([part[:, :2], part[::-1, ::2]])) for part in known if part.size]
    return Path.make_compound_path(*outlines)
