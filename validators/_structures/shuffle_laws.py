"""Counts in a uniform permutation of m items, and their laws on 0, 1, 2 and so on."""

from functools import lru_cache

import numpy as np
from scipy import fft, special

from variatebench.validators._data.types import Floats, Integers

_MAX_EULERIAN = 2000  # beyond it, the normal law is right to 1e-5
_TERMS = 128  # more cycles or fixed points than this have no mass that a double can hold


def descents(rows: Integers) -> Integers:
    return np.asarray((rows[:, 1:] < rows[:, :-1]).sum(axis=1))


def inverse(rows: Integers) -> Integers:
    found = np.empty_like(rows)
    np.put_along_axis(found, rows, np.arange(rows.shape[1]), axis=1)
    return found


def cycles(rows: Integers) -> Integers:
    """Each place learns the least place of its cycle, by steps that double in length."""
    n, m = rows.shape
    places = np.arange(n * m, dtype=np.int32 if n * m < 2**31 else np.int64)
    least, step = places, (rows + m * np.arange(n)[:, None]).ravel()
    for _ in range((m - 1).bit_length()):
        least, step = np.minimum(least, least.take(step)), step.take(step)
    return np.asarray((least == places).reshape(n, m).sum(axis=1))


@lru_cache(maxsize=4)
def runs_law(m: int) -> Floats:
    """Of one plus the descents: Euler's numbers over m!."""
    if m > _MAX_EULERIAN:
        edges = (np.arange(m + 2) - 0.5 - (m + 1) / 2) / np.sqrt(m / 12)
        return np.asarray(np.diff(special.ndtr(edges)))
    law = np.array([0.0, 1.0])
    for size in range(2, m + 1):
        runs = np.arange(size + 1)
        law = (runs * np.append(law, 0) + (size + 1 - runs) * np.append(0, law)) / size
    return law


def cycles_law(m: int) -> Floats:
    """Stirling's numbers over m!, from their generating function z (z + 1) ... (z + m − 1)/m!."""
    z = np.exp(2j * np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)  # half a step away from -1
    values = np.exp(special.loggamma(m + z) - special.loggamma(z) - special.gammaln(m + 1))
    law = (fft.fft(values) / z[0] ** np.arange(_TERMS)).real.clip(0)[: m + 1]
    return np.asarray(law / law.sum())


def fixed_points_law(m: int) -> Floats:
    j = np.arange(min(m, _TERMS) + 1)
    deranged = np.cumsum((-1.0) ** j / special.factorial(j))
    return np.asarray(deranged[np.minimum(m - j, _TERMS)] / special.factorial(j))
