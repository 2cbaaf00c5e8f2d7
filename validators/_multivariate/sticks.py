"""Stick-breaking: each piece, as a share of itself and all later ones, has a beta law."""

from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._data.types import Floats
from variatebench.validators._multivariate.precision import raised


def later_sums(pieces: Floats) -> Floats:
    """Along the last axis, the sum of the pieces after each but the last."""
    return np.asarray(np.cumsum(pieces[..., :0:-1], axis=-1)[..., ::-1])


def stick_uniforms(
    piece: Floats, rest: Floats, shapes: tuple[Any, Any], floors: tuple[Any, Any], spare: Floats
) -> Floats:
    """The beta CDF of piece/(piece + rest), where rounding may have wiped out either.

    A piece or a rest below its floor is only known to be so small, and the uniform `spare`
    spreads it over that part of the CDF. Since the floors do not depend on the share, the result
    is as uniform as that of exact values. Where both are below their floors, it is `spare`.
    """
    a, b, piece_floor, rest_floor, _ = np.broadcast_arrays(*shapes, *floors, piece)
    whole = piece + rest
    lost = ~(whole > piece_floor + rest_floor)
    # The smaller share has kept its digits, so the CDF is taken from its end.
    upper = (rest < rest_floor) | ((rest < piece) & (piece >= piece_floor))
    near, floor = np.where(upper, rest, piece), np.where(upper, rest_floor, piece_floor)
    share = np.where(lost, 0, raised(near, floor, spare) / whole).clip(0, 1)
    tail = special.betainc(np.where(upper, b, a), np.where(upper, a, b), share)
    tail *= np.where(near < floor, spare, 1)
    return np.where(lost, spare, np.where(upper, 1 - tail, tail))
