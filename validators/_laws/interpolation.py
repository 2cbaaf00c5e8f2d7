"""A CDF at table speed: piecewise cubic where that is verified, and the real CDF elsewhere."""

import numpy as np

from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.law import Law

_CELLS = 1024
_NODES_OF_CELLS = np.add.outer(3 * np.arange(_CELLS), np.arange(4))
_FROM_NODES = np.linalg.inv(np.vander(np.arange(4) / 3))


class FastCdf:
    """The CDF of `law` to within `accuracy`. Cells with an atom, kink or pole are left out."""

    def __init__(self, law: Law, accuracy: float = 1e-10) -> None:
        self._law = law
        best = None
        for tail in (2.0**-14, 2.0**-9, 2.0**-6):  # a heavy tail makes a wide table too coarse
            low, high = law.near_quantile([tail, 1 - tail])
            table = _Table(law, low, high, accuracy)
            if best is None or table.coverage > best.coverage:
                best = table
            if best.coverage > 0.97:
                break
        assert best is not None
        self._table = best

    def __call__(self, x: Floats) -> Floats:
        result = self.where_smooth(x)
        rest = np.flatnonzero(np.isnan(result))
        result[rest] = self._law.cdf(x[rest])
        return result

    def where_smooth(self, x: Floats) -> Floats:
        """The CDF, with NaN where the table does not vouch for it."""
        result = np.empty(len(x))
        for block in blocks(len(x)):
            self._table.evaluate(x[block], result[block])
        return result

    @property
    def flat_levels(self) -> Floats:
        """The values that the CDF keeps over a whole cell, away from its tails."""
        return self._table.flat_levels


class _Table:
    def __init__(self, law: Law, low: float, high: float, accuracy: float) -> None:
        width = max((high / 2 - low / 2) / (_CELLS / 2), 1e-280)
        if law.integer:  # every node must be an integer
            low, width = np.floor(low), 6 * np.ceil(width / 6)
        self._low, self._scale = low, 1 / width
        nodes = low + np.arange(3 * _CELLS + 1) * (width / 3)
        probes = low + (np.arange(_CELLS) + 0.5) * width + law.integer
        at = law.cdf(np.concatenate([nodes, probes]))
        cells = at[_NODES_OF_CELLS]
        self._coefficients = cells @ _FROM_NODES.T

        predicted = np.empty(_CELLS)
        self.evaluate(probes, predicted)
        # A jump at the middle of a cell would fool the probe, so the cubic term is bounded too.
        bend = np.abs(self._coefficients[:, 0])
        rough = ~(np.abs(predicted - at[-_CELLS:]) <= accuracy) | (bend > 1e4 * accuracy)
        rough = np.convolve(rough, np.ones(3), mode="same") > 0  # an atom may sit on a boundary
        rough[[0, -1]] = True
        self._coefficients[rough] = np.nan

        masses = cells[:, 3] - cells[:, 0]
        self.coverage = float(masses[~rough].sum())
        self.flat_levels = np.unique(cells[(masses == 0) & (abs(cells[:, 0] - 0.5) < 0.499), 0])

    @np.errstate(over="ignore", invalid="ignore")
    def evaluate(self, x: Floats, out: Floats) -> None:
        t = x - self._low
        t *= self._scale
        cell = t.clip(0, _CELLS - 1, out=t).astype(np.int32)  # the end cells vouch for nothing
        t -= cell
        first, *others = self._coefficients.take(cell, axis=0, mode="clip").T
        np.multiply(first, t, out=out)
        for coefficient in others[:-1]:
            out += coefficient
            out *= t
        out += others[-1]
