"""Integrals of a user's function that do not step over its narrow features.

An adaptive rule refines only where its first few nodes see something. So each interval is first
scanned on a grid whose nodes are less than a thousandth of it apart, and halved where the function
asks for that. What is still unsettled then is a jump or a pole, and goes to scipy's `quad`.
"""

from itertools import pairwise

import numpy as np
from scipy import integrate

from variatebench.generators._variates.inputs import evaluate
from variatebench.validators import UsageError
from variatebench.validators._data.types import Floats, Function
from variatebench.validators._laws.quadrature import rule

_PANELS = 256  # the nodes in their halves are at most 1/1,560 of the interval apart
_HALVINGS = 16
_MOST_PANELS = 2**16
_ACCURACY = 1e-11  # of one panel, as a share of the integral of |f|
_WORST = 1e-6  # the share that `quad` may leave open at a pole
_AGREEMENT = 1e-9


def integrals(name: str, function: Function, edges: Floats, variable: str = "x") -> Floats:
    """The integral from each edge to the next. Features of 1/1,000 of that distance are found."""
    results = []
    for a, b in pairwise(edges.tolist()):
        with np.errstate(all="ignore"):
            value = _scanned(name, function, a, b)
        if not np.isfinite(value):
            raise UsageError(
                f"{name} has no finite integral from {variable} = {a:g} to {b:g}, "
                "or varies too fast there for one to be found"
            )
        results.append(value)
    return np.array(results)


def step_integrals(name: str, function: Function, times: Floats, breaks: Floats) -> Floats:
    """The integral over each step, which is cut at the `breaks` within it.

    Where the scan confirms plain `quad`, the last bits are those of `quad`: streams depend on them.
    """
    edges = np.union1d(times, breaks[(breaks > times[0]) & (breaks < times[-1])])
    found = np.add.reduceat(integrals(name, function, edges, "t"), edges.searchsorted(times[:-1]))
    plain = np.array([_quad(function, a, b)[0] for a, b in pairwise(times)])
    return np.where(np.abs(plain - found) <= _AGREEMENT * np.abs(found), plain, found)


def _scanned(name: str, function: Function, a: float, b: float) -> float:
    def panels(left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """Each one's integral, and its size by the midpoint, which no pole at an end inflates."""
        nodes, weights = rule(left, right)
        values = evaluate(name, function, nodes.ravel()).reshape(nodes.shape)
        return (values * weights).sum(axis=1), np.abs(values[:, 2]) * (right - left)

    knots = np.unique(np.linspace(a, b, _PANELS + 1))
    left, right = knots[:-1], knots[1:]
    whole, _ = panels(left, right)
    total = settled = size = 0.0
    for _ in range(_HALVINGS):
        middle = left / 2 + right / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        halves, sizes = panels(left, right)
        size = settled + sizes.sum()
        change = np.abs(halves[: whole.size] + halves[whole.size :] - whole)
        done = np.tile(change <= _ACCURACY * size, 2)
        total, settled = total + halves[done].sum(), settled + sizes[done].sum()
        left, right, whole = left[~done], right[~done], halves[~done]
        if not whole.size:
            return float(total)
        if whole.size > _MOST_PANELS or np.isinf(size):
            return np.nan
    rest = [_quad(function, *ends, _ACCURACY * size) for ends in zip(left, right, strict=True)]
    values, errors = np.array(rest).T
    sound = errors.sum() <= _WORST * (settled + np.abs(values).sum())
    # `quad` continues a divergent power analytically, which gives the wrong sign.
    diverges = (values * np.sign(whole) < -_WORST * size).any()
    return float(total + values.sum()) if sound and not diverges else np.nan


def _quad(function: Function, a: float, b: float, enough: float = 0.0) -> tuple[float, float]:
    def at(x: float) -> float:
        try:
            return float(function(x))
        except ZeroDivisionError:  # a node fell on the pole
            return np.inf
        except (TypeError, AttributeError, IndexError):  # it is written for arrays only
            return float(function(np.array([x]))[0])

    value, error, *_ = integrate.quad(
        at, a, b, epsabs=enough, epsrel=1e-10, limit=200, full_output=True
    )
    return value, error
