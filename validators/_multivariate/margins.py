"""Quantities of a draw whose laws are known, such as the entries of a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.precision import RESOLVED

LEVELS = np.array([0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 0.999])[:, None]
_MOST = 1024  # quantities of one kind, which covers a 32 × 32 matrix


@dataclass(frozen=True, eq=False)
class Margin:
    """`of(draws)` has a column for each of `names`; `law` is scipy's, with array parameters.

    `cells` are the places of the quantities in a flattened draw, for the picture. `advice`
    follows the message if one of them fails.
    """

    names: Sequence[str]
    of: Callable[[Floats], Any]
    law: Any
    cells: Integers | None = None
    advice: str = ""

    def cuts(self, resolution: Resolution) -> Floats:
        """Points near the quantiles `LEVELS`, one column for each quantity."""
        if hasattr(self.law, "pmf"):  # scipy searches for discrete quantiles one by one
            mean, variance = self.law.stats(moments="mv")
            cuts = np.floor(mean + np.sqrt(np.nan_to_num(variance)) * special.ndtri(LEVELS))
        else:
            # What is all but at an end of the support may have been rounded onto it.
            low, high = np.nan_to_num(self.law.support(), posinf=1e300, neginf=-1e300)
            gap = RESOLVED * resolution.error(np.where(high < 1e300, high, 0))
            gap = np.minimum(gap, high / 2 - low / 2)
            cuts = np.clip(self.law.ppf(LEVELS), low + gap, high - gap)
        return np.broadcast_to(cuts, (len(LEVELS), len(self.names)))


def some(cells: Any, most: int = _MOST) -> Integers:
    """All of `cells`, or `most` of them evenly spread."""
    cells = np.asarray(cells, dtype=np.int64)
    at = np.linspace(0, len(cells) - 1, min(most, len(cells))).round().astype(int)
    return np.asarray(cells[at])


def of_entries(cells: Integers, name: Callable[[int], str], law: Any) -> Margin:
    """The margin of the entries at `cells` of the flattened draw."""
    names = [name(cell) for cell in cells.tolist()]
    return Margin(names, lambda x: x.reshape(len(x), -1)[:, cells], law, cells)


def name_entry(cell: int, columns: int) -> str:
    return f"entry [{cell // columns}, {cell % columns}]"
