"""The targets of the catalogue's kernels, and the checks on a user's own."""

from typing import Any

import numpy as np
from scipy import stats

from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import Invariant
from variatebench.validators._data.arguments import require
from variatebench.validators._data.types import Floats, Function

MEAN, COV = np.array([1.0, -2]), np.array([[1.0, 1.2], [1.2, 4]])
_PRECISION = np.linalg.inv(COV)


def states(rng: np.random.Generator, x: Any) -> Floats:
    values = np.asarray(x, dtype=float)
    require(values.ndim in (1, 2), "the shape of x", values.shape, "be (n,) or (n, d)")
    draw_count(rng, len(values))
    return values


def log_density_at(log_density: Function, x: Floats) -> Floats:
    values = np.asarray(log_density(x), dtype=float)
    rule = f"be ({len(x)},), one number for each state"
    require(values.shape == (len(x),), "the shape that log_density returns", values.shape, rule)
    return values


def gradient_at(gradient: Function, x: Floats) -> Floats:
    values = np.asarray(gradient(x), dtype=float)
    rule = f"be {x.shape}, that of the states"
    require(values.shape == x.shape, "the shape that gradient returns", values.shape, rule)
    return values


def half_square(x: Floats) -> Floats:
    """Half the squared length of each state."""
    return np.asarray((x * x if x.ndim == 1 else np.einsum("ij,ij->i", x, x)) / 2)


def log_normal(x: Floats) -> Floats:
    return -half_square(x)


def log_exponential(x: Floats) -> Floats:
    return np.where(x >= 0, -x, -np.inf)


def log_correlated(x: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", x - MEAN, gradient_correlated(x)) / 2)


def gradient_correlated(x: Floats) -> Floats:
    return np.asarray((MEAN - x) @ _PRECISION)


def keeps_target(log_density: Function) -> Invariant:
    """The claim of a reversible kernel on one of the targets above."""
    if log_density is log_correlated:
        return Invariant(stats.multivariate_normal(MEAN, COV), steps=3, reversible=True)
    laws = {log_normal: stats.norm(), log_exponential: stats.expon()}
    rule = "be one of the catalogue's, or come with a claim of your own"
    require(log_density in laws, "log_density", log_density, rule)
    return Invariant(laws[log_density], reversible=True)
