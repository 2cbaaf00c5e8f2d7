"""The paired test: a kernel that keeps a law leaves the mean of every quantity as it was.

For a quantity f of independent pairs (start, end), let g = f(end) − f(start). If the kernel is
reversible, each g is as likely as −g. Given their sizes the signs are then fair coins, and by
Hoeffding's inequality T = Σg/√Σg² has P(|T| ≥ t) ≤ 2 exp(−t²/2) at every n, whatever the tails.
That holds too if f is fitted to starts and ends pooled, since swapping a pair leaves the fit alone.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import BOUND_Z, Evidence, Family, shrink, worst

_CLIP = 4  # standard deviations: one normal value in 16,000 is cut, and no outlier takes over
_QUANTILES = (0.1587, 0.5, 0.8413)  # of a normal law: the mean, and one deviation to each side
_FITTED_ON = 4096  # pairs, which fix a scale to about 2%
_ALL_PRODUCTS = 12  # of more coordinates, only neighbours are multiplied


def standardised(start: Floats, end: Floats) -> Floats:
    """Both as one array `(2, n, ...)`, centred and scaled by pooled quantiles, and so bounded."""
    both = np.array([start, end], dtype=float)
    pooled = np.nan_to_num(np.concatenate(both[:, :_FITTED_ON]), posinf=1e150, neginf=-1e150)
    low, centre, high = np.quantile(pooled, _QUANTILES, axis=0)
    scale = np.where(high > low, (high - low) / 2, pooled.std(axis=0))
    return np.asarray(((both - centre) / np.where(scale > 0, scale, 1)).clip(-_CLIP, _CLIP))


def quantities(start: Floats, end: Floats, names: Sequence[str]) -> dict[str, Floats]:
    """Bounded coordinates, squares and products of states `(n, d)`, each as an array `(2, n)`."""
    z = np.ascontiguousarray(np.moveaxis(standardised(start, end), 2, 0))
    size = len(names)
    pairs = combinations(range(size), 2) if size <= _ALL_PRODUCTS else enumerate(range(1, size))
    return {
        **{f"the mean of {name}": z[i] for i, name in enumerate(names)},
        **{f"the spread of {name}": z[i] ** 2 for i, name in enumerate(names)},
        **{f"the correlation of {names[i]} and {names[j]}": z[i] * z[j] for i, j in pairs},
    }


def tally_pairs(named: Mapping[str, Floats], group: int = 1) -> Tally:
    """The tally of quantities `(2, n)`: starts, then ends. Each `group` rows are one unit."""
    sums, spans = {}, {}
    for name, values in named.items():
        units = values.reshape(2, -1, group).mean(axis=2) if group > 1 else values
        g = units[1] - units[0]
        sums[name] = np.array([len(g), g.sum(), g @ g, len(g) * values.var(), len(g) * units.var()])
        spans[name] = [float(np.ptp(units))]
    return {"sums": sums, "spans": spans}


class PairedTest:
    """The test on a tally. Its arrays have one entry for each of `names`.

    Without `reversible`, g has mean zero but may be skewed, so f must be bounded and the guarantee
    is asymptotic. Σg² then grows by the range of f times |Σg|, which is what rare long steps that
    were not seen would add to it. A `drift` up to `allowed` is forgiven.

    `drift` is the mean of g, `error` its standard error and `bound` a confidence bound on its
    size, all in standard deviations of f. `renewed` is one minus the correlation of start and
    end: 0 if nothing moves and 1 for a fresh draw. The steps undo about that share of a bias, so
    `bias_bound` is about the largest bias that a pass leaves possible; it is infinite for a
    quantity that never changed.
    """

    def __init__(self, tally: Tally, reversible: bool = True, allowed: float = 0.0) -> None:
        self.names = list(tally["sums"])
        n, total, squares, variance, unit_variance = np.array(list(tally["sums"].values())).T
        self.n = int(n.max())
        deviation = np.sqrt(np.maximum(variance / n, 1e-300))
        self.varies = deviation > 1e-9  # more than rounding, in a standardised quantity
        excess = shrink(total, allowed * deviation * n)
        unseen = 0 if reversible else np.array([max(tally["spans"][name]) for name in self.names])
        self.t = excess / np.sqrt(np.maximum(squares + unseen * np.abs(total), 1e-300))
        self.evidence = Evidence(np.minimum(2 * np.exp(-(self.t**2) / 2), 1), np.abs(self.t))
        self.drift, self.error = total / n / deviation, np.sqrt(squares) / n / deviation
        self.bound = np.abs(self.drift) + BOUND_Z * self.error
        self.renewed = np.minimum(squares / np.maximum(2 * unit_variance, 1e-300), 1)
        self.bias_bound = np.where(squares > 0, self.bound / self.renewed.clip(1e-300), np.inf)

    def family(self, describe: Callable[[int], str]) -> Family:
        """The worst quantity, for `conclude`. `describe` gets its index in `names`."""
        return worst(self.evidence, describe)
