"""A table of counts as the draws that it sums up."""

from collections.abc import Sequence

import numpy as np

from variatebench._inputs.limits import require_few_values
from variatebench._inputs.table import is_whole
from variatebench.validators._core.validator import VALIDATORS
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array

_ON_ORDER = ("between_paths",)  # besides the battery's tests of dependence


def expand(rows: Array, counts: Array, notes: list[str]) -> Array:
    """Each row as often as it was counted, shuffled, so that every stretch is a fair sample."""
    if counts.dtype.kind not in "iuf" or not is_whole(counts) or counts.min() < 0:
        raise UsageError(
            "the counts must be whole numbers from 0 up, not shares or percentages, and without "
            "a point between the thousands"
        )
    total = int(counts.sum(dtype=float))
    if not total:
        raise UsageError("all the counts are 0")
    require_few_values(total * rows.shape[1])
    notes.append(f"Read as {total:,} draws. Counts keep no order, so independence is not tested.")
    order = np.random.default_rng(0).permutation(np.repeat(range(len(rows)), counts.astype(int)))
    return np.asarray(rows[order])


def blind_to_order(chosen: Sequence[str]) -> tuple[str, ...]:
    """The validators for counts. The others would pass on the strength of the bench's shuffle."""
    fit = [
        name
        for name, validator in VALIDATORS.items()
        if ".dependence." not in type(validator).__module__ and name not in _ON_ORDER
    ]
    if unfit := [name for name in chosen if name not in fit]:
        raise UsageError(f"{unfit[0]} tests the order of the draws, which counts do not keep")
    return tuple(chosen or fit)
