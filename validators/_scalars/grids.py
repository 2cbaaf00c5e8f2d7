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
    """Inversion of b-bit uniforms leaves 2^b·F(x) at the same distance from a whole number.

    One stored value may have the probability `mass`, so only coarser grids count. By Chernoff's
    bound, chance aligns the values so well with a probability below 1e-18.
    """
    law, most = claim.scalar_law, int(-np.log2(8 * mass))
    if not law.continuous or details.resolution.text or most < 1:
        return {}
    u = np.unique(law.cdf(details.x[:_HEAD]))
    u = u[np.abs(u - 0.5) < 0.499]  # a wrong law may crowd at an end
    # A grid is also one of more bits, so the finest settles it, and the coarsest is named.
    if len(u) < _LEAST or np.ptp(u) < 0.5 or not _is_aligned(u, most):
        return {}
    # Cancellation may put all the values of a CDF on a grid, wherever it is asked.
    if _is_aligned(law.cdf(law.near_quantile(np.random.default_rng(0).random(_HEAD))), most):
        return {}
    return {"inverted": [next(bits for bits in range(1, most + 1) if _is_aligned(u, bits))]}


def _is_aligned(u: Floats, bits: int) -> bool:
    return bool(abs(np.exp(2j * np.pi * (np.ldexp(u, bits) % 1)).mean()) > _ALIGNED)
