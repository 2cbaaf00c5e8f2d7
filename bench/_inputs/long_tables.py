"""A long table, with a row for each path and time, as one row for each path."""

import numpy as np

from variatebench._inputs.table import Table, shown
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array, Floats, Integers

_TIME_TOLERANCE = 1e-3  # of the horizon: times are often written with few digits


def number_paths(ids: Array) -> tuple[Array, Integers]:
    """The paths in the order of their first rows, and each row's place among them."""
    names, first, index = np.unique(ids, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return names[order], np.argsort(order)[index]


def widen(table: Table, times: Floats | None, drop_short: bool, notes: list[str]) -> Array:
    """`times` are the claim's, if it has any."""
    names, path = number_paths(table.beside["path"])
    clock = table.beside.get("time")
    order = np.lexsort([path] if clock is None else [clock, path])
    lengths = np.bincount(path)
    full = int(lengths.max())
    if (short := lengths < full).any():
        if not drop_short:
            raise UsageError(
                f"path {shown(str(names[short][0]))} has {lengths[short][0]:,} rows, and path "
                f"{shown(str(names[lengths.argmax()]))} has {full:,}; --drop-missing leaves out "
                "the paths that are not whole"
            )
        notes.append(f"Left out {short.sum():,} path(s) with fewer than {full:,} rows.")
        order = order[~short[path[order]]]
    if clock is not None:
        _require_one_grid(clock[order].reshape(-1, full), times)
    notes.append(f"Read as {len(order) // full:,} paths of {full:,} rows each.")
    return table.matrix()[order].reshape(len(order) // full, -1)


def _require_one_grid(clocks: Array, times: Floats | None) -> None:
    grid = clocks[0]
    if (grid[1:] == grid[:-1]).any():
        raise UsageError("a path has the same time twice, so its column does not tell paths apart")
    if grid.dtype.kind not in "iuf":
        if (clocks != grid).any():
            raise UsageError("the paths do not all have the same times")
        return
    if not np.allclose(clocks, grid, 0, _TIME_TOLERANCE * np.ptp(grid) / len(grid)):
        raise UsageError("the paths do not all have the same times")
    step_numbers = grid[0] in (0, 1) and (np.diff(grid) == 1).all()
    if (
        times is not None
        and not (len(grid) == len(times) and step_numbers)
        and not is_grid(grid, times)
    ):
        raise UsageError(
            f"the data have {len(grid):,} times from {grid[0]:g} to {grid[-1]:g}, which are not "
            f"the claim's {len(times):,} from {times[0]:g} to {times[-1]:g}"
        )


def is_grid(values: Array, times: Floats) -> bool:
    return times.shape == values.shape and np.allclose(
        values, times, 0, _TIME_TOLERANCE * times[-1]
    )
