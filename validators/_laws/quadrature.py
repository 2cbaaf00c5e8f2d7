"""Adaptive quadrature on many panels at once, keeping the panels.

`scipy.integrate` returns a total; a CDF and a law's moments need the partition itself.
"""

from collections.abc import Callable

import numpy as np

from variatebench.validators._data.types import Floats

# Five-point Gauss-Lobatto on [0, 1]. Nodes at the ends leave a jump nowhere to hide; they are
# moved inward by a hair so that a pole or an atom on the boundary is not hit.
_NODES = np.array([1e-12, (1 - (3 / 7) ** 0.5) / 2, 0.5, (1 + (3 / 7) ** 0.5) / 2, 1 - 1e-12])
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_MAX_DEPTH = 400
_MAX_PANELS = 40_000

Integrand = Callable[[Floats], Floats]


def rule(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights, one row for each panel."""
    left, right = left[:, None], right[:, None]
    nodes = left + (right - left) * _NODES
    inside = np.clip(nodes, np.nextafter(left, right), np.nextafter(right, left))
    return inside, (right - left) * _WEIGHTS


def integrate(f: Integrand, left: Floats, right: Floats) -> Floats:
    nodes, weights = rule(left, right)
    return np.asarray((f(nodes.ravel()).reshape(nodes.shape) * weights).sum(axis=1))


def refine(
    f: Integrand, knots: Floats, accuracy: float, noise: float = 0, most: int = _MAX_PANELS
) -> tuple[Floats, float]:
    """Halve panels until each is right to `accuracy` of the whole integral.

    `noise` is the error in the values of `f`, which no halving removes. Halving stops at about
    `most` panels. Returns the knots and an estimate of the error that is left.
    """
    left, right = knots[:-1], knots[1:]
    whole = integrate(f, left, right)
    found, settled, error, count = [knots], 0.0, 0.0, len(knots)
    for _ in range(_MAX_DEPTH):
        middle = left / 2 + right / 2
        first, second = integrate(f, np.append(left, middle), np.append(middle, right)).reshape(
            2, -1
        )
        change = np.abs(first + second - whole)
        allowed = accuracy * (settled + np.abs(first + second).sum()) + noise * (right - left)
        split = (change > allowed) & (left < middle) & (middle < right) & (count < most)
        settled += np.abs(whole[~split]).sum()
        error += change[~split].sum()
        if not split.any():
            break
        found.append(middle[split])
        count += split.sum()
        left = np.concatenate([left[split], middle[split]])
        right = np.concatenate([middle[split], right[split]])
        whole = np.concatenate([first[split], second[split]])
    return np.unique(np.concatenate(found)), float(error)
