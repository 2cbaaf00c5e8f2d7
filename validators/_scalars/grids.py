"""Binary grids that are too coarse: of the values, and of the uniforms that they were made from."""

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._scalars.resolution_pictures import tally_last_bits
from variatebench.validators._statistics.evidence import MIN_VALUES

_HEAD = 96  # values for which the law's own CDF is asked
_LEAST, _ALIGNED = 64, 0.9  # values, and the length of their mean on the circle, that make a grid
_DIVISORS = np.add.outer(2.0 ** np.arange(7, 41), [-1, 0, 1]).ravel()  # RAND_MAX and its like


def grid_of_values(claim: Distribution, details: ScalarDetails, granularity: float) -> Tally:
    """The binary grid on which the first values lie, if it is too coarse to be chance."""
    x = details.x[:4096]
    x = x[x != 0]
    if not claim.scalar_law.continuous or details.resolution.text or len(x) < MIN_VALUES:
        return {}
    fraction, exponent = np.frexp(x)
    digits = np.ldexp(fraction, 53).astype(np.int64)
    lowest_bits = np.ldexp((digits & -digits).astype(float), exponent - 53)
    step = lowest_bits.min()
    mass = step / (2 * claim.scalar_law.spread or np.inf)
    if mass < 1.5 * granularity or step < 4 * details.resolution.binary_error(np.abs(x).max()):
        return {}
    return {"grid": [(step, -np.log2(mass))], **tally_last_bits(exponent, lowest_bits)}


def grid_of_uniforms(claim: Distribution, details: ScalarDetails, mass: float) -> Tally:
    """Inversion of the uniforms k/m leaves m·F(x) at the same distance from a whole number.

    One stored value may have the probability `mass`, so only coarser grids count. By Chernoff's
    bound, chance aligns the values so well on any of them with a probability below 1e-16.
    """
    law, divisors = claim.scalar_law, _DIVISORS[_DIVISORS * 8 * mass <= 1]
    if not law.continuous or details.resolution.text:
        return {}
    u = np.unique(law.cdf(details.x[:_HEAD]))
    u = u[np.abs(u - 0.5) < 0.499]  # a wrong law may crowd at an end, or anywhere else
    if len(u) < _LEAST or not (grids := _aligned(u, divisors)).size:
        return {}
    # Cancellation may put all the values of a CDF on a grid, wherever it is asked.
    anywhere = law.cdf(law.near_quantile(np.random.default_rng(0).random(_HEAD)))
    if len(np.unique(np.rint(u * grids[0]))) < _LEAST / 2 or _aligned(anywhere, grids).size:
        return {}
    return {"inverted": [round(np.log2(grids[0]))]}


def _aligned(u: Floats, divisors: Floats) -> Floats:
    """Those of the `divisors` whose grid fits."""
    turns = np.multiply.outer(divisors, u)
    angles = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    length = np.hypot(np.cos(angles).sum(axis=1), np.sin(angles).sum(axis=1))
    return np.asarray(divisors[length > _ALIGNED * len(u)])
