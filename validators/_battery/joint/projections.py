"""Whole draws seen along fixed directions, and by their length."""

from functools import lru_cache

import numpy as np
from scipy import special

from variatebench.validators._battery.joint.base import (
    LEVELS,
    JointValidator,
    conclude_normals,
    judge_shape,
    tally_normals,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import BOUND_Z, conclude

_WAVES, _OBLIQUE = 4, 4


@lru_cache(maxsize=8)
def _directions(columns: int) -> Floats:
    """Unit vectors: the sum, the slowest cosines, and a few fixed oblique ones."""
    waves = np.cos(
        np.pi * np.outer(np.arange(columns) + 0.5, range(min(_WAVES, columns))) / columns
    )
    oblique = np.sin(np.outer(np.arange(1, columns + 1) ** 2, np.arange(1, _OBLIQUE + 1)))
    directions = np.hstack([oblique, waves])
    return np.asarray(directions / np.linalg.norm(directions, axis=0))


def _name_direction(index: int) -> str:
    if index < _OBLIQUE:
        return "an oblique projection of a draw's residuals"
    if index == _OBLIQUE:
        return "the sum of a draw's residuals"
    return f"wave {index - _OBLIQUE} of a draw's residuals"


@register_validator
class Projections(JointValidator):
    """Along each of up to eight directions, a draw's residuals must be standard normal.

    Their sum gathers weak long-range correlation that no single pair shows.
    Guarantee: as for `per_step`. Blind to the other directions.
    """

    name = "projections"
    headline_weight = 0.9

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        return {"normals": tally_normals(scores @ _directions(scores.shape[1]))}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        allowed = slack * np.sqrt(tally["columns"][0])
        return conclude_normals(tally["normals"], allowed, _name_direction, "projection")


@register_validator
class Radius(JointValidator):
    """The squared length of a draw's residuals must be χ²: a shared random scale shows here.

    Guarantee: asymptotic χ² on ten cells. Blind to errors in direction alone.
    """

    name = "radius"
    min_rows = 1000
    headline_weight = 0.7

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        squares = np.einsum("ij,ij->i", scores, scores)
        edges = special.chdtri(scores.shape[1], 1 - LEVELS[1:-1])
        below = [np.count_nonzero(squares < edge) for edge in edges]
        return {"shape": np.diff(below, prepend=0, append=len(squares))}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        counts, allowed = tally["shape"], 10 * slack * np.sqrt(tally["columns"][0])
        off = np.abs(np.cumsum(counts) / rows - LEVELS[1:]).max() + BOUND_Z / 2 / np.sqrt(rows)
        return conclude(
            [judge_shape(counts[None], allowed, lambda _: "the length of a draw's residuals")],
            f"The CDF of the residuals' length is right to {off:.2g} at nine quantiles",
        )
